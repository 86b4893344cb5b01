package main

import (
	"fmt"
	"math/bits"
	"slices"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// Both kernels here read the whole of their table, whatever is chosen from it.

const (
	// tableSize is the number of multiples that lookup chooses among.
	tableSize = 8
	// A shelf of a menu has a row of shelfWidth words for each limb of an affine addend.
	shelfWidth = 8
	shelfRow   = 8 * shelfWidth
	shelfSize  = 3 * 5 * shelfRow
)

// identity is the addend that remains where nothing is chosen.
var identity = [4]uint64{1, 1, 0, 2}

// narrow makes the address of a row of words into that of a row of smaller numbers.
func narrow(m Mem, size uint8) Mem { return m.Idx(m.Index, size) }

func lookupKernel() {
	beginOnLanes("pointLookup", "out, table, digits *byte")
	outs, tables, allDigits := pointer("out"), pointer("table"), pointer("digits")
	overLanes(func(here func(Mem) Mem) {
		digits := cpu.register()
		VPMOVSXBQ(narrow(here(allDigits), 1), digits)
		sign, magnitude := spread(apply(VPSRLQ, U8(63), digits)), cpu.register()
		cpu.xor(sign, digits, magnitude)
		VPSUBQ(sign, magnitude, magnitude)
		negative, out := cpu.negative(digits), addendAt(here(outs))

		// Negating a point swaps Y+X with Y-X, and negates T.
		sum, diff := lookupPair(here(tables), magnitude, 0)
		for i := range sum.limb {
			was := cpu.register()
			cpu.move(sum.limb[i], was)
			cpu.blend(negative, diff.limb[i], sum.limb[i])
			cpu.blend(negative, was, diff.limb[i])
		}
		store(out.sum, sum)
		store(out.diff, diff)

		t2d, z2 := lookupPair(here(tables), magnitude, 2)
		store(out.z2, z2)
		zero := cpu.zero()
		minus := carry(sub(element{limb: [5]Op{zero, zero, zero, zero, zero}}, t2d))
		store(out.t2d, blend(negative, minus, t2d))
	})
	end()
}

// lookupPair returns the elements first and first+1 of the addend for magnitude.
// Two are as many as every instruction set has registers for.
func lookupPair(table Mem, magnitude Op, first int) (a, b element) {
	pair := [2]element{small(identity[first]), small(identity[first+1])}
	entry, count, multiple := table, GP64(), cpu.zero()
	entry.Base = GP64()
	MOVQ(table.Base, entry.Base)
	MOVQ(U32(tableSize), count)
	repeat(fmt.Sprint("entry", first), count, func() {
		cpu.addConstant(1, multiple, multiple)
		match := cpu.equal(multiple, magnitude)
		for n, x := range pair {
			for i, limb := range x.limb {
				cpu.blend(match, at(entry, first+n).limb[i], limb)
			}
		}
		ADDQ(U32(4*elementSize), entry.Base)
	})
	return pair[0], pair[1]
}

func chooseKernel() {
	beginOnLanes("pointChoose", "out *byte, menu []byte, choices *byte")
	outs, allChoices := pointer("out"), pointer("choices")
	overLanes(func(here func(Mem) Mem) {
		choices := cpu.register()
		VPMOVZXWQ(narrow(here(allChoices), 2), choices)
		index := cpu.index(choices)
		wanted := apply(VPSRLQ, U8(bits.TrailingZeros(uint(cpu.lanes()))), choices)
		for which := range slices.Chunk([]int{0, 1, 2}, (cpu.registers()-6)/5) {
			for n, x := range chooseElements(which, index, wanted) {
				store(at(here(outs), which[n]), x)
			}
		}
	})
	end()
}

// chooseElements goes through the menu a register's worth of entries at a time.
// Each lane keeps its pick from the wanted one of those.
func chooseElements(which []int, index, wanted Op) []element {
	var chosen []element
	for _, n := range which {
		chosen = append(chosen, small(identity[n]))
	}
	shelf, passed := Mem{Base: Load(Param("menu").Base(), GP64())}, cpu.zero()
	repeat(fmt.Sprint("shelf", which[0]), Load(Param("menu").Len(), GP64()), func() {
		for entry := 0; entry < shelfWidth; entry += cpu.lanes() {
			match := cpu.equal(passed, wanted)
			cpu.addConstant(1, passed, passed)
			for n, x := range chosen {
				for i, limb := range x.limb {
					cpu.pick(match, index, shelf.Offset((5*which[n]+i)*shelfRow+8*entry), limb)
				}
			}
		}
		ADDQ(U32(shelfSize), shelf.Base)
	})
	return chosen
}
