package main

import (
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// AVX2 multiplies only 32 bits by 32. So each limb is cut at bit 26, which makes
// an element low + 2^26·high, where low and high are polynomials in x = 2^51 and
// x^5 = 19. A product is then
//
//	low·low' + 2^26·(low·high' + high·low') + 2x·high·high'
//
// and each of its three parts fits the 16 registers.
const lowBits = 26

// A piece is a number in each lane, and its bound.
type piece struct {
	op  Op
	max uint64
}

func (p piece) load() piece { return piece{inRegister(p.op), p.max} }

func (p piece) spill() piece {
	slot := stack.slot()
	cpu.move(p.op, slot)
	return piece{slot, p.max}
}

// plus, mul and the shifts need p in a register.

func (p piece) plus(q piece) piece {
	return piece{apply(VPADDQ, q.op, p.op), boundOf(1, p.max, q.max)}
}

func (p piece) mul(q piece) piece {
	require(p.max <= math.MaxUint32 && q.max <= math.MaxUint32, "a factor may exceed 32 bits")
	return piece{apply(VPMULUDQ, q.op, p.op), boundOf(p.max, q.max, 0)}
}

func (p piece) times19() piece { return p.mul(piece{vector(19), 19}) }

func (p piece) shiftLeft(bits uint8) piece {
	return piece{apply(VPSLLQ, U8(bits), p.op), boundOf(1<<bits, p.max, 0)}
}

// cut returns the given number of low bits, and the rest.
func (p piece) cut(bits uint8) (low, high piece) {
	low = piece{YMM(), 1<<bits - 1}
	cpu.andConstant(low.max, p.op, low.op)
	return low, piece{apply(VPSRLQ, U8(bits), p.op), p.max >> bits}
}

// accumulate adds q to p, whose zero value is zero.
func (p *piece) accumulate(q piece) {
	if p.op == nil {
		*p = q
		return
	}
	*p = p.plus(q)
}

type polynomial [5]piece

func (a polynomial) load() polynomial {
	for i := range a {
		a[i] = a[i].load()
	}
	return a
}

func (a polynomial) spill() polynomial {
	for i := range a {
		a[i] = a[i].spill()
	}
	return a
}

func (a polynomial) mul(b polynomial) (out polynomial) {
	a = a.load()
	for j := range b {
		right := b[j].load()
		for i := range a {
			if i+j == len(out) {
				right = right.times19()
			}
			out[(i+j)%len(out)].accumulate(a[i].mul(right))
		}
	}
	return out
}

func (a polynomial) square() (out polynomial) {
	a = a.load()
	wrapped := polynomial{3: a[3].times19(), 4: a[4].times19()}
	for i, left := range a {
		for j := i; j < len(a); j++ {
			if j == i+1 {
				left = left.plus(left)
			}
			right := a[j]
			if i+j >= len(out) {
				right = wrapped[j]
			}
			out[(i+j)%len(out)].accumulate(left.mul(right))
		}
	}
	return out
}

// halves is an element cut up, on the stack. sum is low + high.
type halves struct{ low, high, sum polynomial }

func (x element) cutLimb(i int) (low, high piece) {
	return piece{x.limb[i], x.max}.load().cut(lowBits)
}

// maxFactor leaves 19·(low + high) within 32 bits.
func (avx2) maxFactor() uint64 { return 1<<53 - 1 }

func (avx2) factor(x element) element {
	if x.halves != nil {
		return x
	}
	h := new(halves)
	for i := range x.limb {
		low, high := x.cutLimb(i)
		h.low[i], h.high[i], h.sum[i] = low.spill(), high.spill(), low.plus(high).spill()
	}
	x.halves = h
	return x
}

// mul finds the middle part by Karatsuba's method, from the product of the sums.
// That product is the total of the three parts, term by term, so no lane goes
// below zero, and its bound holds for what is left.
func (c avx2) mul(a, b element) element {
	x, y := c.factor(a).halves, c.factor(b).halves
	low, high := x.low.mul(y.low).spill(), x.high.mul(y.high).spill()
	middle := x.sum.mul(y.sum)
	for i, m := range middle {
		VPSUBQ(low[i].op, m.op, m.op)
		VPSUBQ(high[i].op, m.op, m.op)
	}
	return join(low, middle, high, lowBits)
}

// square's middle part is twice low·high, which one more bit of shift gives.
func (avx2) square(a element) element {
	var lows, highs polynomial
	for i := range a.limb {
		low, high := a.cutLimb(i)
		lows[i], highs[i] = low, high.spill()
	}
	middle := lows.mul(highs).spill()
	low := lows.square().spill()
	return join(low, middle, highs.square(), lowBits+1)
}

// join returns low + 2^shift·middle + 2x·high. The bits of middle that the shift
// would take past the end of a limb go to the next.
func join(low, middle, high polynomial, shift uint8) element {
	var limbs polynomial
	var excess piece
	for i := range limbs {
		kept, rest := middle[i].load().cut(limbBits - shift)
		limbs[i] = kept.shiftLeft(shift).plus(low[i])
		if i > 0 {
			limbs[i].accumulate(excess)
		}
		h := high[i].load()
		excess = h.plus(h).plus(rest)
	}
	// The last excess is too wide to multiply, so 19 is 1 + 2 + 16.
	limbs[0].accumulate(excess.plus(excess.plus(excess)).plus(excess.shiftLeft(4)))

	var out element
	for i, limb := range limbs {
		out.limb[i], out.max = limb.op, max(out.max, limb.max)
	}
	return out
}
