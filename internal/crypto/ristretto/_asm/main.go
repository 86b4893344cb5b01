// Command _asm generates the AVX-512 kernels of package ristretto. Their Go
// declarations and contracts are in ../kernels_amd64.go.
//
// The only branches it emits close loops with public counts, and every address
// is an argument or the stack plus a public offset.
package main

import (
	"fmt"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
	"github.com/mmcloughlin/avo/x86"
)

// vectorSize is the size in bytes of eight 64-bit lanes.
const vectorSize = 64

func main() {
	ConstraintExpr("!purego")
	fieldKernels()
	pointKernels()
	sha512Kernel()
	Generate()
}

// begin starts a kernel. params needs only the names and sizes of the Go
// declaration, which go vet compares with it.
func begin(name, params string) {
	TEXT(name, 0, "func("+params+")")
}

func end() {
	VZEROUPPER()
	RET()
}

func argument(name string) reg.Register {
	return Load(Param(name), GP64())
}

func pointer(name string) Mem {
	return Mem{Base: argument(name)}
}

// repeat runs body as many times as count says, which must be at least once.
// It consumes count.
func repeat(label string, count reg.Register, body func()) {
	Label(label)
	body()
	DECQ(count)
	JNZ(LabelRef(label))
}

var constants = map[uint64]Mem{}

// constant returns a read-only word that holds x, for broadcasting.
func constant(x uint64) Mem {
	if _, ok := constants[x]; !ok {
		constants[x] = ConstData(fmt.Sprintf("x%x", x), U64(x))
	}
	return constants[x]
}

func broadcast(x uint64) reg.VecVirtual {
	v := ZMM()
	VPBROADCASTQ(constant(x), v)
	return v
}

func zero() reg.VecVirtual {
	v := ZMM()
	xor, err := x86.VPXORQ(v, v, v)
	if err != nil {
		panic(err)
	}
	// Otherwise avo takes v to be live from the start of the kernel.
	xor.CancellingInputs = true
	Instruction(xor)
	return v
}

// inRegister returns x, loading it first if it is in memory.
func inRegister(x Op) Op {
	if !IsMem(x) {
		return x
	}
	v := ZMM()
	VMOVDQU64(x, v)
	return v
}
