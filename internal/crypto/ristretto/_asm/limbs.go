package main

import (
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

const (
	limbBits    = 51
	limbMask    = 1<<limbBits - 1
	elementSize = 5 * vectorSize

	// maxStored bounds every limb that enters or leaves a kernel.
	maxStored = 1<<limbBits + 1<<18 - 1
	// maxFactor is the largest factor that IFMA does not truncate.
	maxFactor = 1<<52 - 1
)

// prime is 2^255 - 19 in limbs.
var prime = [5]uint64{limbMask - 18, limbMask, limbMask, limbMask, limbMask}

// An element is eight field elements in radix 2^51, in registers or memory.
//
// max bounds every limb. Each operation derives its result's bound from those
// of its operands, and stops the generator if a lane could overflow, underflow
// or be truncated. So the kernels are right for all limbs up to maxStored, and
// carries can be left out wherever the generator allows.
type element struct {
	limb [5]Op
	max  uint64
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
		x.limb[i] = m.Offset(n*elementSize + i*vectorSize)
	}
	return x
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
	move(dst, x)
}

func move(dst, x element) {
	for i, limb := range load(x).limb {
		VMOVDQU64(limb, dst.limb[i])
	}
}

// A frame hands out stack space, since avo does not spill registers.
type frame struct {
	base       Mem
	used, size int
}

// newFrame reserves room for size elements. It aligns them to cache lines,
// which Go's stacks do not.
func newFrame(size int) *frame {
	base := GP64()
	LEAQ(AllocLocal(size*elementSize+vectorSize).Offset(vectorSize-1), base)
	ANDQ(I8(-vectorSize), base)
	return &frame{base: Mem{Base: base}, size: size}
}

func (f *frame) spill(x element) element {
	if f.used == f.size {
		panic("the frame is too small")
	}
	slot := at(f.base, f.used)
	f.used++
	slot.max = x.max
	move(slot, x)
	return slot
}

func add(a, b element) element {
	sum := element{max: boundOf(1, a.max, b.max)}
	for i := range sum.limb {
		sum.limb[i] = ZMM()
		VPADDQ(b.limb[i], inRegister(a.limb[i]), sum.limb[i])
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
		diff.limb[i] = ZMM()
		VPADDQ_BCST(constant(multiple*prime[i]), inRegister(a.limb[i]), diff.limb[i])
		VPSUBQ(b.limb[i], diff.limb[i], diff.limb[i])
	}
	return diff
}

// blend returns a in the lanes whose bit is set in mask, and b in the others.
// It masks only a move between registers, as a masked load might skip a cache line.
func blend(mask Op, a, b element) element {
	out := element{max: max(a.max, b.max)}
	for i := range out.limb {
		out.limb[i] = ZMM()
		VMOVDQU64(b.limb[i], out.limb[i])
		VMOVDQU64(inRegister(a.limb[i]), mask, out.limb[i])
	}
	return out
}

// carry moves the excess of every limb to the next, all at once. The top limb's
// excess goes to the bottom times 19, since 2^255 = 19.
func carry(x element) element {
	x = load(x)
	out := element{max: boundOf(19, x.max>>limbBits, limbMask)}
	var excess [5]Op
	for i := range out.limb {
		excess[i], out.limb[i] = ZMM(), ZMM()
		VPSRLQ(U8(limbBits), x.limb[i], excess[i])
		VPANDQ_BCST(constant(limbMask), x.limb[i], out.limb[i])
	}
	VPMADD52LUQ_BCST(constant(19), excess[4], out.limb[0])
	for i := 1; i < 5; i++ {
		VPADDQ(excess[i-1], out.limb[i], out.limb[i])
	}
	return out
}

// A term is the low or the high 52 bits of the product of two limbs.
type term struct {
	a, b Op
	high bool
}

// A product lists the terms of a 10-limb product: product[s][k] holds those
// that limb k takes shifted left by s bits.
type product [3][10][]term

// include adds a*b*2^shift at limb k. IFMA splits a product at bit 52 and limbs
// are 51 bits apart, so the high half counts twice in limb k+1.
func (p *product) include(a, b Op, k, shift int) {
	p[shift][k] = append(p[shift][k], term{a, b, false})
	p[shift+1][k+1] = append(p[shift+1][k+1], term{a, b, true})
}

// mul returns a*b, not carried.
func mul(a, b element) element {
	a, b = load(a), load(b)
	var p product
	for i := range a.limb {
		for j := range b.limb {
			p.include(a.limb[i], b.limb[j], i+j, 0)
		}
	}
	return p.sum(a.max, b.max)
}

// square returns a*a, not carried.
func square(a element) element {
	a = load(a)
	var p product
	for i := range a.limb {
		p.include(a.limb[i], a.limb[i], 2*i, 0)
		for j := range i {
			p.include(a.limb[i], a.limb[j], i+j, 1)
		}
	}
	return p.sum(a.max, a.max)
}

// sum adds up the terms, whose factors are at most maxA and maxB, and folds the
// upper five limbs onto the lower.
func (p *product) sum(maxA, maxB uint64) element {
	require(maxA <= maxFactor && maxB <= maxFactor, "a factor may exceed 52 bits")
	hi, lo := bits.Mul64(maxA, maxB)
	maxHigh := hi<<12 | lo>>52

	// Horner's rule over the shifts needs one register for each limb. Taking
	// the limbs in turn keeps dependent instructions apart.
	var limb [10]Op
	var bound [10]uint64
	for shift := len(p) - 1; shift >= 0; shift-- {
		for k := range limb {
			if limb[k] != nil {
				VPADDQ(limb[k], limb[k], limb[k])
				bound[k] = boundOf(2, bound[k], 0)
			}
		}
		for turn := range 5 {
			for k, terms := range p[shift] {
				require(len(terms) <= 5, "a term would be dropped")
				if turn >= len(terms) {
					continue
				}
				if limb[k] == nil {
					limb[k] = zero()
				}
				if t := terms[turn]; t.high {
					VPMADD52HUQ(t.a, t.b, limb[k])
					bound[k] = boundOf(1, bound[k], maxHigh)
				} else {
					VPMADD52LUQ(t.a, t.b, limb[k])
					bound[k] = boundOf(1, bound[k], maxFactor)
				}
			}
		}
	}

	var out element
	for k := range out.limb {
		VPMULLQ_BCST(constant(19), limb[k+5], limb[k+5])
		VPADDQ(limb[k+5], limb[k], limb[k])
		out.limb[k] = limb[k]
		out.max = max(out.max, boundOf(19, bound[k+5], bound[k]))
	}
	return out
}
