package ristretto

import "math/bits"

// digitCount radix-16 digits are enough for half of any scalar.
const digitCount = 63

// A multiplier multiplies points by secret scalars, one to a lane.
type multiplier struct {
	table  [8]addend
	addend addend
	point  point
	// digits holds half of each scalar, lowest digit first, each from -8 to 8.
	digits [digitCount][lanes]int8
	// windows holds scalars for a fixed base, windowsPerWord windows to a word.
	windows [5][lanes]uint64
}

// forgetKeys keeps the pool of workspaces from holding on to keys.
func (m *multiplier) forgetKeys() {
	clear(m.digits[:])
	clear(m.windows[:])
}

// setKeys gives each of n lanes its key: keys[0] if that is the only one.
func (m *multiplier) setKeys(keys []Scalar, n int) {
	var digits [digitCount]int8
	for lane := range n {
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
	odd := k.s[0] & 1
	var negated Scalar
	even := *k
	even.s.ConditionalSet(negated.s.Neg(&k.s), int32(odd))

	// Adding 8 to each digit but the top one does all the carrying at once. Each
	// nibble of the sum, less 8, is then a digit from -8 to 7.
	const eights = 0x8888888888888888
	w0, w1, w2, w3 := even.words()
	w0, carry := bits.Add64(w0>>1|w1<<63, eights, 0)
	w1, carry = bits.Add64(w1>>1|w2<<63, eights, carry)
	w2, carry = bits.Add64(w2>>1|w3<<63, eights, carry)
	w3 = w3>>1 + eights>>8 + carry

	words, sign := [...]uint64{w0, w1, w2, w3}, 1-2*int8(odd)
	for i := range digitCount - 1 {
		digits[i] = sign * (int8(words[i/16]>>(i%16*4)&15) - 8)
	}
	digits[digitCount-1] = sign * int8(w3>>56)
}

// multiply sets the first n points of out to those of in times their keys: one
// for all, or one for each. out may be in. The last step is a doubling, as
// encodeDoubled requires.
func (m *multiplier) multiply(out, in []point, n int, keys []Scalar) {
	defer m.forgetKeys()
	for lo, hi := range pieces(n, active.ladderLanes) {
		// A shared key is set for the first piece and stays for the rest.
		if lo < len(keys) {
			m.setKeys(keys[lo:], hi-lo)
		}
		// Every piece works in the same lanes, and so in the same lines of the cache.
		m.point.copyLanes(0, &in[lo/lanes], lo%lanes, hi-lo)
		m.ladder(on(hi-lo), &m.point)
		out[lo/lanes].copyLanes(lo%lanes, &m.point, 0, hi-lo)
	}
}

// ladder multiplies p in place.
func (m *multiplier) ladder(k ops, p *point) {
	k.toAddend(&m.table[0], p)
	k.double(p, p, 1)
	k.toAddend(&m.table[1], p)
	for i := 2; i < len(m.table); i++ {
		k.addPoint(p, p, &m.table[0])
		k.toAddend(&m.table[i], p)
	}

	k.fromAddend(p, k.lookup(&m.addend, &m.table, &m.digits[digitCount-1]))
	for i := digitCount - 2; i >= 0; i-- {
		k.lookup(&m.addend, &m.table, &m.digits[i])
		k.double(p, p, 4)
		k.addPoint(p, p, &m.addend)
	}
	k.double(p, p, 1)
}
