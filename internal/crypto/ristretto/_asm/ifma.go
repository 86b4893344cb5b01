package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/x86"
)

// ifma is AVX-512 F, DQ and IFMA. Its conditions are mask registers. They mask
// only instructions between registers, as a masked load might skip a cache line.
type ifma struct{}

// max52 is the largest factor that IFMA does not truncate, and the largest half of a product.
const max52 = 1<<52 - 1

var words = map[uint64]Mem{}

// word returns a read-only word that holds x, for broadcasting.
func word(x uint64) Mem {
	if _, ok := words[x]; !ok {
		words[x] = ConstData(fmt.Sprintf("x%x", x), U64(x))
	}
	return words[x]
}

func (ifma) lanes() int                      { return 8 }
func (ifma) registers() int                  { return 32 }
func (ifma) register() Op                    { return ZMM() }
func (ifma) move(from, to Op)                { VMOVDQU64(from, to) }
func (ifma) xor(a, b, out Op)                { VPXORQ(a, b, out) }
func (ifma) addConstant(x uint64, a, out Op) { VPADDQ_BCST(word(x), a, out) }
func (ifma) andConstant(x uint64, a, out Op) { VPANDQ_BCST(word(x), a, out) }
func (ifma) add19(a, sum Op)                 { VPMADD52LUQ_BCST(word(19), a, sum) }
func (ifma) blend(condition, a, out Op)      { VMOVDQU64(inRegister(a), condition, out) }
func (ifma) index(numbers Op) Op             { return numbers }

func (ifma) zero() Op {
	v := ZMM()
	emitZeroing(x86.VPXORQ(v, v, v))
	return v
}

func (ifma) broadcast(x uint64) Op {
	v := ZMM()
	VPBROADCASTQ(word(x), v)
	return v
}

func (ifma) equal(a, b Op) Op {
	condition := K()
	VPCMPEQQ(a, b, condition)
	return condition
}

func (ifma) negative(a Op) Op {
	condition := K()
	VPMOVQ2M(a, condition)
	return condition
}

func (ifma) pick(condition, index Op, row Mem, out Op) {
	VPERMQ(inRegister(row), index, condition, out)
}

func (ifma) maxFactor() uint64        { return max52 }
func (ifma) factor(x element) element { return spill(x) }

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

func (ifma) mul(a, b element) element {
	a, b = load(a), load(b)
	var p product
	for i := range a.limb {
		for j := range b.limb {
			p.include(a.limb[i], b.limb[j], i+j, 0)
		}
	}
	return p.sum(a.max, b.max)
}

func (ifma) square(a element) element {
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
	require(maxA <= max52 && maxB <= max52, "a factor may exceed 52 bits")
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
					limb[k] = cpu.zero()
				}
				if t := terms[turn]; t.high {
					VPMADD52HUQ(t.a, t.b, limb[k])
					bound[k] = boundOf(1, bound[k], maxHigh)
				} else {
					VPMADD52LUQ(t.a, t.b, limb[k])
					bound[k] = boundOf(1, bound[k], max52)
				}
			}
		}
	}

	var out element
	for k := range out.limb {
		VPMULLQ_BCST(word(19), limb[k+5], limb[k+5])
		VPADDQ(limb[k+5], limb[k], limb[k])
		out.limb[k] = limb[k]
		out.max = max(out.max, boundOf(19, bound[k+5], bound[k]))
	}
	return out
}
