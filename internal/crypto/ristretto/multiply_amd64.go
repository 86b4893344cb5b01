//go:build !purego

package ristretto

import (
	"encoding/binary"
	"math/bits"

	r255 "github.com/bwesterb/go-ristretto"
)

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

	// Adding 8 to each digit but the top one does all the carrying at once. Each
	// nibble of the sum, less 8, is then a digit from -8 to 7.
	const eights = 0x8888888888888888
	le := binary.LittleEndian
	w0, w1, w2, w3 := le.Uint64(b[:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:])
	w0, carry := bits.Add64(w0>>1|w1<<63, eights, 0)
	w1, carry = bits.Add64(w1>>1|w2<<63, eights, carry)
	w2, carry = bits.Add64(w2>>1|w3<<63, eights, carry)
	w3 = w3>>1 + eights>>8 + carry
	for i, w := range [...]uint64{w0, w1, w2, w3} {
		le.PutUint64(b[8*i:], w)
	}

	sign := 1 - 2*int8(odd)
	for i, pair := range b[:Size-1] {
		digits[2*i] = sign * (int8(pair&15) - 8)
		digits[2*i+1] = sign * (int8(pair>>4) - 8)
	}
	digits[digitCount-1] = sign * int8(b[Size-1])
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
