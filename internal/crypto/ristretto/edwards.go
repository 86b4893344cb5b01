package ristretto

// A point is a point of edwards25519 in each lane, in completed coordinates:
// (x, y) = (e/f, g/h). Its extended coordinates are X = eh, Y = gf, Z = fh and
// T = eg. The zero value is not valid.
type point struct {
	e, f, g, h element
}

// An affine is a point made ready for adding: (y+x, y-x, 2dxy).
type affine struct {
	sum, diff, t2d element
}

// An addend is the same without a division: (Y+X, Y-X, 2dT) and 2Z.
type addend struct {
	affine
	z2 element
}

func (p *point) copyLanes(to int, a *point, from, n int) {
	p.e.copyLanes(to, &a.e, from, n)
	p.f.copyLanes(to, &a.f, from, n)
	p.g.copyLanes(to, &a.g, from, n)
	p.h.copyLanes(to, &a.h, from, n)
}

func (k ops) setIdentity(p *point) { k.setXY(p, &k.zero, &k.one) }

func (k ops) setXY(p *point, x, y *element) {
	k.set(&p.e, x)
	k.set(&p.g, y)
	k.set(&p.f, &k.one)
	k.set(&p.h, &k.one)
}

// toAffine makes (x, y) ready for adding. Neither may be part of out.
func (k ops) toAffine(out *affine, x, y *element) *affine {
	k.add(&out.sum, y, x)
	k.sub(&out.diff, y, x)
	k.mul(&out.t2d, k.mul(&out.t2d, x, y), &k.d2)
	return out
}

// toAddend makes p ready for adding.
func (k ops) toAddend(out *addend, p *point) *addend {
	x, y := k.mul(&out.t2d, &p.e, &p.h), k.mul(&out.z2, &p.g, &p.f)
	k.add(&out.sum, y, x)
	k.sub(&out.diff, y, x)
	t, z := k.mul(&out.t2d, &p.e, &p.g), k.mul(&out.z2, &p.f, &p.h)
	k.mul(&out.t2d, t, &k.d2)
	k.add(&out.z2, z, z)
	return out
}

// fromAddend undoes toAddend: (x, y) = (2X/2Z, 2Y/2Z).
func (k ops) fromAddend(p *point, q *addend) {
	k.sub(&p.e, &q.sum, &q.diff)
	k.add(&p.g, &q.sum, &q.diff)
	k.set(&p.f, &q.z2)
	k.set(&p.h, &q.z2)
}

// negateAddend swaps Y+X with Y-X, by way of spare, and negates T.
func (k ops) negateAddend(q *addend, spare *element) *addend {
	k.set(spare, &q.sum)
	k.set(&q.sum, &q.diff)
	k.set(&q.diff, spare)
	k.neg(&q.t2d, &q.t2d)
	return q
}

func (k ops) double(out, p *point, times int)    { active.pointDouble(out, p, times, k.n) }
func (k ops) addPoint(out, p *point, q *addend)  { active.pointAdd(out, p, q, k.n) }
func (k ops) addAffine(out, p *point, q *affine) { active.pointAddAffine(out, p, q, k.n) }

func (k ops) lookup(out *addend, table *[8]addend, digits *[lanes]int8) *addend {
	active.pointLookup(out, table, digits, k.n)
	return out
}

// normalize calls use with the x and y of each block of points, which has the
// given shape. They share one inversion.
func (w *workspace) normalize(points []point, shape shape, use func(k ops, block int, x, y *element)) {
	for i := range shape.blocks {
		on(shape.lanesOf(i)).mul(&w.inverses[i], &points[i].f, &points[i].h)
	}
	w.powers.invert(&w.inverses, shape)
	x, y := &w.temp[0], &w.temp[1]
	for i := range shape.blocks {
		k, p := on(shape.lanesOf(i)), &points[i]
		k.mul(x, k.mul(x, &p.e, &p.h), &w.inverses[i])
		k.mul(y, k.mul(y, &p.g, &p.f), &w.inverses[i])
		use(k, i, x, y)
	}
}
