package ristretto

import (
	"encoding/hex"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cloudflare/circl/group"

	"github.com/espresso-psi/espresso/internal/base/cpupath"
)

type encoding = [Size]byte

var (
	order = new(big.Int).Add(powerOfTwo(252), parseBig("27742317777372353535851937790883648493", 10))
	prime = offset(powerOfTwo(255), -19)
)

// onEachPath runs a test on each back end that this processor can run.
// scripts/check-paths.sh says which those are.
func onEachPath(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	for path := range eachPath {
		t.Run(path, test)
	}
}

// eachPath makes each of those back ends the active one in turn.
func eachPath(yield func(path string) bool) {
	defer func(was *kernelSet) { active = was }(active)
	for _, path := range cpupath.All() {
		if !cpupath.CanRun(path) {
			continue
		}
		active = kernelsOf(path)
		if !yield(path) {
			return
		}
	}
}

// The oracles call circl directly, one element at a time.

func oracleHashMul(tb testing.TB, msg []byte, k Scalar) encoding {
	tb.Helper()
	return oracleRaise(tb, group.Ristretto255.HashToElement(msg, []byte(Domain)), k)
}

func oracleMul(tb testing.TB, in encoding, k Scalar) (out encoding, ok bool) {
	tb.Helper()
	e := group.Ristretto255.NewElement()
	if e.UnmarshalBinary(in[:]) != nil || e.IsIdentity() {
		return out, false
	}
	return oracleRaise(tb, e, k), true
}

func oracleRaise(tb testing.TB, e group.Element, k Scalar) encoding {
	tb.Helper()
	return oracleEncode(tb, oracleTimes(tb, e, k))[0]
}

func oracleTimes(tb testing.TB, e group.Element, k Scalar) group.Element {
	tb.Helper()
	s, b := group.Ristretto255.NewScalar(), k.Bytes()
	if err := s.UnmarshalBinary(b[:]); err != nil {
		tb.Fatal(err)
	}
	return group.Ristretto255.NewElement().Mul(e, s)
}

func oracleSum(a, b group.Element) group.Element { return group.Ristretto255.NewElement().Add(a, b) }

func oracleNeg(a group.Element) group.Element { return group.Ristretto255.NewElement().Neg(a) }

func oracleEncode(tb testing.TB, elements ...group.Element) []encoding {
	tb.Helper()
	out := make([]encoding, len(elements))
	for i, e := range elements {
		b, err := e.MarshalBinary()
		if err != nil {
			tb.Fatal(err)
		}
		out[i] = encoding(b)
	}
	return out
}

// An rfcVector is a line of testdata/rfc9496.txt.
type rfcVector struct {
	input    string
	encoding encoding
}

func rfcVectors(tb testing.TB, kind string, want int) []rfcVector {
	tb.Helper()
	text, err := os.ReadFile("testdata/rfc9496.txt")
	if err != nil {
		tb.Fatal(err)
	}
	var vectors []rfcVector
	for line := range strings.Lines(string(text)) {
		if f := strings.Fields(line); len(f) == 3 && f[0] == kind {
			vectors = append(vectors, rfcVector{f[1], encoding(unhex(tb, f[2]))})
		}
	}
	if len(vectors) != want {
		tb.Fatalf("read %d %q vectors, want %d", len(vectors), kind, want)
	}
	return vectors
}

func unhex(tb testing.TB, s string) []byte {
	tb.Helper()
	b, err := hex.DecodeString(s)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

func parseBig(s string, base int) *big.Int {
	n, ok := new(big.Int).SetString(s, base)
	if !ok {
		panic("malformed number " + s)
	}
	return n
}

func powerOfTwo(n uint) *big.Int          { return new(big.Int).Lsh(big.NewInt(1), n) }
func offset(n *big.Int, d int64) *big.Int { return new(big.Int).Add(n, big.NewInt(d)) }

func littleEndian(n *big.Int) encoding {
	var b encoding
	slices.Reverse(n.FillBytes(b[:]))
	return b
}

func fromLittleEndian(b encoding) *big.Int {
	slices.Reverse(b[:])
	return new(big.Int).SetBytes(b[:])
}

// scalarOf returns n modulo the order, which must not be zero.
func scalarOf(n *big.Int) Scalar {
	k, err := ParseScalar(littleEndian(new(big.Int).Mod(n, order)))
	if err != nil {
		panic(err)
	}
	return k
}

// extremeScalars covers both ends of the range and both parities, and halves
// whose digits are all alike, which carry all the way or not at all.
func extremeScalars() []Scalar {
	var values []*big.Int
	for n := range int64(34) {
		values = append(values, big.NewInt(n+1))
	}
	for _, digit := range "1789f" {
		half := parseBig("7"+strings.Repeat(string(digit), 62), 16)
		values = append(values, half.Lsh(half, 1))
	}
	for _, n := range []*big.Int{powerOfTwo(64), powerOfTwo(251), powerOfTwo(252), new(big.Int).Rsh(order, 1)} {
		values = append(values, offset(n, -2), offset(n, -1), n, offset(n, 1))
	}
	var keys []Scalar
	for _, n := range values {
		keys = append(keys, scalarOf(n), scalarOf(new(big.Int).Neg(n)))
	}
	return keys
}

// A source makes repeatable test inputs.
type source struct{ *rand.Rand }

func newSource(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 0))} }

func (s source) bytes(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(s.Uint32())
	}
	return b
}

func (s source) scalars(n int) []Scalar {
	keys := make([]Scalar, n)
	for i := range keys {
		keys[i] = scalarOf(new(big.Int).SetBytes(s.bytes(64)))
	}
	return keys
}

func (s source) messages(n int) [][]byte {
	msgs := make([][]byte, n)
	for i := range msgs {
		msgs[i] = s.bytes(16)
	}
	return msgs
}

func (s source) elements(n int) []encoding {
	out := make([]encoding, n)
	HashMul(out, s.messages(n), s.scalars(1)...)
	return out
}

func requireEqual(t *testing.T, got, want []encoding) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d elements, want %d", len(got), len(want))
	}
	for i := range want {
		if got[i] != want[i] {
			t.Fatalf("element %d of %d is %x, want %x", i, len(want), got[i], want[i])
		}
	}
}
