package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/x86"
)

// avx2 has conditions that are lanes of all ones or all zeros. Its multiplication
// is in halves.go.
type avx2 struct{}

var vectors = map[uint64]Mem{}

// vector returns read-only memory that holds x in every lane.
func vector(x uint64) Mem {
	if _, ok := vectors[x]; !ok {
		vectors[x] = GLOBL(fmt.Sprintf("x%x", x), RODATA|NOPTR)
		for lane := range cpu.lanes() {
			DATA(8*lane, U64(x))
		}
	}
	return vectors[x]
}

func (avx2) lanes() int                      { return 4 }
func (avx2) registers() int                  { return 16 }
func (avx2) register() Op                    { return YMM() }
func (avx2) broadcast(x uint64) Op           { return inRegister(vector(x)) }
func (avx2) move(from, to Op)                { VMOVDQU(from, to) }
func (avx2) xor(a, b, out Op)                { VPXOR(a, b, out) }
func (avx2) addConstant(x uint64, a, out Op) { VPADDQ(vector(x), a, out) }
func (avx2) andConstant(x uint64, a, out Op) { VPAND(vector(x), a, out) }
func (avx2) add19(a, sum Op)                 { VPADDQ(apply(VPMULUDQ, vector(19), a), sum, sum) }
func (avx2) blend(condition, a, out Op)      { VPBLENDVB(condition, a, out, out) }
func (avx2) equal(a, b Op) Op                { return apply(VPCMPEQQ, a, b) }
func (c avx2) negative(a Op) Op              { return apply(VPCMPGTQ, a, c.zero()) }

func (avx2) zero() Op {
	v := YMM()
	emitZeroing(x86.VPXOR(v, v, v))
	return v
}

// index gives the word n as its 32-bit halves, 2n and 2n+1.
func (c avx2) index(numbers Op) Op {
	halves := apply(VPADDQ, apply(VPSLLQ, U8(1), numbers), apply(VPSLLQ, U8(33), numbers))
	c.addConstant(1<<32, halves, halves)
	return halves
}

func (c avx2) pick(condition, index Op, row Mem, out Op) {
	picked := YMM()
	VPERMD(row, index, picked)
	c.blend(condition, picked, out)
}
