package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

func fieldKernels() {
	binaryKernel("feAdd", add)
	binaryKernel("feSub", sub)
	binaryKernel("feMul", cpu.mul)
	iteratedKernel("feSquare", func(out, a Mem) { store(at(out, 0), carry(cpu.square(at(a, 0)))) })
	selectKernel()
	unaryKernel("feReduce", func(out Mem, a element) { store(at(out, 0), reduce(a)) })
	unaryKernel("feIsNegative", isNegative)
	unaryKernel("feIsZero", isZero)
}

func unaryKernel(name string, op func(out Mem, a element)) {
	beginOnLanes(name, "out, a *byte")
	out, a := pointer("out"), pointer("a")
	overLanes(func(here func(Mem) Mem) { op(here(out), at(here(a), 0)) })
	end()
}

func binaryKernel(name string, op func(a, b element) element) {
	beginOnLanes(name, "out, a, b *byte")
	out, a, b := pointer("out"), pointer("a"), pointer("b")
	overLanes(func(here func(Mem) Mem) {
		store(at(here(out), 0), carry(op(at(here(a), 0), at(here(b), 0))))
	})
	end()
}

// iteratedKernel applies step to a, and then again and again to its result. The
// lanes are its inner loop, so that the processor need not wait on one chain.
func iteratedKernel(name string, step func(out, a Mem)) {
	beginOnLanes(name, "out, a *byte, times int")
	out, a := pointer("out"), pointer("a")
	repeat("pass", argument("times"), func() {
		overLanes(func(here func(Mem) Mem) { step(here(out), here(a)) })
		MOVQ(out.Base, a.Base)
	})
	end()
}

func selectKernel() {
	beginOnLanes("feSelect", "out, where, a, b *byte")
	out, where, a, b := pointer("out"), pointer("where"), pointer("a"), pointer("b")
	overLanes(func(here func(Mem) Mem) {
		condition := cpu.negative(inRegister(here(where)))
		store(at(here(out), 0), blend(condition, at(here(a), 0), at(here(b), 0)))
	})
	end()
}

func isNegative(out Mem, a element) {
	low := reduce(a).limb[0]
	cpu.andConstant(1, low, low)
	cpu.move(spread(low), out)
}

// isZero relies on the sum of reduced limbs being zero only if they all are, and
// far below 2^63.
func isZero(out Mem, a element) {
	x, sum := reduce(a), cpu.broadcast(1<<64-1)
	for _, limb := range x.limb {
		VPADDQ(limb, sum, sum)
	}
	cpu.move(spread(apply(VPSRLQ, U8(63), sum)), out)
}

// spread turns 1 into all ones, and leaves 0.
func spread(bit Op) Op { return apply(VPSUBQ, bit, cpu.zero()) }
