//go:build !purego

package ristretto

// Square roots and inverses each take a chain of 250 squarings. One chain alone
// leaves the multipliers idle, so these functions work on many at a time.

// powers is scratch space for up to maxGroups exponentiations.
type powers struct {
	x, out, a, b [maxGroups]element
}

// raise sets out[i] = x[i]^((p-5)/8) for i < n, and leaves x as it is. The
// exponent is 2^252 - 3.
func (s *powers) raise(n int) {
	x, out, a, b := s.x[:n], s.out[:n], s.a[:n], s.b[:n]
	// Each comment counts the one bits that make up the exponent so far.
	shiftIn(a, x, 1, x)      // 2
	shiftIn(b, a, 2, a)      // 4
	shiftIn(b, b, 1, x)      // 5
	shiftIn(a, b, 5, b)      // 10
	shiftIn(b, a, 10, a)     // 20
	shiftIn(out, b, 20, b)   // 40
	shiftIn(out, out, 10, a) // 50
	shiftIn(a, out, 50, out) // 100
	shiftIn(b, a, 100, a)    // 200
	shiftIn(b, b, 50, out)   // 250
	shiftIn(out, b, 2, x)
}

// shiftIn sets out[i] = high[i]^(2^bits) * low[i]. out must not be low.
func shiftIn(out, high []element, bits int, low []element) {
	copy(out, high)
	feSquareEach(&out[0], len(out), bits)
	for i := range out {
		out[i].mul(&out[i], &low[i])
	}
}

// A ratio is u/v and, after sqrtRatios, its non-negative square root. In the
// lanes where u/v has none, root is that of sqrt(-1) * u/v.
type ratio struct {
	u, v, root element
}

// sqrtRatios is SQRT_RATIO_M1 of RFC 9496, section 4.2, for each ratio. It
// returns was_square by group.
func (s *powers) sqrtRatios(ratios []ratio) (wasSquare [maxGroups]laneMask) {
	// The candidate u(uv)^((p-5)/8) is the RFC's times a fourth root of unity,
	// which the corrections below remove.
	for i := range ratios {
		s.x[i].mul(&ratios[i].u, &ratios[i].v)
	}
	s.raise(len(ratios))

	var check, t element
	for i := range ratios {
		u, v, r := &ratios[i].u, &ratios[i].v, &ratios[i].root
		r.mul(u, &s.out[i])
		check.mul(v, t.mul(r, r))
		correct := check.equal(u)
		flipped := check.equal(t.neg(u))
		flippedI := check.equal(t.mul(&t, sqrtM1))
		r.abs(r.choose(flipped|flippedI, t.mul(r, sqrtM1), r))
		wasSquare[i] = correct | flipped
	}
	return wasSquare
}

// invert replaces each element by its inverse, and leaves zero as zero. By
// Montgomery's trick, all share one exponentiation.
func (s *powers) invert(v []element) {
	var before [maxGroups]element // the product of the elements before each
	var wasZero [maxGroups]laneMask
	product := &s.x[0]
	*product = *feOne
	for i := range v {
		// A zero would wipe out its lane in every other element.
		wasZero[i] = v[i].isZero()
		v[i].choose(wasZero[i], feOne, &v[i])
		before[i] = *product
		product.mul(product, &v[i])
	}

	// p - 2 = 8 * (p-5)/8 + 3.
	s.raise(1)
	inverse := &s.out[0]
	feSquareEach(inverse, 1, 3)
	for range 3 {
		inverse.mul(inverse, product)
	}

	for i := len(v) - 1; i >= 0; i-- {
		before[i].mul(&before[i], inverse)
		inverse.mul(inverse, &v[i])
		v[i].choose(wasZero[i], feZero, &before[i])
	}
}
