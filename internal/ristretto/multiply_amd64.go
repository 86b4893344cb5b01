//go:build !purego

package ristretto

import r255 "github.com/bwesterb/go-ristretto"

// A point is eight points of edwards25519 in completed coordinates:
// (x, y) = (e/f, g/h). The zero value is not valid.
type point struct {
	e, f, g, h element
}

// An addend is a point made ready for adding: (Y+X, Y-X, 2Z, 2dT) in extended
// coordinates.
type addend struct {
	sum, diff, z2, t2d element
}

// digitCount radix-16 digits are enough for half of any scalar.
const digitCount = 63

// A multiplier multiplies points by secret scalars, one to a lane.
type multiplier struct {
	table  [8]addend
	addend addend
	// digits holds half of each scalar, lowest digit first, each from -8 to 8.
	// The last row is unused, and makes the size a multiple of a cache line.
	digits [digitCount + 1][lanes]int8
}

// setKeys gives lane i the key keys[i]. Any further lanes get the last.
func (m *multiplier) setKeys(keys []Scalar) {
	var digits [digitCount]int8
	for lane := range lanes {
		if lane < len(keys) {
			halfDigits(&digits, &keys[lane])
		}
		for i, d := range &digits {
			m.digits[i][lane] = d
		}
	}
}

// halfDigits writes k/2 modulo the group order l in signed radix 16.
//
// One of k and l-k is even, so k/2 is plus or minus an integer of at most
// (l-1)/2 < 2^251 + 2^124. Its top digit, carry included, is then at most 8.
func halfDigits(digits *[digitCount]int8, k *Scalar) {
	odd := k.Bytes()[0] & 1
	var minus r255.Scalar
	even := *k
	even.s.ConditionalSet(minus.Neg(&k.s), int32(odd))
	b := even.Bytes()

	sign := 1 - 2*int8(odd)
	var carry int8
	for i := range digitCount - 1 {
		// Digit i of the half is bits 4i+1 to 4i+4 of the whole.
		pair := uint16(b[i/2]) | uint16(b[i/2+1])<<8
		d := int8(pair>>(i%2*4+1)&15) + carry
		carry = (d + 8) >> 4
		digits[i] = sign * (d - carry<<4)
	}
	digits[digitCount-1] = sign * (int8(b[Size-1]>>1) + carry)
}

// multiply sets each lane of p to itself times its key. Its last step is a
// doubling, as encodeDoubled requires.
func (m *multiplier) multiply(p *point) {
	pointAddend(&m.table[0], p, feD2)
	pointDouble(p, 1)
	pointAddend(&m.table[1], p, feD2)
	for i := 2; i < len(m.table); i++ {
		pointAdd(p, &m.table[0])
		pointAddend(&m.table[i], p, feD2)
	}

	p.e, p.f, p.g, p.h = *feZero, *feOne, *feOne, *feOne
	for i := digitCount - 1; i >= 0; i-- {
		pointLookup(&m.addend, &m.table, &m.digits[i])
		if i < digitCount-1 {
			pointDouble(p, 4)
		}
		pointAdd(p, &m.addend)
	}
	pointDouble(p, 1)
}
