package ristretto

import (
	"math/big"
	"testing"
)

const maxLimb = 1<<limbBits + 1<<18 - 1

// A residue is an integer modulo p, the kernels' specification.
type residue struct{ n *big.Int }

func residueOf(n int64) residue         { return reduced(big.NewInt(n)) }
func reduced(n *big.Int) residue        { return residue{n.Mod(n, prime)} }
func (a residue) add(b residue) residue { return reduced(new(big.Int).Add(a.n, b.n)) }
func (a residue) sub(b residue) residue { return reduced(new(big.Int).Sub(a.n, b.n)) }
func (a residue) mul(b residue) residue { return reduced(new(big.Int).Mul(a.n, b.n)) }
func (a residue) is(b residue) bool     { return a.n.Cmp(b.n) == 0 }
func (a residue) isSquare() bool        { return big.Jacobi(a.n, prime) >= 0 }

func (v *element) integer(lane int) *big.Int {
	n := new(big.Int)
	for j := len(v) - 1; j >= 0; j-- {
		n.Lsh(n, limbBits).Add(n, new(big.Int).SetUint64(v[j][lane]))
	}
	return n
}

func (v *element) at(lane int) residue { return reduced(v.integer(lane)) }

func (p *point) extended(lane int) (x, y, z, t residue) {
	e, f, g, h := p.e.at(lane), p.f.at(lane), p.g.at(lane), p.h.at(lane)
	return e.mul(h), g.mul(f), f.mul(h), e.mul(g)
}

func (m *mask) has(t *testing.T, lane int) bool {
	t.Helper()
	if m[lane] != 0 && ^m[lane] != 0 {
		t.Fatalf("lane %d of a mask is %#x", lane, m[lane])
	}
	return m[lane] != 0
}

func (s source) extremeAffine() affine { return affine{s.extreme(), s.extreme(), s.extreme()} }

// extreme returns an element whose lanes are a mix of random limbs, limbs at
// the edges of their range, and values within a few units of 0, p and 2^255.
func (s source) extreme() element {
	edges := []uint64{0, 1, limbMask - 19, limbMask - 18, limbMask, limbMask + 1, maxLimb}
	var v element
	for lane := range lanes {
		kind := s.IntN(6)
		for j := range v {
			v[j][lane] = [...]uint64{
				0, limbMask, maxLimb, s.Uint64N(maxLimb + 1), edges[s.IntN(len(edges))], maxLimb * s.Uint64N(2),
			}[kind]
		}
		switch kind {
		case 0:
			v[0][lane] = s.Uint64N(3)
		case 1:
			v[0][lane] = limbMask - 20 + s.Uint64N(23)
		}
	}
	return v
}

// requireLane checks both the value and the limb bound.
func requireLane(t *testing.T, name string, got *element, lane int, want residue) {
	t.Helper()
	for j := range got {
		if got[j][lane] > maxLimb {
			t.Fatalf("%s: limb %d is %#x, above the bound", name, j, got[j][lane])
		}
	}
	if !got.at(lane).is(want) {
		t.Fatalf("%s: lane %d is %#x, want %#x", name, lane, got.at(lane).n, want.n)
	}
}

func TestConstants(t *testing.T) {
	k := fieldConstants()
	one, minusOne, d := residueOf(1), residueOf(-1), k.d.at(0)
	square := func(v *element) residue { return v.at(0).mul(v.at(lanes - 1)) }
	for name, ok := range map[string]bool{
		"-1":          k.minusOne.at(0).is(minusOne),
		"d":           d.mul(residueOf(121666)).is(residueOf(-121665)),
		"2d":          k.d2.at(0).is(d.add(d)),
		"sqrt(-1)":    square(&k.sqrtM1).is(minusOne),
		"sqrt(ad-1)":  square(&k.sqrtADMinusOne).is(minusOne.sub(d)),
		"1/sqrt(a-d)": square(&k.invSqrtAMinusD).mul(minusOne.sub(d)).is(one),
		"1-d^2":       k.oneMinusDSq.at(0).is(one.sub(d.mul(d))),
		"(d-1)^2":     k.dMinusOneSq.at(0).is(d.sub(one).mul(d.sub(one))),
	} {
		if !ok {
			t.Errorf("%s is wrong", name)
		}
	}
}

func TestFieldKernelsOnExtremeLimbs(t *testing.T) { onEachPath(t, testFieldKernelsOnExtremeLimbs) }

func testFieldKernelsOnExtremeLimbs(t *testing.T) {
	src, k := newSource(1), on(lanes)
	for range 125 {
		a, b := src.extreme(), src.extreme()
		var where, negative, zero, equal mask
		for lane := range lanes {
			where[lane] = -src.Uint64N(2)
		}
		sum, diff, product, chosen, canonical, fourth := a, b, a, b, a, [2]element{a}
		k.add(&sum, &sum, &b)
		k.sub(&diff, &a, &diff)
		k.mul(&product, &product, &b)
		k.choose(&chosen, &where, &a, &chosen)
		k.reduce(&canonical, &canonical)
		active.feSquare(&fourth[0], &fourth[0], 2, k.n)
		active.feSquare(&fourth[1], &b, 2, k.n)
		var encoded [lanes][Size]byte
		putLanes(encoded[:], &canonical)
		k.isNegative(&negative, &a)
		k.isZero(&zero, &a)
		k.isZero(&equal, &diff)

		decoded := new(element)
		for lane := range lanes {
			x, y := a.at(lane), b.at(lane)
			decoded.setBytes(lane, &encoded[lane])
			in := func(m mask) bool { return m.has(t, lane) }
			requireLane(t, "add", &sum, lane, x.add(y))
			requireLane(t, "sub", &diff, lane, x.sub(y))
			requireLane(t, "mul", &product, lane, x.mul(y))
			requireLane(t, "first square", &fourth[0], lane, x.mul(x).mul(x).mul(x))
			requireLane(t, "second square", &fourth[1], lane, y.mul(y).mul(y).mul(y))
			requireLane(t, "choose", &chosen, lane, map[bool]residue{true: x, false: y}[in(where)])
			requireLane(t, "setBytes", decoded, lane, x)
			if canonical.integer(lane).Cmp(x.n) != 0 || encoded[lane] != littleEndian(x.n) {
				t.Fatalf("%#x reduces to %#x and encodes as %x",
					a.integer(lane), canonical.integer(lane), encoded[lane])
			}
			if in(negative) != (x.n.Bit(0) == 1) || in(zero) != (x.n.Sign() == 0) || in(equal) != x.is(y) {
				t.Fatalf("a predicate is wrong on %#x, %#x", a.integer(lane), b.integer(lane))
			}
		}
	}
}

// The formulas are polynomials, so the inputs need not be on the curve.
func TestPointKernelsOnExtremeLimbs(t *testing.T) { onEachPath(t, testPointKernelsOnExtremeLimbs) }

func testPointKernelsOnExtremeLimbs(t *testing.T) {
	src, k := newSource(2), on(lanes)
	for range 125 {
		p := point{src.extreme(), src.extreme(), src.extreme(), src.extreme()}
		q := addend{src.extremeAffine(), src.extreme()}
		doubled, sum, mixed := p, p, p
		var prepared addend
		k.double(&doubled, &doubled, 1)
		k.addPoint(&sum, &sum, &q)
		k.addAffine(&mixed, &mixed, &q.affine)
		k.toAddend(&prepared, &p)

		// Doublings in a row may carry less than those that are stored.
		var thrice, stepwise point
		k.double(&thrice, &p, 3)
		k.double(&stepwise, &doubled, 1)
		k.double(&stepwise, &stepwise, 1)

		for lane := range lanes {
			x, y, z, xy := p.extended(lane)
			xx, yy, zz := x.mul(x), y.mul(y), z.mul(z)
			requireLane(t, "double e", &doubled.e, lane, x.add(x).mul(y))
			requireLane(t, "double f", &doubled.f, lane, yy.sub(xx))
			requireLane(t, "double g", &doubled.g, lane, yy.add(xx))
			requireLane(t, "double h", &doubled.h, lane, zz.add(zz).sub(yy.sub(xx)))

			requireLane(t, "thrice e", &thrice.e, lane, stepwise.e.at(lane))
			requireLane(t, "thrice f", &thrice.f, lane, stepwise.f.at(lane))
			requireLane(t, "thrice g", &thrice.g, lane, stepwise.g.at(lane))
			requireLane(t, "thrice h", &thrice.h, lane, stepwise.h.at(lane))

			a, b := y.add(x).mul(q.sum.at(lane)), y.sub(x).mul(q.diff.at(lane))
			c, d := xy.mul(q.t2d.at(lane)), z.mul(q.z2.at(lane))
			requireLane(t, "add e", &sum.e, lane, a.sub(b))
			requireLane(t, "add f", &sum.f, lane, d.add(c))
			requireLane(t, "add g", &sum.g, lane, a.add(b))
			requireLane(t, "add h", &sum.h, lane, d.sub(c))
			requireLane(t, "affine add e", &mixed.e, lane, a.sub(b))
			requireLane(t, "affine add f", &mixed.f, lane, z.add(z).add(c))
			requireLane(t, "affine add g", &mixed.g, lane, a.add(b))
			requireLane(t, "affine add h", &mixed.h, lane, z.add(z).sub(c))

			requireLane(t, "addend sum", &prepared.sum, lane, y.add(x))
			requireLane(t, "addend diff", &prepared.diff, lane, y.sub(x))
			requireLane(t, "addend z2", &prepared.z2, lane, z.add(z))
			requireLane(t, "addend t2d", &prepared.t2d, lane, xy.mul(k.d2.at(lane)))
		}
	}
}

func TestLookupOfEveryDigitInEveryLane(t *testing.T) {
	onEachPath(t, testLookupOfEveryDigitInEveryLane)
}

func testLookupOfEveryDigitInEveryLane(t *testing.T) {
	src := newSource(3)
	for first := range 17 {
		var table [8]addend
		var digits [lanes]int8
		for i := range table {
			table[i] = addend{src.extremeAffine(), src.extreme()}
		}
		for lane := range digits {
			digits[lane] = int8((first+5*lane)%17 - 8)
		}
		var got addend
		active.pointLookup(&got, &table, &digits, lanes)

		for lane, digit := range digits {
			sum, diff, z2, t2d := residueOf(1), residueOf(1), residueOf(2), residueOf(0)
			if digit != 0 {
				q := &table[max(digit, -digit)-1]
				sum, diff, z2, t2d = q.sum.at(lane), q.diff.at(lane), q.z2.at(lane), q.t2d.at(lane)
			}
			if digit < 0 {
				sum, diff, t2d = diff, sum, residueOf(0).sub(t2d)
			}
			requireLane(t, "sum", &got.sum, lane, sum)
			requireLane(t, "diff", &got.diff, lane, diff)
			requireLane(t, "z2", &got.z2, lane, z2)
			requireLane(t, "t2d", &got.t2d, lane, t2d)
		}
	}
}

func TestChoiceOfEveryEntryInEveryLane(t *testing.T) {
	onEachPath(t, testChoiceOfEveryEntryInEveryLane)
}

func testChoiceOfEveryEntryInEveryLane(t *testing.T) {
	src := newSource(4)
	for _, width := range []int{1, 2, 8, 9, 16, 33, lanes} {
		entries, menus := src.extremeAffine(), emptyMenus(1, width)
		for i := range width {
			menus.put(0, i, &entries, i)
		}
		// Those past the end include some that only a high bit tells from an entry.
		all := []uint16{1 << 8, 1 << 15, 1<<16 - 1}
		for i := range uint16(width + 9) {
			all = append(all, i)
		}
		for first := range all {
			var choices [lanes]uint16
			for lane := range choices {
				choices[lane] = all[(first+lane)%len(all)]
			}
			var got affine
			active.pointChoose(&got, menus.menu(0), &choices, lanes)

			for lane, choice := range choices {
				sum, diff, t2d := residueOf(1), residueOf(1), residueOf(0)
				if i := int(choice); i < width {
					sum, diff, t2d = entries.sum.at(i), entries.diff.at(i), entries.t2d.at(i)
				}
				requireLane(t, "sum", &got.sum, lane, sum)
				requireLane(t, "diff", &got.diff, lane, diff)
				requireLane(t, "t2d", &got.t2d, lane, t2d)
			}
		}
	}
}
