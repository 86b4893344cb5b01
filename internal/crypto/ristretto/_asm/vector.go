package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/ir"
	. "github.com/mmcloughlin/avo/operand"
)

// An instructionSet is all that one back end does differently from another.
// Everything works on 64-bit lanes, and the last operand is the one written.
type instructionSet interface {
	// lanes is the number of lanes in a register.
	lanes() int
	// registers is the number of vector registers.
	registers() int
	register() Op
	zero() Op
	broadcast(x uint64) Op
	move(from, to Op)
	xor(a, b, out Op)
	addConstant(x uint64, a, out Op)
	andConstant(x uint64, a, out Op)
	// add19 adds 19 times a, which is below 2^32, to sum.
	add19(a, sum Op)

	// equal and negative return a condition for blend and pick.
	equal(a, b Op) Op
	negative(a Op) Op
	// blend sets out = a in the lanes where the condition holds. It reads all of
	// a whatever the condition.
	blend(condition, a, out Op)
	// index turns numbers into what pick needs, and pick is a blend of the words
	// of row that those numbers, modulo lanes(), select.
	index(numbers Op) Op
	pick(condition, index Op, row Mem, out Op)

	// maxFactor bounds the limbs that mul and square can take.
	maxFactor() uint64
	// factor sets x aside in the form that mul wants, to be used any number of times.
	factor(x element) element
	// mul and square return products that are not carried.
	mul(a, b element) element
	square(a element) element
}

// inRegister returns x, loading it first if it is in memory.
func inRegister(x Op) Op {
	if !IsMem(x) {
		return x
	}
	v := cpu.register()
	cpu.move(x, v)
	return v
}

// apply returns the result of a three-operand instruction in a fresh register.
func apply(instruction func(...Op), a, b Op) Op {
	out := cpu.register()
	instruction(a, b, out)
	return out
}

// emitZeroing emits the XOR of a register with itself. Without the mark, avo
// takes the register to be live from the start of the kernel.
func emitZeroing(xor *ir.Instruction, err error) {
	if err != nil {
		panic(err)
	}
	xor.CancellingInputs = true
	build.Instruction(xor)
}
