// This program generates the twins of package field's generic loops, which use MULX.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const size = 16

// An element is in two registers.
type element struct{ lo, hi reg.GPVirtual }

// pHigh holds the high word of p.
var pHigh reg.GPVirtual

func main() {
	ConstraintExpr("!purego")
	butterflies()
	scale()
	Generate()
}

func begin(name, signature string) {
	TEXT(name, NOSPLIT, signature)
	pHigh = GP64()
	MOVQ(I32(-28), pHigh)
}

func start(param string) Mem { return Mem{Base: Load(Param(param).Base(), GP64())} }

func butterflies() {
	begin("butterfliesMULX", "func(x [][2]uint64, gap, count int, w [][2]uint64)")
	low, w, gap := start("x"), start("w"), Load(Param("gap"), GP64())
	SHLQ(U8(4), gap)
	high := low.Idx(gap, 1)
	// skip leads from the end of a group's butterflies to the next group.
	groups, skip, left := AllocLocal(8), AllocLocal(8), GP64()
	MOVQ(Load(Param("w").Len(), GP64()), groups)
	Load(Param("count"), left)
	IMUL3Q(I32(-size), left, left)
	LEAQ(Mem{Base: left, Index: gap, Scale: 2}, left)
	MOVQ(left, skip)

	Label("group")
	Load(Param("count"), left)
	Label("butterfly")
	t, a := mul(high, w), load(low)
	store(sub(a, t), high)
	store(add(t, low), low)
	ADDQ(U8(size), low.Base)
	DECQ(left)
	JNZ(LabelRef("butterfly"))
	ADDQ(skip, low.Base)
	ADDQ(U8(size), w.Base)
	DECQ(groups)
	JNZ(LabelRef("group"))
	RET()
}

func scale() {
	begin("scaleMULX", "func(out, in *[2]uint64, n int, f *[2]uint64)")
	pointer := func(param string) Mem { return Mem{Base: Load(Param(param), GP64())} }
	out, in, f, n := pointer("out"), pointer("in"), pointer("f"), Load(Param("n"), GP64())
	Label("next")
	store(mul(in, f), out)
	ADDQ(U8(size), in.Base)
	ADDQ(U8(size), out.Base)
	DECQ(n)
	JNZ(LabelRef("next"))
	RET()
}

func load(at Mem) element {
	x := element{GP64(), GP64()}
	MOVQ(at, x.lo)
	MOVQ(at.Offset(8), x.hi)
	return x
}

func store(x element, at Mem) {
	MOVQ(x.lo, at)
	MOVQ(x.hi, at.Offset(8))
}

// product multiplies RDX by a word.
func product(word Op) element {
	x := element{GP64(), GP64()}
	MULXQ(word, x.lo, x.hi)
	return x
}

// mul is Element.Mul.
func mul(x, f Mem) element {
	MOVQ(x, reg.RDX)
	low, cross := product(f), product(f.Offset(8))
	MOVQ(x.Offset(8), reg.RDX)
	high := product(f.Offset(8))
	addMiddle := func(middle element) {
		ADDQ(middle.lo, low.hi)
		ADCQ(middle.hi, high.lo)
		ADCQ(U8(0), high.hi)
	}
	addMiddle(cross)
	addMiddle(product(f))

	MOVQ(pHigh, reg.RDX)
	first := product(low.lo)
	SUBQ(first.lo, low.hi)
	second := product(low.hi) // which leaves the borrow alone
	ADCQ(first.hi, second.lo)
	ADCQ(U8(0), second.hi)
	return sub(high, second)
}

// sub overwrites x.
func sub(x, y element) element {
	SUBQ(y.lo, x.lo)
	SBBQ(y.hi, x.hi)
	return addPIfBorrowed(x)
}

// add overwrites x, which it takes as x - p + y. That is under 0 if the last step does not carry.
func add(x element, y Mem) element {
	SUBQ(U8(1), x.lo)
	SBBQ(pHigh, x.hi)
	ADDQ(y, x.lo)
	ADCQ(y.Offset(8), x.hi)
	CMC()
	return addPIfBorrowed(x)
}

// addPIfBorrowed takes the low word of p, which is 1, from the borrow itself.
func addPIfBorrowed(x element) element {
	high := GP64()
	MOVL(U32(0), high.As32())
	CMOVQCS(pHigh, high)
	ADCQ(U8(0), x.lo)
	ADCQ(high, x.hi)
	return x
}
