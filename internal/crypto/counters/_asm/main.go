// This program generates the AVX2 twins of package lanes' generic functions.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The instructions for counters of one width.
type width struct {
	bytes           uint8
	add, sub, equal func(...operand.Op)
}

var widths = []width{
	{1, build.VPADDB, build.VPSUBB, build.VPCMPEQB},
	{2, build.VPADDW, build.VPSUBW, build.VPCMPEQW},
	{4, build.VPADDD, build.VPSUBD, build.VPCMPEQD},
}

func main() {
	build.ConstraintExpr("!purego")

	build.TEXT("addIfAVX2", build.NOSPLIT, "func(w int, sum, a []byte, keep uint64)")
	keep := broadcast("keep")
	eachBlock([]string{"sum", "a"}, func(w width, v reg.VecVirtual, at []operand.Mem) {
		build.VPAND(at[1], keep, v)
		w.add(at[0], v, v)
	})

	build.TEXT("subtractAVX2", build.NOSPLIT, "func(w int, out, a, b []byte)")
	eachBlock([]string{"out", "a", "b"}, func(w width, v reg.VecVirtual, at []operand.Mem) {
		build.VMOVDQU(at[1], v)
		w.sub(at[2], v, v)
	})

	build.TEXT("differAVX2", build.NOSPLIT, "func(w int, out, symbols, valid []byte, xs uint64)")
	xs := broadcast("xs")
	eachBlock([]string{"out", "symbols", "valid"}, func(w width, v reg.VecVirtual, at []operand.Mem) {
		w.equal(at[1], xs, v)
		build.VPANDN(at[2], v, v)
	})

	build.Generate()
}

func broadcast(param string) reg.VecVirtual {
	v := build.YMM()
	build.VMOVQ(build.Load(build.Param(param), build.GP64()), v.AsX())
	build.VPBROADCASTQ(v.AsX(), v)
	return v
}

// eachBlock emits a loop for each width, which stores in the first list what body
// leaves in v. It branches only on the width and the length.
func eachBlock(lists []string, body func(w width, v reg.VecVirtual, at []operand.Mem)) {
	given, i := build.Load(build.Param("w"), build.GP64()), build.Load(build.Param(lists[0]).Len(), build.GP64())
	var at []operand.Mem
	for _, list := range lists {
		at = append(at, operand.Mem{Base: build.Load(build.Param(list).Base(), build.GP64()), Index: i, Scale: 1})
	}
	for _, w := range widths {
		loop, next, v := fmt.Sprint("loop", w.bytes), fmt.Sprint("not", w.bytes), build.YMM()
		build.CMPQ(given, operand.U8(w.bytes))
		build.JNE(operand.LabelRef(next))
		build.Label(loop)
		build.SUBQ(operand.U8(32), i)
		build.JB(operand.LabelRef(next))
		body(w, v, at)
		build.VMOVDQU(v, at[0])
		build.JMP(operand.LabelRef(loop))
		build.Label(next)
	}
	build.VZEROUPPER()
	build.RET()
}
