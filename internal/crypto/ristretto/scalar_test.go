package ristretto

import (
	"math/big"
	"testing"
)

func TestParseScalar(t *testing.T) {
	for _, n := range []*big.Int{big.NewInt(1), powerOfTwo(252), offset(order, -1)} {
		k, err := ParseScalar(littleEndian(n))
		if err != nil || k.Bytes() != littleEndian(n) {
			t.Errorf("%#x came back as %x, %v", n, k.Bytes(), err)
		}
	}
	for _, n := range []*big.Int{
		big.NewInt(0), order, offset(order, 1), offset(powerOfTwo(253), -1), offset(powerOfTwo(253), 1),
		offset(powerOfTwo(254), 1), offset(powerOfTwo(255), 1), offset(powerOfTwo(256), -1),
	} {
		if _, err := ParseScalar(littleEndian(n)); err == nil {
			t.Errorf("%#x was accepted", n)
		}
	}
}

func TestInverse(t *testing.T) {
	for _, k := range append(extremeScalars(), newSource(1).scalars(100)...) {
		want := new(big.Int).ModInverse(fromLittleEndian(k.Bytes()), order)
		if got := k.Inverse().Bytes(); got != littleEndian(want) {
			t.Errorf("1/%x = %x, want %x", k.Bytes(), got, littleEndian(want))
		}
	}
}

func TestRandomScalarsAreFreshAndFullWidth(t *testing.T) {
	singly, together := make([]Scalar, 200), make([]Scalar, 600)
	for i := range singly {
		singly[i] = RandomScalar()
	}
	RandomScalars(together)
	requireFreshAndFullWidth(t, singly)
	requireFreshAndFullWidth(t, together)
}

func requireFreshAndFullWidth(t *testing.T, keys []Scalar) {
	t.Helper()
	seen := map[Scalar]bool{}
	ones := new(big.Int)
	for _, k := range keys {
		if parsed, err := ParseScalar(k.Bytes()); err != nil || parsed != k || seen[k] {
			t.Fatalf("%x is repeated or not canonical", k.Bytes())
		}
		seen[k] = true
		ones.Or(ones, fromLittleEndian(k.Bytes()))
	}
	if ones.Cmp(offset(powerOfTwo(252), -1)) != 0 {
		t.Errorf("the bits ever set are %#x, want the low 252", ones)
	}
}
