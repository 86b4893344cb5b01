//go:build !purego

package ristretto

// A codec turns bytes into points and back, up to maxGroups groups of eight at a
// time. Names follow RFC 9496. Its fields are scratch space, which carries each
// group's values across the exponentiation that all groups do together.
type codec struct {
	powers   powers
	ratios   [maxGroups]ratio
	decoding [maxGroups]struct{ s, u1, u2, v element }
	mapping  [maxGroups]element
	inverses [maxGroups]element
	second   [maxGroups]point
	addend   addend
}

// decode follows section 4.3.1, and also refuses the identity. It reports
// whether every lane of every group is valid. Encodings are public, so it
// stops at the first group that is not.
func (c *codec) decode(points []point, in [][lanes][Size]byte) bool {
	var t, u2Sq element
	var canonical [lanes][Size]byte
	ratios := c.ratios[:len(points)]
	for i := range points {
		d := &c.decoding[i]
		d.s.setBytes(&in[i]).bytes(&canonical)
		if canonical != in[i] || d.s.isNegative()|d.s.isZero() != 0 {
			return false
		}
		t.mul(&d.s, &d.s)
		d.u1.sub(feOne, &t)
		d.u2.add(feOne, &t)
		u2Sq.mul(&d.u2, &d.u2)
		t.mul(feD, t.mul(&d.u1, &d.u1))
		d.v.neg(t.add(&t, &u2Sq))
		ratios[i].u = *feOne
		ratios[i].v.mul(&d.v, &u2Sq)
	}

	wasSquare := c.powers.sqrtRatios(ratios)

	var denX, denY element
	for i := range points {
		d, invSqrt, p := &c.decoding[i], &ratios[i].root, &points[i]
		denX.mul(invSqrt, &d.u2)
		denY.mul(invSqrt, t.mul(&denX, &d.v))
		x := p.e.abs(t.mul(t.add(&d.s, &d.s), &denX))
		y := p.g.mul(&d.u1, &denY)
		p.f, p.h = *feOne, *feOne
		if wasSquare[i] != allLanes || t.mul(x, y).isNegative()|y.isZero() != 0 {
			return false
		}
	}
	return true
}

// derive is the element derivation of section 4.3.4: the sum of the maps of the
// two halves of 64 uniform bytes.
func (c *codec) derive(points []point, uniform [][2]element) {
	second := c.second[:len(points)]
	c.mapHalf(points, uniform, 0)
	c.mapHalf(second, uniform, 1)
	for i := range points {
		pointAddend(&c.addend, &second[i], feD2)
		pointAdd(&points[i], &c.addend)
	}
}

// mapHalf is MAP of section 4.3.4, whose w0 to w3 are completed coordinates.
func (c *codec) mapHalf(points []point, uniform [][2]element, half int) {
	var a, b element
	ratios := c.ratios[:len(points)]
	for i := range points {
		t := &uniform[i][half]
		r := c.mapping[i].mul(sqrtM1, a.mul(t, t))
		ratios[i].u.mul(a.add(r, feOne), oneMinusDSq)
		ratios[i].v.mul(a.sub(feMinusOne, a.mul(r, feD)), b.add(r, feD))
	}

	wasSquare := c.powers.sqrtRatios(ratios)

	var n element
	for i := range points {
		t, r, p := &uniform[i][half], &c.mapping[i], &points[i]
		s, v := &ratios[i].root, &ratios[i].v
		sPrime := a.neg(a.abs(a.mul(s, t)))
		s.choose(wasSquare[i], s, sPrime)
		n.mul(a.choose(wasSquare[i], feMinusOne, r), b.sub(r, feOne))
		n.sub(n.mul(&n, dMinusOneSq), v)

		p.e.mul(a.add(s, s), v)
		p.f.mul(&n, sqrtADMinusOne)
		p.g.sub(feOne, a.mul(s, s))
		p.h.add(feOne, &a)
	}
}

// encodeDoubled gives the encodings of section 4.3.2 for points that have come
// straight from pointDouble.
//
// For those the square root that encoding needs is a known rational function of
// e, f, g and h. That leaves an inversion, which all groups share. The method is
// that of curve25519-dalek's double_and_compress_batch.
func (c *codec) encodeDoubled(out [][lanes][Size]byte, points []point) {
	var t, z element // the extended coordinates T and Z
	inverses := c.inverses[:len(points)]
	for i := range points {
		p := &points[i]
		inverses[i].mul(t.mul(&p.e, &p.g), z.mul(&p.f, &p.h))
	}

	// TZ is zero only for the identity. Its inverse stays zero, and so s = 0,
	// which is the identity's encoding.
	c.powers.invert(inverses)

	var tInv, zInv, e, g, h, s, a element
	for i := range points {
		p := &points[i]
		zInv.mul(&inverses[i], t.mul(&p.e, &p.g))
		tInv.mul(&inverses[i], z.mul(&p.f, &p.h))

		rotate := a.mul(&t, &zInv).isNegative()
		e.choose(rotate, &p.g, &p.e)
		g.choose(rotate, a.neg(&p.e), &p.g)
		h.choose(rotate, a.mul(&p.f, sqrtM1), &p.h)
		s.choose(rotate, sqrtM1, invSqrtAMinusD)

		x := a.mul(a.mul(&e, &h), &zInv)
		g.negateIn(x.isNegative(), &g)
		s.mul(&s, a.mul(&g, &tInv))
		s.mul(&s, a.sub(&h, &g))
		s.abs(&s).bytes(&out[i])
	}
}
