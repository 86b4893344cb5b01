package ristretto

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"sync"
	"testing"
)

func TestMultiplesOfTheGenerator(t *testing.T) {
	vectors := rfcVectors(t, "multiple", 16)
	var in, want []encoding
	var keys []Scalar
	for i := 1; i < len(vectors); i++ {
		for k := 1; i*k < len(vectors); k++ {
			key := scalarOf(big.NewInt(int64(k)))
			in = append(in, vectors[i].encoding, vectors[i*k].encoding)
			keys = append(keys, key, key.Inverse())
			want = append(want, vectors[i*k].encoding, vectors[i].encoding)
		}
	}
	onEachPath(t, func(t *testing.T) {
		got := make([]encoding, len(in))
		if err := Mul(got, in, keys...); err != nil {
			t.Fatal(err)
		}
		requireEqual(t, got, want)
	})
}

// invalidEncodings returns the RFC's, the identity, every value from p up to
// 2^255, and valid encodings negated or with the top bit set.
func invalidEncodings(tb testing.TB) []encoding {
	tb.Helper()
	bad := []encoding{{}, {Size - 1: 0x80}}
	for _, v := range rfcVectors(tb, "invalid", 29) {
		bad = append(bad, v.encoding)
	}
	for n := range int64(19) {
		bad = append(bad, littleEndian(offset(prime, n)))
	}
	for _, v := range rfcVectors(tb, "multiple", 16)[1:] {
		s := fromLittleEndian(v.encoding)
		bad = append(bad,
			littleEndian(new(big.Int).Sub(prime, s)),
			littleEndian(new(big.Int).Add(s, powerOfTwo(255))))
	}
	return bad
}

func TestInvalidEncodingsAreRejected(t *testing.T) {
	src := newSource(1)
	good, key := src.elements(11), src.scalars(1)
	onEachPath(t, func(t *testing.T) {
		for i, bad := range invalidEncodings(t) {
			among := slices.Clone(good)
			among[i%len(among)] = bad
			for _, in := range [][]encoding{{bad}, among} {
				if err := Mul(in, in, key...); !errors.Is(err, ErrInvalid) {
					t.Errorf("%x among %d elements: got %v", bad, len(in), err)
				}
			}
		}
	})
}

func TestOneInvalidElementIsFoundAnywhere(t *testing.T) {
	src := newSource(2)
	good, key := src.elements(267), src.scalars(1)
	byReason := map[string]encoding{"identity": {}}
	for _, v := range rfcVectors(t, "invalid", 29) {
		byReason[v.input] = v.encoding
	}
	onEachPath(t, func(t *testing.T) {
		for reason, bad := range byReason {
			for _, at := range []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 63, 64, 255, 256, 266} {
				in := slices.Clone(good)
				in[at] = bad
				if err := Mul(in, in, key...); !errors.Is(err, ErrInvalid) {
					t.Errorf("%s at %d: got %v", reason, at, err)
				}
			}
		}
		// Nothing of a failed call may reach the next.
		if err := Mul(good[:3], good[:3], key...); err != nil {
			t.Error(err)
		}
	})
}

func TestEveryLengthMatchesCircl(t *testing.T) {
	const longest = 521
	lengths := []int{0, 1, 2, 7, 8, 9, 15, 16, 17, 25, 63, 64, 65, 100, 255, 256, 257, 258, 512, 513, longest}
	src := newSource(3)
	msgs := src.messages(longest)
	for _, keys := range [][]Scalar{src.scalars(1), src.scalars(longest)} {
		hashed, raised := make([]encoding, longest), make([]encoding, longest)
		for i, msg := range msgs {
			hashed[i] = oracleHashMul(t, msg, keys[i%len(keys)])
			raised[i], _ = oracleMul(t, hashed[i], keys[i%len(keys)])
		}
		for _, n := range lengths {
			check := func(t *testing.T) {
				keys := keys
				if len(keys) > 1 {
					keys = keys[:n]
				}
				got := make([]encoding, n)
				HashMul(got, msgs[:n], keys...)
				requireEqual(t, got, hashed[:n])
				if err := Mul(got, got, keys...); err != nil {
					t.Fatal(err)
				}
				requireEqual(t, got, raised[:n])
			}
			t.Run(fmt.Sprintf("%d keys/%d elements", len(keys), n), func(t *testing.T) { onEachPath(t, check) })
		}
	}
}

func TestExtremeScalarsMatchCircl(t *testing.T) {
	keys := extremeScalars()
	src := newSource(4)
	msgs, in := src.messages(len(keys)), src.elements(len(keys))
	var hashed, raised []encoding
	for i, k := range keys {
		e, _ := oracleMul(t, in[i], k)
		hashed, raised = append(hashed, oracleHashMul(t, msgs[i], k)), append(raised, e)
	}
	onEachPath(t, func(t *testing.T) {
		got, before := make([]encoding, len(keys)), slices.Clone(in)
		HashMul(got, msgs, keys...)
		requireEqual(t, got, hashed)
		if err := Mul(got, in, keys...); err != nil {
			t.Fatal(err)
		}
		requireEqual(t, got, raised)
		requireEqual(t, in, before)
	})
}

func TestEveryMessageLengthMatchesCircl(t *testing.T) {
	src := newSource(5)
	key := src.scalars(1)[0]
	msgs := [][]byte{nil, src.bytes(100_000)}
	// In this order short and long messages share groups of lanes.
	for _, n := range src.Perm(260) {
		msgs = append(msgs, src.bytes(n))
	}
	var want []encoding
	for _, msg := range msgs {
		want = append(want, oracleHashMul(t, msg, key))
	}
	onEachPath(t, func(t *testing.T) {
		got := make([]encoding, len(msgs))
		HashMul(got, msgs, key)
		requireEqual(t, got, want)
	})
}

// Other implementations depend on the hash, so no change to it may go unseen.
func TestHashIsPinned(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		got := make([]encoding, 1)
		HashMul(got, [][]byte{[]byte("abc")}, scalarOf(big.NewInt(1)))
		want := unhex(t, "3eac9a25daa824e80b3b1c20d94688d8574ab31f61cb158b816df49615be114a")
		requireEqual(t, got, []encoding{encoding(want)})
	})
}

func TestConcurrentCallsDoNotInterfere(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		var wg sync.WaitGroup
		for seed := range uint64(8) {
			wg.Go(func() {
				src := newSource(seed)
				want := src.elements(20 + int(seed))
				got := slices.Clone(want)
				for _, k := range src.scalars(5) {
					err := errors.Join(Mul(got, got, k), Mul(got, got, k.Inverse()))
					if err != nil || !slices.Equal(got, want) {
						t.Errorf("seed %d: unblinding did not undo blinding (error: %v)", seed, err)
					}
				}
			})
		}
		wg.Wait()
	})
}

func TestMisusePanics(t *testing.T) {
	src := newSource(6)
	msgs, in, keys, out := src.messages(3), src.elements(3), src.scalars(3), make([]encoding, 3)
	var two, three Points
	two.SetIdentity(2)
	three.SetIdentity(3)
	for name, call := range map[string]func(){
		"short output": func() { HashMul(out[:2], msgs, keys[0]) },
		"long output":  func() { _ = Mul(out, in[:2], keys[0]) },
		"no key":       func() { HashMul(out, msgs) },
		"too few keys": func() { _ = Mul(out, in, keys[:2]...) },
		"zero key":     func() { HashMul(out, msgs, keys[0], Scalar{}, keys[2]) },

		"Add":              func() { three.Add(&three, &two) },
		"Sub":              func() { three.Sub(&two, &three) },
		"Points.Mul":       func() { three.Mul(&three, keys[:2]...) },
		"MulBase":          func() { new(Points).MulBase(Generator(), []Scalar{{}}) },
		"Encode":           func() { two.Encode(out) },
		"EncodeDoubled":    func() { two.EncodeDoubled(out) },
		"EncodeRuns steps": func() { EncodeRuns(out, &three, &two, 1) },
		"EncodeRuns count": func() { EncodeRuns(out, &three, &three, 2) },
		"NewMenus":         func() { NewMenus(&three, 2) },
		"AddChosen":        func() { two.AddChosen(NewMenus(&three, 1), make([]uint16, 7)) },
		"Store":            func() { NewArray(3).Store([]uint32{0}, &two) },
		"AddFrom":          func() { two.AddFrom(NewArray(3), []uint32{0, 1, 2}) },
		"past the array":   func() { new(Points).Load(NewArray(3), []uint32{3}) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}

func requireSameVerdict(t *testing.T, in encoding, key Scalar) (valid bool) {
	t.Helper()
	want, valid := oracleMul(t, in, key)
	for path := range eachPath {
		got := make([]encoding, 1)
		err := Mul(got, []encoding{in}, key)
		if (err == nil) != valid || valid && got[0] != want {
			t.Fatalf("%s on %x: got %x, %v; want %x, valid = %t", path, in, got[0], err, want, valid)
		}
		var p Points
		if err := p.Decode([]encoding{in}); (err == nil) != (valid || in == encoding{}) {
			t.Fatalf("%s on %x: Decode gave %v", path, in, err)
		} else if err == nil {
			requirePoints(t, &p, []encoding{in})
		}
	}
	return valid
}

func TestArbitraryEncodingsMatchCircl(t *testing.T) {
	src := newSource(7)
	key := src.scalars(1)[0]
	valid := 0
	for n := range int64(200) {
		random := encoding(src.bytes(Size))
		random[0] &^= 1
		random[Size-1] &^= 0x80
		for _, in := range []encoding{
			random,
			littleEndian(big.NewInt(n)),
			littleEndian(offset(prime, -n)),
			littleEndian(offset(powerOfTwo(uint(n)+55), -2)),
		} {
			if requireSameVerdict(t, in, key) {
				valid++
			}
		}
	}
	// A quarter of the 600 even values should be elements.
	if valid < 100 || valid > 200 {
		t.Errorf("%d encodings were valid, want about 150", valid)
	}
}

func FuzzDecode(f *testing.F) {
	for _, v := range append(rfcVectors(f, "multiple", 16), rfcVectors(f, "invalid", 29)...) {
		f.Add(v.encoding[:])
	}
	key := newSource(8).scalars(1)[0]
	f.Fuzz(func(t *testing.T, data []byte) {
		var in encoding
		copy(in[:], data)
		requireSameVerdict(t, in, key)
	})
}
