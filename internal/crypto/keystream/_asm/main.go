// This program generates ChaCha20's block function with AVX2, for six blocks at a time. A
// register holds one row of the state of two blocks.
package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const pairs = 3

type pair [4]reg.VecVirtual

func main() {
	ConstraintExpr("!purego")
	byBytes := map[U8]Mem{16: rotation("rotate16", 2), 8: rotation("rotate8", 1)}
	counters := GLOBL("counters", RODATA|NOPTR) // each block's, less the first
	for i := range 2 * pairs {
		DATA(16*i, U64(i))
		DATA(16*i+8, U64(0))
	}

	TEXT("sixBlocks", NOSPLIT, "func(out *[384]byte, state *[64]byte)")
	out, state := Mem{Base: Load(Param("out"), GP64())}, Mem{Base: Load(Param("state"), GP64())}
	initial := func(n, row int) reg.VecVirtual {
		v := YMM()
		VBROADCASTI128(state.Offset(16*row), v)
		if row == 3 {
			VPADDD(counters.Offset(32*n), v, v)
		}
		return v
	}
	var all [pairs]pair
	for n := range all {
		for row := range all[n] {
			all[n][row] = initial(n, row)
		}
	}

	left := GP64()
	MOVQ(U32(10), left)
	Label("doubleRound")
	// Turning the rows makes the diagonals columns. Row 1, which is ready last, stays.
	for _, turns := range [][4]U8{{0x93, 0, 0x39, 0x4e}, {0x39, 0, 0x93, 0x4e}} {
		quarterRounds(all, byBytes)
		for _, p := range all {
			for _, row := range []int{0, 3, 2} {
				VPSHUFD(turns[row], p[row], p[row])
			}
		}
	}
	DECQ(left)
	JNZ(LabelRef("doubleRound"))

	for n, p := range all {
		for row, v := range p {
			VPADDD(initial(n, row), v, v)
			VMOVDQU(v.AsX(), out.Offset(128*n+16*row))
			VEXTRACTI128(U8(1), v, out.Offset(128*n+64+16*row))
		}
	}
	VZEROUPPER()
	RET()
	Generate()
}

// rotation returns the shuffle that rotates each word left by so many bytes.
func rotation(name string, bytes int) Mem {
	at := GLOBL(name, RODATA|NOPTR)
	for word := 0; word < 32; word += 4 {
		var order U32
		for i := range 4 {
			order |= U32(word%16+(i+4-bytes)%4) << (8 * i)
		}
		DATA(word, order)
	}
	return at
}

func quarterRounds(all [pairs]pair, byBytes map[U8]Mem) {
	for step, count := range []U8{16, 12, 8, 7} {
		for _, p := range all {
			sum, addend, turned := p[step%2*2], p[step%2*2+1], p[3-step%2*2]
			VPADDD(addend, sum, sum)
			VPXOR(sum, turned, turned)
			if shuffle, whole := byBytes[count]; whole {
				VPSHUFB(shuffle, turned, turned)
				continue
			}
			spilled := YMM()
			VPSRLD(32-count, turned, spilled)
			VPSLLD(count, turned, turned)
			VPXOR(spilled, turned, turned)
		}
	}
}
