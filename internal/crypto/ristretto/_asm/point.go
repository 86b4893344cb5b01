package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The formulas are the complete ones of Hisil, Wong, Carter and Dawson,
// "Twisted Edwards Curves Revisited", for a = -1. Points rest in completed
// coordinates, so each kernel first computes those extended coordinates that it
// needs: X = eh, Y = gf, Z = fh and T = eg.

// tableSize is the number of multiples that lookup chooses among.
const tableSize = 8

// A point is (x, y) = (e/f, g/h).
type point struct{ e, f, g, h element }

func pointAt(m Mem) point {
	return point{at(m, 0), at(m, 1), at(m, 2), at(m, 3)}
}

// An addend is (Y+X, Y-X, 2Z, 2dT).
type addend struct{ sum, diff, z2, t2d element }

func addendAt(m Mem) addend {
	return addend{at(m, 0), at(m, 1), at(m, 2), at(m, 3)}
}

func pointKernels() {
	doubleKernel()
	addKernel()
	addendKernel()
	lookupKernel()
}

// doubleKernel orders its steps so that an independent multiplication follows
// each one, across iterations too, and hides its latency. It multiplies X by Y
// because the usual (X+Y)² needs a further carry, and is no faster.
func doubleKernel() {
	begin("pointDouble", "p *byte, times int")
	p, stack := pointAt(pointer("p")), newFrame(4)
	repeat("double", argument("times"), func() {
		y := stack.spill(carry(mul(p.g, p.f)))
		x := stack.spill(carry(mul(p.e, p.h)))
		z := stack.spill(carry(mul(p.f, p.h)))

		yy := square(y)
		xx := square(x)
		store(p.g, carry(add(yy, xx)))
		f := stack.spill(sub(yy, xx))
		store(p.f, carry(f))
		xy := mul(x, y)
		store(p.e, carry(add(xy, xy)))
		zz := square(z)
		store(p.h, carry(sub(add(zz, zz), f)))
	})
	end()
}

func addKernel() {
	begin("pointAdd", "p, q *byte")
	p, q, stack := pointAt(pointer("p")), addendAt(pointer("q")), newFrame(4)

	y := mul(p.g, p.f)
	x := mul(p.e, p.h)
	sum := stack.spill(carry(add(y, x)))
	diff := stack.spill(carry(sub(y, x)))
	z := stack.spill(carry(mul(p.f, p.h)))
	t := stack.spill(carry(mul(p.e, p.g)))

	a := mul(sum, q.sum)
	b := mul(diff, q.diff)
	store(p.g, carry(add(a, b)))
	store(p.e, carry(sub(a, b)))
	d := mul(z, q.z2)
	c := mul(t, q.t2d)
	store(p.f, carry(add(d, c)))
	store(p.h, carry(sub(d, c)))
	end()
}

func addendKernel() {
	begin("pointAddend", "out, p, d2 *byte")
	out, p := addendAt(pointer("out")), pointAt(pointer("p"))

	store(out.t2d, carry(mul(p.e, p.g)))
	y := mul(p.g, p.f)
	x := mul(p.e, p.h)
	store(out.sum, carry(add(y, x)))
	store(out.diff, carry(sub(y, x)))
	z := mul(p.f, p.h)
	store(out.z2, carry(add(z, z)))
	store(out.t2d, carry(mul(out.t2d, at(pointer("d2"), 0))))
	end()
}

// lookupKernel reads the whole table with unmasked loads, whatever the digits.
func lookupKernel() {
	begin("pointLookup", "out, table, digits *byte")
	digits, magnitude := ZMM(), ZMM()
	VPMOVSXBQ(pointer("digits"), digits)
	VPABSQ(digits, magnitude)

	// The identity, (1, 1, 2, 0), remains where the digit is zero.
	q := addend{small(1), small(1), small(2), small(0)}
	table, count, multiple := pointer("table"), GP64(), zero()
	MOVQ(U32(tableSize), count)
	repeat("entry", count, func() {
		match := ZMM()
		VPADDQ_BCST(constant(1), multiple, multiple)
		VPCMPEQQ(multiple, magnitude, reg.K1)
		VPMOVM2Q(reg.K1, match)
		for n, x := range []element{q.sum, q.diff, q.z2, q.t2d} {
			for i, limb := range x.limb {
				// limb = match ? entry : limb
				VPTERNLOGQ(U8(0xb8), at(table, n).limb[i], match, limb)
			}
		}
		ADDQ(U32(4*elementSize), table.Base)
	})

	// Negating a point swaps Y+X with Y-X, and negates T.
	out, negative := addendAt(pointer("out")), reg.K1
	VPMOVQ2M(digits, negative)
	store(out.sum, blend(negative, q.diff, q.sum))
	store(out.diff, blend(negative, q.sum, q.diff))
	store(out.z2, q.z2)
	store(out.t2d, blend(negative, carry(sub(small(0), q.t2d)), q.t2d))
	end()
}

// small returns n in fresh registers. Its bound lets any stored element
// overwrite it.
func small(n uint64) element {
	return element{[5]Op{broadcast(n), zero(), zero(), zero(), zero()}, maxStored}
}
