package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func fieldKernels() {
	binaryKernel("feAdd", add)
	binaryKernel("feSub", sub)
	binaryKernel("feMul", mul)
	squareEachKernel()
	selectKernel()
	reduceKernel()
}

func binaryKernel(name string, op func(a, b element) element) {
	begin(name, "out, a, b *byte")
	result := carry(op(at(pointer("a"), 0), at(pointer("b"), 0)))
	store(at(pointer("out"), 0), result)
	end()
}

// squareEachKernel has the elements as its inner loop, so that the processor
// overlaps their squarings instead of waiting on one chain.
func squareEachKernel() {
	begin("feSquareEach", "v *byte, count, times int")
	repeat("pass", argument("times"), func() {
		v := pointer("v")
		repeat("element", argument("count"), func() {
			store(at(v, 0), carry(square(at(v, 0))))
			ADDQ(U32(elementSize), v.Base)
		})
	})
	end()
}

func selectKernel() {
	begin("feSelect", "out, a, b *byte, mask uint8")
	KMOVW(Load(Param("mask"), GP32()), reg.K1)
	result := blend(reg.K1, at(pointer("a"), 0), at(pointer("b"), 0))
	store(at(pointer("out"), 0), result)
	end()
}

// reduceKernel relies on a stored element being below twice the prime p. Then
// q = (x + 19) >> 255 is 1 if x >= p and 0 if not, and x - qp is the low 255
// bits of x + 19q.
func reduceKernel() {
	begin("feReduce", "out, a *byte")
	x := load(at(pointer("a"), 0))

	q := broadcast(19)
	for _, limb := range x.limb {
		VPADDQ(limb, q, q)
		VPSRLQ(U8(limbBits), q, q)
	}

	excess := zero()
	VPMADD52LUQ_BCST(constant(19), q, excess)
	for _, limb := range x.limb {
		VPADDQ(excess, limb, limb)
		VPSRLQ(U8(limbBits), limb, excess)
		VPANDQ_BCST(constant(limbMask), limb, limb)
	}
	store(at(pointer("out"), 0), x)
	end()
}
