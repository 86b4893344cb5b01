package ristretto

import "math/bits"

// powers is scratch space for square roots and inverses, which each take a chain
// of 250 squarings.
type powers struct {
	x, a, b, shifted           element
	correct, flipped, flippedI mask
	signer

	// before has the product of the elements before each that is to be inverted.
	before  [batchBlocks]element
	wasZero [batchBlocks]mask
	// folds has a level for each halving of the lanes.
	folds [6]struct{ upper, product element }
}

// raise sets out = x^((p-5)/8). The exponent is 2^252 - 3. out must not be x.
func (s *powers) raise(k ops, out, x *element) *element {
	// shiftIn sets v = high^(2^bits) * low.
	shiftIn := func(v, high *element, bits int, low *element) {
		active.feSquare(&s.shifted, high, bits, k.n)
		k.mul(v, &s.shifted, low)
	}
	a, b := &s.a, &s.b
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
	return out
}

// sqrtRatio is SQRT_RATIO_M1 of RFC 9496, section 4.2. It sets r to the
// non-negative square root of u/v or, where that has none, of sqrt(-1) * u/v.
// r must not be u or v. The mask was_square that it returns lasts until the next call.
func (s *powers) sqrtRatio(k ops, r, u, v *element) *mask {
	// The candidate u(uv)^((p-5)/8) is the RFC's times a fourth root of unity,
	// which the corrections below remove.
	k.mul(r, u, s.raise(k, r, k.mul(&s.x, u, v)))
	check, t := &s.a, &s.b
	k.mul(check, v, k.square(t, r))
	k.isZero(&s.correct, k.sub(t, check, u))
	k.isZero(&s.flipped, k.add(t, check, u))
	k.isZero(&s.flippedI, k.add(t, check, k.mul(t, u, &k.sqrtM1)))
	s.abs(k, k.choose(r, k.either(&s.flippedI, &s.flipped, &s.flippedI), k.mul(t, r, &k.sqrtM1), r))
	return k.either(&s.correct, &s.correct, &s.flipped)
}

// invert replaces the elements of v, which has the given shape, by their
// inverses, and leaves zero as zero. By Montgomery's trick, all share one
// exponentiation. It overwrites the lanes outside the shape.
func (s *powers) invert(v *[batchBlocks]element, shape shape) {
	width := 1 << bits.Len(uint(shape.lanesOf(0)-1))
	k, product := on(width), &s.x
	k.set(product, &k.one)
	for i := range shape.blocks {
		// A zero would wipe out every other element.
		k.choose(&v[i], k.isZero(&s.wasZero[i], &v[i]), &k.one, &v[i])
		k.set(&s.before[i], product)
		k.mul(product, product, &v[i])
	}

	inverse := product
	s.invertLanes(inverse, width)

	for i := shape.blocks - 1; i >= 0; i-- {
		k.mul(&s.before[i], &s.before[i], inverse)
		k.mul(inverse, inverse, &v[i])
		k.choose(&v[i], &s.wasZero[i], &k.zero, &s.before[i])
	}
}

// invertLanes inverts the first width lanes of v, which is a power of two. It
// plays the same trick on the two halves of the lanes, until one is left.
func (s *powers) invertLanes(v *element, width int) {
	if width == 1 {
		// p - 2 = 8 * (p-5)/8 + 3.
		k, t := on(1), &s.negated
		active.feSquare(t, s.raise(k, t, v), 3, k.n)
		k.mul(v, k.mul(t, t, v), k.square(v, v))
		return
	}
	half := width / 2
	k, fold := on(half), &s.folds[bits.TrailingZeros(uint(half))]
	upper, product := &fold.upper, &fold.product
	upper.copyLanes(0, v, half, half)
	s.invertLanes(k.mul(product, v, upper), half)
	k.mul(upper, upper, product)
	k.mul(product, product, v)
	v.copyLanes(0, upper, 0, half)
	v.copyLanes(half, product, 0, half)
}
