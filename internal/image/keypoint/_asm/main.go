// Command _asm generates the AVX2 blur of package keypoint. Its Go declaration
// and contract are in ../convolve_amd64.go.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	kernelBits = 15
	vectorSize = 32 // bytes
	vectors    = 2  // in each step
	sliceSize  = 24 // bytes in the header of a line
)

func main() {
	build.ConstraintExpr("!purego")
	build.TEXT("convolveAVX2", build.NOSPLIT, "func(out []uint64, k []uint64, lines [][]uint64)")
	out, last := build.Load(build.Param("out").Base(), build.GP64()), build.Load(build.Param("out").Len(), build.GP64())
	weights, taps := build.Load(build.Param("k").Base(), build.GP64()), build.Load(build.Param("k").Len(), build.GP64())
	lines := build.Load(build.Param("lines").Base(), build.GP64())
	build.SHLQ(operand.U8(3), last)
	build.SUBQ(operand.U8(vectors*vectorSize), last)

	half := build.YMM()
	build.VPCMPEQD(half, half, half)
	build.VPSRLD(operand.U8(31), half, half)
	build.VPSLLD(operand.U8(kernelBits-1), half, half)

	at := build.GP64()
	build.XORQ(at, at)
	vector := func(line reg.Register, i int) operand.Mem {
		return operand.Mem{Base: line, Index: at, Scale: 1, Disp: i * vectorSize}
	}

	build.Label("step")
	build.Comment("The last step overlaps the one before it.")
	build.CMPQ(at, last)
	build.CMOVQGT(last, at)
	weight, a, b, pair, tap := build.YMM(), build.GP64(), build.GP64(), build.GP64(), build.GP64()
	build.MOVQ(operand.Mem{Base: lines}, a)
	build.VPBROADCASTD(operand.Mem{Base: weights}, weight)
	var sums [vectors]reg.VecVirtual
	for i := range sums {
		sums[i] = build.YMM()
		build.VPMULLD(vector(a, i), weight, sums[i])
		build.VPADDD(half, sums[i], sums[i])
	}
	build.LEAQ(operand.Mem{Base: lines, Disp: sliceSize}, pair)
	build.MOVQ(operand.U32(1), tap)

	build.Label("tap")
	build.MOVQ(operand.Mem{Base: pair}, a)
	build.MOVQ(operand.Mem{Base: pair, Disp: sliceSize}, b)
	build.VPBROADCASTD(operand.Mem{Base: weights, Index: tap, Scale: 8}, weight)
	for i, sum := range sums {
		term := build.YMM()
		build.VMOVDQU(vector(a, i), term)
		build.VPADDD(vector(b, i), term, term)
		build.VPMULLD(weight, term, term)
		build.VPADDD(term, sum, sum)
	}
	build.ADDQ(operand.U8(2*sliceSize), pair)
	build.INCQ(tap)
	build.CMPQ(tap, taps)
	build.JLT(operand.LabelRef("tap"))

	for i, sum := range sums {
		build.VPSRLD(operand.U8(kernelBits), sum, sum)
		build.VMOVDQU(sum, vector(out, i))
	}
	build.CMPQ(at, last)
	build.LEAQ(operand.Mem{Base: at, Disp: vectors * vectorSize}, at)
	build.JLT(operand.LabelRef("step"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}
