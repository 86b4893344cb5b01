package ristretto

import "github.com/bwesterb/go-ristretto/edwards25519"

// genericKernels run on any processor, a lane at a time. They multiply with
// go-ristretto, the library behind circl's ristretto255.
var genericKernels = kernelSet{
	feAdd:          feAddGeneric,
	feSub:          feSubGeneric,
	feMul:          feMulGeneric,
	feSquare:       feSquareGeneric,
	feSelect:       feSelectGeneric,
	feReduce:       feReduceGeneric,
	feIsNegative:   feIsNegativeGeneric,
	feIsZero:       feIsZeroGeneric,
	pointDouble:    pointDoubleGeneric,
	pointAdd:       pointAddGeneric,
	pointAddAffine: pointAddAffineGeneric,
	pointLookup:    pointLookupGeneric,
	pointChoose:    pointChooseGeneric,
	ladderLanes:    8,
}

// limbs is one lane of an element. Mul and Square take limbs below 2^54, and give
// limbs within the bound of [element]. So a sum or difference of a few products
// needs no carry until it is stored.
type limbs = edwards25519.FieldElement

func loadLane(x *limbs, v *element, i int) *limbs {
	x[0], x[1], x[2], x[3], x[4] = v[0][i], v[1][i], v[2][i], v[3][i], v[4][i]
	return x
}

// storeLane carries x on the way.
func storeLane(v *element, i int, x *limbs) {
	v[0][i] = x[0]&limbMask + x[4]>>limbBits*19
	v[1][i] = x[1]&limbMask + x[0]>>limbBits
	v[2][i] = x[2]&limbMask + x[1]>>limbBits
	v[3][i] = x[3]&limbMask + x[2]>>limbBits
	v[4][i] = x[4]&limbMask + x[3]>>limbBits
}

func plus(out, a, b *limbs) *limbs {
	out[0], out[1], out[2], out[3], out[4] = a[0]+b[0], a[1]+b[1], a[2]+b[2], a[3]+b[3], a[4]+b[4]
	return out
}

// minus adds twice the prime, so b must be within the bound of [element].
func minus(out, a, b *limbs) *limbs {
	out[0] = a[0] + 2*(limbMask-18) - b[0]
	out[1] = a[1] + 2*limbMask - b[1]
	out[2] = a[2] + 2*limbMask - b[2]
	out[3] = a[3] + 2*limbMask - b[3]
	out[4] = a[4] + 2*limbMask - b[4]
	return out
}

// reduceLane relies on a stored element x being below twice the prime p. Then
// q = (x + 19) >> 255 is 1 if x >= p and 0 if not, and x - qp is the low 255 bits
// of x + 19q.
func reduceLane(x *limbs, v *element, i int) *limbs {
	q := uint64(19)
	for j := range v {
		q = (q + v[j][i]) >> limbBits
	}
	excess := 19 * q
	for j := range v {
		limb := v[j][i] + excess
		x[j], excess = limb&limbMask, limb>>limbBits
	}
	return x
}

// equalMask returns all ones if a and b, which are below 2^63, are equal.
func equalMask(a, b uint64) uint64 { return -(((a ^ b) - 1) >> 63) }

func feAddGeneric(out, a, b *element, n int) {
	var x, y limbs
	for i := range n {
		storeLane(out, i, plus(&x, loadLane(&x, a, i), loadLane(&y, b, i)))
	}
}

func feSubGeneric(out, a, b *element, n int) {
	var x, y limbs
	for i := range n {
		storeLane(out, i, minus(&x, loadLane(&x, a, i), loadLane(&y, b, i)))
	}
}

func feMulGeneric(out, a, b *element, n int) {
	var x, y limbs
	for i := range n {
		storeLane(out, i, x.Mul(loadLane(&x, a, i), loadLane(&y, b, i)))
	}
}

// feSquareGeneric takes two lanes at a time, so that neither waits for its last
// result. The second may be lane n.
func feSquareGeneric(out, a *element, times, n int) {
	var x, y limbs
	for i := 0; i < n; i += 2 {
		loadLane(&x, a, i)
		loadLane(&y, a, i+1)
		for range times {
			x.Square(&x)
			y.Square(&y)
		}
		storeLane(out, i, &x)
		storeLane(out, i+1, &y)
	}
}

func feSelectGeneric(out *element, where *mask, a, b *element, n int) {
	for j := range out {
		for i := range n {
			out[j][i] = a[j][i]&where[i] | b[j][i]&^where[i]
		}
	}
}

func feReduceGeneric(out, a *element, n int) {
	var x limbs
	for i := range n {
		storeLane(out, i, reduceLane(&x, a, i))
	}
}

func feIsNegativeGeneric(out *mask, a *element, n int) {
	var x limbs
	for i := range n {
		out[i] = -(reduceLane(&x, a, i)[0] & 1)
	}
}

func feIsZeroGeneric(out *mask, a *element, n int) {
	var x limbs
	for i := range n {
		reduceLane(&x, a, i)
		out[i] = equalMask(x[0]|x[1]|x[2]|x[3]|x[4], 0)
	}
}

// A completed is one lane of a point.
type completed struct{ e, f, g, h limbs }

func (c *completed) load(p *point, i int) {
	loadLane(&c.e, &p.e, i)
	loadLane(&c.f, &p.f, i)
	loadLane(&c.g, &p.g, i)
	loadLane(&c.h, &p.h, i)
}

func (c *completed) store(p *point, i int) {
	storeLane(&p.e, i, &c.e)
	storeLane(&p.f, i, &c.f)
	storeLane(&p.g, i, &c.g)
	storeLane(&p.h, i, &c.h)
}

func pointDoubleGeneric(out, p *point, times, n int) {
	var c completed
	var x, y, z, xx, yy limbs
	for i := range n {
		c.load(p, i)
		for range times {
			x.Mul(&c.e, &c.h)
			y.Mul(&c.g, &c.f)
			z.Mul(&c.f, &c.h)
			xx.Square(&x)
			yy.Square(&y)
			z.Square(&z)
			c.e.Square(plus(&x, &x, &y))
			plus(&c.g, &yy, &xx)
			minus(&c.f, &yy, &xx)
			minus(&c.e, minus(&c.e, &c.e, &xx), &yy)
			minus(&c.h, plus(&z, plus(&z, &z, &z), &xx), &yy)
		}
		c.store(out, i)
	}
}

// add adds lane i of q to c. zz2 is twice the product of their Z coordinates.
func (c *completed) add(q *affine, i int, zz2 *limbs) {
	var x, y, t, a, b, factor limbs
	x.Mul(&c.e, &c.h)
	y.Mul(&c.g, &c.f)
	t.Mul(&c.e, &c.g)
	a.Mul(plus(&a, &y, &x), loadLane(&factor, &q.sum, i))
	b.Mul(minus(&b, &y, &x), loadLane(&factor, &q.diff, i))
	t.Mul(&t, loadLane(&factor, &q.t2d, i))
	plus(&c.g, &a, &b)
	minus(&c.e, &a, &b)
	plus(&c.f, zz2, &t)
	minus(&c.h, zz2, &t)
}

func pointAddGeneric(out, p *point, q *addend, n int) {
	var c completed
	var z, z2 limbs
	for i := range n {
		c.load(p, i)
		c.add(&q.affine, i, z.Mul(z.Mul(&c.f, &c.h), loadLane(&z2, &q.z2, i)))
		c.store(out, i)
	}
}

func pointAddAffineGeneric(out, p *point, q *affine, n int) {
	var c completed
	var z limbs
	for i := range n {
		c.load(p, i)
		z.Mul(&c.f, &c.h)
		c.add(q, i, plus(&z, &z, &z))
		c.store(out, i)
	}
}

// eightMasks has all ones in at most one place.
type eightMasks [8]uint64

// set marks the place of n among the eight numbers from first on.
func (m *eightMasks) set(n, first uint64) {
	for j := range m {
		m[j] = equalMask(n, first+uint64(j))
	}
}

func (m *eightMasks) pick(a, b, c, d, e, f, g, h uint64) uint64 {
	return a&m[0] | b&m[1] | c&m[2] | d&m[3] | e&m[4] | f&m[5] | g&m[6] | h&m[7]
}

func (m *eightMasks) pickLane(x *limbs, i int, a, b, c, d, e, f, g, h *element) {
	for j := range x {
		x[j] = m.pick(a[j][i], b[j][i], c[j][i], d[j][i], e[j][i], f[j][i], g[j][i], h[j][i])
	}
}

func pointLookupGeneric(out *addend, table *[8]addend, digits *[lanes]int8, n int) {
	var m eightMasks
	var sum, diff, t2d, z2, negated, zero limbs
	a, b, c, d, e, f, g, h := &table[0], &table[1], &table[2], &table[3], &table[4], &table[5], &table[6], &table[7]
	for i := range n {
		negative := uint64(int64(digits[i]) >> 63)
		magnitude := (uint64(digits[i]) ^ negative) - negative
		m.set(magnitude, 1)
		m.pickLane(&sum, i, &a.sum, &b.sum, &c.sum, &d.sum, &e.sum, &f.sum, &g.sum, &h.sum)
		m.pickLane(&diff, i, &a.diff, &b.diff, &c.diff, &d.diff, &e.diff, &f.diff, &g.diff, &h.diff)
		m.pickLane(&t2d, i, &a.t2d, &b.t2d, &c.t2d, &d.t2d, &e.t2d, &f.t2d, &g.t2d, &h.t2d)
		m.pickLane(&z2, i, &a.z2, &b.z2, &c.z2, &d.z2, &e.z2, &f.z2, &g.z2, &h.z2)

		// The identity is (1, 1, 0, 2).
		none := equalMask(magnitude, 0)
		sum[0], diff[0], z2[0] = sum[0]|none&1, diff[0]|none&1, z2[0]|none&2

		// Negating a point swaps Y+X with Y-X, and negates T.
		minus(&negated, &zero, &t2d)
		for j := range sum {
			swap := (sum[j] ^ diff[j]) & negative
			out.sum[j][i], out.diff[j][i], out.z2[j][i] = sum[j]^swap, diff[j]^swap, z2[j]
			t2d[j] ^= (t2d[j] ^ negated[j]) & negative
		}
		storeLane(&out.t2d, i, &t2d)
	}
}

func pointChooseGeneric(out *affine, menu []shelf, choices *[lanes]uint16, n int) {
	var m eightMasks
	for i := range n {
		choice := uint64(choices[i])
		var chosen [3]limbs
		pastEnd := (uint64(len(menu)*shelfWidth-1) - choice) >> 63
		chosen[0][0], chosen[1][0] = pastEnd, pastEnd
		for k := range menu {
			m.set(choice, uint64(k*shelfWidth))
			for c := range chosen {
				for j := range chosen[c] {
					row := &menu[k][c][j]
					chosen[c][j] |= m.pick(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])
				}
			}
		}
		storeLane(&out.sum, i, &chosen[0])
		storeLane(&out.diff, i, &chosen[1])
		storeLane(&out.t2d, i, &chosen[2])
	}
}
