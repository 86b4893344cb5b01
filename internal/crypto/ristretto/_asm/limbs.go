package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	limbBits = 51
	limbMask = 1<<limbBits - 1

	// maxStored bounds every limb that enters or leaves a kernel.
	maxStored = 1<<limbBits + 1<<18 - 1
)

// prime is 2^255 - 19 in limbs.
var prime = [5]uint64{limbMask - 18, limbMask, limbMask, limbMask, limbMask}

// An element is one field element to a lane, in radix 2^51, in registers or
// memory.
//
// max bounds every limb. Each operation derives its result's bound from those
// of its operands, and stops the generator if a lane could overflow, underflow
// or be truncated. So the kernels are right for all limbs up to maxStored, and
// carries can be left out wherever the generator allows.
type element struct {
	limb [5]Op
	max  uint64
	// halves, if not nil, is the same value as AVX2 multiplies it.
	halves *halves
}

func require(ok bool, what string) {
	if !ok {
		panic("limb bound: " + what)
	}
}

// boundOf returns a*b + c, which must fit a lane.
func boundOf(a, b, c uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sum, carry := bits.Add64(lo, c, 0)
	require(hi == 0 && carry == 0, "a lane may overflow")
	return sum
}

// at returns the nth element of the array or struct at m.
func at(m Mem, n int) element {
	x := element{max: maxStored}
	for i := range x.limb {
		x.limb[i] = m.Offset(n*elementSize + i*rowSize)
	}
	return x
}

// small returns n in fresh registers. Its bound lets any stored element
// overwrite it.
func small(n uint64) element {
	limbs := [5]Op{cpu.broadcast(n), cpu.zero(), cpu.zero(), cpu.zero(), cpu.zero()}
	return element{limb: limbs, max: maxStored}
}

func load(x element) element {
	for i := range x.limb {
		x.limb[i] = inRegister(x.limb[i])
	}
	return x
}

// store writes a result where the caller can see it.
func store(dst, x element) {
	require(x.max <= maxStored, "a result is not carried")
	for i, limb := range x.limb {
		cpu.move(inRegister(limb), dst.limb[i])
	}
}

// spill moves x to the stack, unless it is in memory already.
func spill(x element) element {
	for i, limb := range x.limb {
		if !IsMem(limb) {
			x.limb[i] = stack.slot()
			cpu.move(limb, x.limb[i])
		}
	}
	return x
}

// hold keeps x through one multiplication, in registers if there are enough.
func hold(x element) element {
	if cpu.registers() < 32 {
		return spill(x)
	}
	return x
}

func add(a, b element) element {
	sum := element{max: boundOf(1, a.max, b.max)}
	for i := range sum.limb {
		sum.limb[i] = apply(VPADDQ, b.limb[i], inRegister(a.limb[i]))
	}
	return sum
}

// sub returns a - b plus a multiple of the prime that keeps all limbs positive.
func sub(a, b element) element {
	multiple := uint64(2)
	for boundOf(multiple, prime[0], 0) < b.max {
		multiple *= 2
	}
	diff := element{max: boundOf(multiple, limbMask, a.max)}
	for i := range diff.limb {
		diff.limb[i] = cpu.register()
		cpu.addConstant(multiple*prime[i], inRegister(a.limb[i]), diff.limb[i])
		VPSUBQ(b.limb[i], diff.limb[i], diff.limb[i])
	}
	return diff
}

// blend returns a in the lanes where the condition holds, and b in the others.
func blend(condition Op, a, b element) element {
	out := element{max: max(a.max, b.max)}
	for i := range out.limb {
		out.limb[i] = cpu.register()
		cpu.move(b.limb[i], out.limb[i])
		cpu.blend(condition, a.limb[i], out.limb[i])
	}
	return out
}

// carry moves the excess of every limb to the next, all at once. The top limb's
// excess goes to the bottom times 19, since 2^255 = 19.
func carry(x element) element {
	out := element{max: boundOf(19, x.max>>limbBits, limbMask)}
	var excess Op
	for i, limb := range x.limb {
		limb, out.limb[i] = inRegister(limb), cpu.register()
		cpu.andConstant(limbMask, limb, out.limb[i])
		if i > 0 {
			VPADDQ(excess, out.limb[i], out.limb[i])
		}
		excess = apply(VPSRLQ, U8(limbBits), limb)
	}
	cpu.add19(excess, out.limb[0])
	return out
}

// reduce returns the one form of x that is below the prime p and has limbs below
// 2^51.
//
// A stored element is below 2p. So q = (x + 19) >> 255 is 1 if x >= p and 0 if
// not, and x - qp is the low 255 bits of x + 19q.
func reduce(x element) element {
	require(x.max <= maxStored, "a value may be twice the prime")
	x = load(x)
	q := cpu.broadcast(19)
	for _, limb := range x.limb {
		VPADDQ(limb, q, q)
		VPSRLQ(U8(limbBits), q, q)
	}

	excess := cpu.zero()
	cpu.add19(q, excess)
	for _, limb := range x.limb {
		VPADDQ(excess, limb, limb)
		VPSRLQ(U8(limbBits), limb, excess)
		cpu.andConstant(limbMask, limb, limb)
	}
	x.max = limbMask
	return x
}
