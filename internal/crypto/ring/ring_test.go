package ring

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
)

// transformAt is the definition of N(x)[j].
func transformAt(x []field.Element, j int) (value field.Element) {
	logN := bits.TrailingZeros(uint(len(x)))
	point, power := field.New(1).Factor(), field.Root(logN+1)
	for exponent := 2*(bits.Reverse(uint(j))>>(bits.UintSize-logN)) + 1; exponent > 0; exponent /= 2 {
		if exponent%2 == 1 {
			point = point.Mul(power)
		}
		power = power.Mul(power)
	}
	for _, coefficient := range slices.Backward(x) {
		value = value.Mul(point).Add(coefficient)
	}
	return value
}

func TestAnExpansionIsItsDefinition(t *testing.T) {
	rng, stream := rand.New(rand.NewPCG(1, 0)), &keystream.Stream{Key: [32]byte{1}}
	for _, c := range []struct{ n, m int }{{1 << 14, 1}, {1 << 14, 1407}, {1 << 14, 1 << 14}, {1 << 15, 1<<14 + 1}, {1 << 17, 5<<14 + 513}, {1 << 17, 1 << 17}} {
		random, e := make([]byte, 2*c.n*field.Size), make([]field.Element, 2*c.n)
		(&keystream.Stream{Key: [32]byte{2}}).Fill(random, int64(c.m))
		field.Reduce(e, random)
		got, err := Expand(t.Context(), slices.Clone(e), c.m, stream)
		if err != nil || len(got) != c.m {
			t.Fatal(c, err)
		}
		places := []int{0, c.m - 1}
		for range 30 {
			places = append(places, rng.IntN(c.m))
		}
		for _, j := range places {
			stream.Fill(random[:field.Size], int64(j)*field.Size)
			if got[j] != transformAt(e[:c.n], j).Mul(field.FromBytes(random).Factor()).Add(transformAt(e[c.n:], j)) {
				t.Fatalf("%+v: element %d", c, j)
			}
		}
	}
}

func TestTwiddlesOfTheLargestRing(t *testing.T) {
	for _, k := range []int{1, 255, 256, 1<<21 + 77, 1<<30 - 1} {
		left, right := twiddle(2*k), twiddle(2*k+1)
		if left.Mul(left) != twiddle(k) || field.Element(right.Mul(right)).Add(field.Element(twiddle(k))) != (field.Element{}) {
			t.Errorf("the twiddles under group %d are not the square roots of its two", k)
		}
	}
}
