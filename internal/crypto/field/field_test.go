package field

import (
	"bytes"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/cloudflare/circl/vdaf/prio3/arith/fp128"
)

// extremes has the words at which a carry or a borrow turns.
func extremes() (all []Element) {
	words := []uint64{0, 1, 2, 27, 28, 29, 1 << 32, 1<<63 - 1, 1 << 63, pHigh - 1, pHigh, pHigh + 1, 1<<64 - 2, 1<<64 - 1}
	for _, hi := range words {
		for _, lo := range words {
			all = append(all, Element{lo, hi})
		}
	}
	return all
}

func samples() []Element {
	all, rng := slices.DeleteFunc(extremes(), func(x Element) bool { return integer(x).Cmp(prime) >= 0 }), rand.New(rand.NewPCG(1, 0))
	for range 100 {
		all = append(all, Element{rng.Uint64(), rng.Uint64N(pHigh)})
	}
	return all
}

func encoded(x Element) []byte {
	b := make([]byte, Size)
	x.Put(b)
	return b
}

func integer(x Element) *big.Int {
	b := encoded(x)
	slices.Reverse(b)
	return new(big.Int).SetBytes(b)
}

var prime = integer(Element{1, pHigh})

func oracle(t *testing.T, x Element) *fp128.Fp {
	o := new(fp128.Fp)
	if err := o.UnmarshalBinary(encoded(x)); err != nil {
		t.Fatalf("%x is not under p", x)
	}
	return o
}

func TestArithmeticIsCircls(t *testing.T) {
	for _, x := range samples() {
		for _, y := range samples() {
			var sum, difference, product fp128.Fp
			sum.Add(oracle(t, x), oracle(t, y))
			difference.Sub(oracle(t, x), oracle(t, y))
			product.Mul(oracle(t, x), oracle(t, y))
			if *oracle(t, x.Add(y)) != sum || *oracle(t, x.Sub(y)) != difference || *oracle(t, x.Mul(y.Factor())) != product {
				t.Fatalf("%x and %x", x, y)
			}
			// An extreme Factor is not that of an extreme element.
			if *oracle(t, Element(x.Mul(Factor(y)).Factor())) != product {
				t.Fatalf("%x and the factor %x", x, y)
			}
		}
	}
}

func TestDecodingRefusesWhatReducingChanges(t *testing.T) {
	for _, x := range extremes() {
		got := make([]Element, 3)
		err := Decode(got, slices.Concat(make([]byte, Size), encoded(x), make([]byte, Size)))
		want := new(big.Int).Mod(integer(x), prime)
		if integer(FromBytes(encoded(x))).Cmp(want) != 0 || errors.Is(err, ErrRange) != (want.Cmp(integer(x)) != 0) || err == nil && got[1] != x {
			t.Errorf("%x: %v", x, err)
		}
	}
}

func TestSums(t *testing.T) {
	for _, x := range samples() {
		var list []Element
		var want Element
		for _, y := range samples() {
			list, want = append(list, x, y), want.Add(x).Add(y)
			if len(list) < 20 && Total(list) != want {
				t.Fatalf("%x", list)
			}
		}
		if Total(list) != want {
			t.Fatalf("a long sum with %x", x)
		}
	}
}

func TestSecretPlacesAndBits(t *testing.T) {
	x := Element{5, 1 << 63}
	for place := range uint32(5) {
		list, want := samples()[:5], make([]Element, 5)
		SetOnly(list, place, x)
		AddAt(list, place, x)
		if want[place] = x.Add(x); !slices.Equal(list, want) {
			t.Errorf("place %d: %x", place, list)
		}
	}
	for k := range 8 * Size {
		if x.Bit(k) != uint64(integer(x).Bit(k)) {
			t.Errorf("bit %d", k)
		}
	}
}

func TestNonzeroDrawsAgain(t *testing.T) {
	draws := bytes.NewBuffer(slices.Concat(encoded(Element{}), encoded(Element{1, pHigh}), encoded(Element{2, pHigh}), encoded(Element{0, pHigh})))
	if x := Nonzero(func(b []byte) { copy(b, draws.Next(len(b))) }); x != (Element{0, pHigh}) {
		t.Errorf("%x", x)
	}
}

func TestRoots(t *testing.T) {
	for k := 1; k <= 64; k++ {
		want := new(big.Int).Exp(big.NewInt(7), new(big.Int).Rsh(prime, uint(k)), prime)
		if integer(New(1).Mul(Root(k))).Cmp(want) != 0 {
			t.Errorf("the root of order 2^%d", k)
		}
	}
}

// Each of the loops, and its generic twin, must equal the arithmetic on one element at a time.
func TestLoops(t *testing.T) {
	all, rng := samples(), rand.New(rand.NewPCG(2, 0))
	pick := func(n int) (list []Element) {
		for range n {
			list = append(list, all[rng.IntN(len(all))])
		}
		return list
	}
	for range 20_000 {
		gap, groups := 1+rng.IntN(5), 1+rng.IntN(3)
		x, count, w := pick(2*gap*groups+1), 1+rng.IntN(gap), make([]Factor, groups)
		want := slices.Clone(x)
		for i, f := range pick(groups) {
			w[i] = Factor(f)
			for j := 2 * gap * i; j < 2*gap*i+count; j++ {
				want[j], want[j+gap] = x[j].Add(x[j+gap].Mul(w[i])), x[j].Sub(x[j+gap].Mul(w[i]))
			}
		}
		twin := slices.Clone(x)
		butterfliesGeneric(twin, gap, count, w)
		if Butterflies(x, gap, count, w); !slices.Equal(x, want) || !slices.Equal(twin, want) {
			t.Fatalf("butterflies by %x", w)
		}
		for j := range count - 1 {
			want[j] = x[j].Mul(w[0])
		}
		scaleGeneric(twin[:count-1], twin, w[0])
		if Scale(x[:count-1], x, w[0]); !slices.Equal(x, want) || !slices.Equal(twin, want) {
			t.Fatalf("scaling by %x", w[0])
		}
	}
}

func BenchmarkButterfly(b *testing.B) {
	x, w := make([]Element, 512), []Factor{Root(9)}
	for i := 0; i < b.N; i += len(x) / 2 {
		Butterflies(x, len(x)/2, len(x)/2, w)
	}
}
