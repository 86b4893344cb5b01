// Command _asm generates the assembly kernels of package ristretto, for one
// instruction set a run. Their contracts are in ../kernels.go.
//
// The only branches it emits close loops with public counts, and every address
// is an argument or the stack plus a public offset.
package main

import (
	"flag"
	"log"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layout of the Go types.
const (
	cacheLine   = 64
	rowSize     = 8 * (64 + 8)
	elementSize = 5 * rowSize
)

var (
	// cpu is the instruction set of this run, and suffix ends its kernels' names.
	cpu    instructionSet
	suffix string
	// stack belongs to the kernel being written.
	stack *frame
)

func main() {
	flag.StringVar(&suffix, "set", "", "the instruction set: IFMA or AVX2")
	flag.Parse()
	ConstraintExpr("!purego")
	switch suffix {
	case "IFMA":
		cpu = ifma{}
		sha512Kernel()
	case "AVX2":
		cpu = avx2{}
	default:
		log.Fatalf("there is no instruction set %q", suffix)
	}
	fieldKernels()
	pointKernels()
	lookupKernel()
	chooseKernel()
	Generate()
}

// begin starts a kernel. params needs only the names and sizes of the Go
// declaration, which go vet compares with it.
func begin(name, params string) {
	TEXT(name+suffix, 0, "func("+params+")")
	stack = nil
}

// beginOnLanes starts a kernel whose last parameter is its number of lanes.
func beginOnLanes(name, params string) {
	begin(name, params+", n int")
	stack = newFrame()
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

// overLanes runs body on one register's worth of lanes after another. Their
// work is independent, so the processor overlaps it. here moves the address of
// a row of 64-bit words to the lanes in hand.
func overLanes(body func(here func(Mem) Mem)) {
	lane, n := GP64(), argument("n")
	MOVQ(U32(0), lane)
	Label("lanes")
	body(func(m Mem) Mem { return m.Idx(lane, 8) })
	ADDQ(U8(cpu.lanes()), lane)
	CMPQ(lane, n)
	JLT(LabelRef("lanes"))
}

// A frame hands out stack space, since avo does not spill registers. It starts
// on a cache line, which Go's stacks do not.
type frame struct {
	base reg.Register
	used int
}

func newFrame() *frame {
	f := &frame{base: GP64()}
	LEAQ(AllocLocal(cacheLine).Offset(cacheLine-1), f.base)
	ANDQ(I8(-cacheLine), f.base)
	return f
}

// slot returns room for one register.
func (f *frame) slot() Mem {
	size := 8 * cpu.lanes()
	AllocLocal(size)
	f.used += size
	return Mem{Base: f.base, Disp: f.used - size}
}
