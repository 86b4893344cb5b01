package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// wide is the size in bytes of the same word of four messages.
const wide = 32

// sha512Fours takes four messages of one block at a time, with AVX2.
func sha512Fours() {
	initial, k := table("sha512Initial", rootsOfPrimes(2, 8)...), table("sha512K", rootsOfPrimes(3, 80)...)
	swap := table[U64]("swap64", 0x0001020304050607, 0x08090a0b0c0d0e0f, 0x0001020304050607, 0x08090a0b0c0d0e0f)

	TEXT("sha512Fours", 0, "func(out, padded *byte, blocks, groups int)")
	out, in, schedule := pointer("out"), pointer("padded"), Mem{Base: GP64()}
	LEAQ(AllocLocal(81*wide).Offset(wide), schedule.Base)
	ANDQ(I8(-wide), schedule.Base)
	repeat("four", Load(Param("groups"), GP64()), func() {
		for word := 0; word < 16; word += 4 {
			var rows [4]Op
			for message := range rows {
				rows[message] = load(in.Offset(128*message + 8*word))
			}
			for i, column := range transpose(rows) {
				VMOVDQU(apply(VPSHUFB, swap, column), schedule.Offset((word+i)*wide))
			}
		}
		extend(schedule)
		state := rounds(initial, k, schedule)
		for word := 0; word < 8; word += 4 {
			for message, row := range transpose([4]Op(state[word:])) {
				VPADDQ(initial.Offset(8*word), row, row)
				VMOVDQU(apply(VPSHUFB, swap, row), out.Offset(64*message+8*word))
			}
		}
		ADDQ(U32(4*128), in.Base)
		ADDQ(U32(4*64), out.Base)
	})
	VZEROUPPER()
	RET()
}

// apply emits an instruction that writes a new register.
func apply(instruction func(...Op), operands ...Op) Op {
	out := YMM()
	instruction(append(operands, out)...)
	return out
}

func load(at Mem) Op {
	v := YMM()
	VMOVDQU(at, v)
	return v
}

func xor(o ...Op) { VPXOR(o[0], o[1], o[2]) }
func and(o ...Op) { VPAND(o[0], o[1], o[2]) }

func transpose(rows [4]Op) (columns [4]Op) {
	for i, unpack := range []func(...Op){VPUNPCKLQDQ, VPUNPCKHQDQ} {
		first, second := apply(unpack, rows[1], rows[0]), apply(unpack, rows[3], rows[2])
		columns[i], columns[i+2] = YMM(), YMM()
		VPERM2I128(U8(0x20), second, first, columns[i])
		VPERM2I128(U8(0x31), second, first, columns[i+2])
	}
	return columns
}

// mix returns the XOR of x shifted right by each of some counts, and left by what the first
// few of them lack of 64, which makes those rotations.
func mix(x Op, rotations int, counts ...U8) Op {
	var sum Op
	for i, count := range counts {
		term := apply(VPSRLQ, count, x)
		if i < rotations {
			VPXOR(apply(VPSLLQ, 64-count, x), term, term)
		}
		if i > 0 {
			VPXOR(sum, term, term)
		}
		sum = term
	}
	return sum
}

func cursor(start Mem) Mem {
	at := Mem{Base: GP64()}
	LEAQ(start, at.Base)
	return at
}

func extend(schedule Mem) {
	w := cursor(schedule)
	// The two newest words stay in registers.
	newest := []Op{load(w.Offset(14 * wide)), load(w.Offset(15 * wide))}
	repeat("extend", constant(32), func() {
		for t, word := range newest {
			sum := apply(VPADDQ, w.Offset(t*wide), mix(load(w.Offset((t+1)*wide)), 2, 1, 8, 7))
			VPADDQ(w.Offset((t+9)*wide), sum, sum)
			VPADDQ(mix(word, 2, 19, 61, 6), sum, word)
			VMOVDQU(word, w.Offset((t+16)*wide))
		}
		ADDQ(U8(2*wide), w.Base)
	})
}

// rounds returns the working variables at their end. After 8 they are back in their first registers.
func rounds(initial, constants, schedule Mem) []Op {
	var v []Op
	for i := range 8 {
		v = append(v, apply(VPBROADCASTQ, initial.Offset(8*i)))
	}
	k, w := cursor(constants), cursor(schedule)
	// What is a XOR b in one round is b XOR c in the next.
	differences := []reg.VecVirtual{YMM(), YMM()}
	VPXOR(v[1], v[2], differences[0])
	repeat("rounds", constant(10), func() {
		for t := range 8 {
			a, b, d, e, f, g, h := v[0], v[1], v[3], v[4], v[5], v[6], v[7]
			VPADDQ(apply(VPADDQ, w.Offset(t*wide), apply(VPBROADCASTQ, k.Offset(8*t))), h, h)
			VPADDQ(apply(xor, g, apply(and, e, apply(xor, f, g))), h, h)
			VPADDQ(mix(e, 3, 14, 18, 41), h, h)
			VPADDQ(h, d, d)
			bc, ab := differences[t%2], differences[1-t%2]
			VPXOR(a, b, ab)
			VPADDQ(apply(xor, b, apply(and, ab, bc)), h, h)
			VPADDQ(mix(a, 3, 28, 34, 39), h, h)
			v = append([]Op{h}, v[:7]...)
		}
		ADDQ(U8(8*8), k.Base)
		ADDQ(U32(8*wide), w.Base)
	})
	return v
}
