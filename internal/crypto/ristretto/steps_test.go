package ristretto

import (
	"math/big"
	"slices"
	"strings"
	"testing"
)

func TestSquareRootsOfRatios(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		src, k := newSource(1), on(lanes)
		for range 4 {
			us, vs, roots := src.extreme(), src.extreme(), new(element)
			wasSquare := new(powers).sqrtRatio(k, roots, &us, &vs)
			for lane := range lanes {
				u, v, root := us.at(lane), vs.at(lane), roots.at(lane)
				square, want := u.mul(v).isSquare(), u
				if !square {
					want = u.mul(k.sqrtM1.at(0))
				}
				right := root.mul(root).mul(v).is(want)
				if v.n.Sign() == 0 {
					square, right = u.n.Sign() == 0, root.n.Sign() == 0
				}
				if !right || root.n.Bit(0) == 1 || square != wasSquare.has(t, lane) {
					t.Fatalf("%#x / %#x: root %#x, was_square %#x", u.n, v.n, root.n, wasSquare[lane])
				}
			}
		}
	})
}

func TestSharedInversionSurvivesZeros(t *testing.T) {
	onEachPath(t, func(t *testing.T) {
		src := newSource(2)
		for _, shape := range []shape{shapeOf(1), shapeOf(2), shapeOf(13), shapeOf(65), shapeOf(batchSize), {3, 5, 5}} {
			var in [batchBlocks]element
			for i := range in {
				in[i] = src.extreme()
				in[i].setLane(i+1, 0, 0, 0, 0)
			}
			got := in
			new(powers).invert(&got, shape)
			for i := range shape.blocks {
				for lane := range shape.lanesOf(i) {
					want := new(big.Int).Exp(in[i].at(lane).n, offset(prime, -2), prime)
					requireLane(t, "inverse", &got[i], lane, residue{want})
				}
			}
		}
	})
}

func TestDigitsMakeHalfTheScalar(t *testing.T) {
	for _, k := range append(extremeScalars(), newSource(3).scalars(500)...) {
		var digits [digitCount]int8
		halfDigits(&digits, &k)
		half := new(big.Int)
		for _, d := range slices.Backward(digits[:]) {
			if d < -8 || d > 8 {
				t.Fatalf("%x has the digit %d", k.Bytes(), d)
			}
			half = offset(half.Lsh(half, 4), int64(d))
		}
		if scalarOf(half.Lsh(half, 1)) != k {
			t.Fatalf("%x became %v", k.Bytes(), digits)
		}
	}
}

// Zeros derive the identity, which must not disturb the shared inversion. No
// message is known to hash to it, so only this test reaches that case.
func TestElementDerivation(t *testing.T) {
	vectors := rfcVectors(t, "derive", 11)
	identity := rfcVector{input: strings.Repeat("00", 2*Size)}
	vectors = slices.Insert(vectors, 0, identity)
	vectors = slices.Insert(vectors, 9, identity)

	var uniform [2]element
	var want []encoding
	for i, v := range vectors {
		b := unhex(t, v.input)
		uniform[0].setBytes(i, (*encoding)(b))
		uniform[1].setBytes(i, (*encoding)(b[Size:]))
		want = append(want, v.encoding)
	}
	onEachPath(t, func(t *testing.T) {
		w, got := new(workspace), make([]encoding, len(want))
		w.derive(on(len(want)), &w.batch[0], &uniform)
		putLanes(got, w.encode(on(len(want)), &w.batch[0]))
		requireEqual(t, got, want)
		w.multiplier.multiply(w.batch[:], w.batch[:], len(want), []Scalar{scalarOf(big.NewInt(1))})
		encodeBatch(w, got)
		requireEqual(t, got, want)
	})
}

func TestNoAllocationPerElement(t *testing.T) {
	const n = 64
	src := newSource(4)
	msgs, keys, out := src.messages(n), src.scalars(n), make([]encoding, n)
	for i := range len(msgs) / 2 {
		msgs[i] = src.bytes(200)
	}
	var p Points
	p.Hash(msgs)
	menus, choices, array, at := NewMenus(&p, n), make([]uint16, n), NewArray(1), make([]uint32, n)
	onEachPath(t, func(t *testing.T) {
		for name, calls := range map[string]func() error{
			"HashMul, Mul":       func() error { HashMul(out, msgs, keys...); return Mul(out, out, keys[0]) },
			"Hash, Mul":          func() error { p.Hash(msgs); p.Mul(&p, keys...); return nil },
			"Encode, Decode":     func() error { p.Encode(out); return p.Decode(out) },
			"Add, Sub":           func() error { p.Add(&p, &p); p.Sub(&p, &p); return nil },
			"MulBase, AddChosen": func() error { p.MulBase(Generator(), keys); p.AddChosen(menus, choices); return nil },
			"doubled, runs":      func() error { p.EncodeDoubled(out); EncodeRuns(out, &p, &p, 1); return nil },
			"Store, Load":        func() error { array.Store(at, &p); p.Load(array, at); return nil },
			"AddFrom, scalars":   func() error { p.AddFrom(array, at); RandomScalars(keys); return nil },
		} {
			allocations := testing.AllocsPerRun(20, func() {
				if err := calls(); err != nil {
					t.Fatal(err)
				}
			})
			// The pool may drop a workspace, and does so often under the race detector.
			if allocations > 2 {
				t.Errorf("%s: %v allocations for %d elements", name, allocations, n)
			}
		}
	})
}
