package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// A lane is one message. The SHA extensions keep the state as the words ABEF and CDGH, from the top.
type lane struct {
	state [2]reg.VecVirtual
	w     [4]reg.VecVirtual
	saved [2]Mem
}

func topHalves(words []U64) (halves []U32) {
	for _, word := range words {
		halves = append(halves, U32(word>>32))
	}
	return halves
}

// sha256Pairs takes two messages at a time, since each round must wait for the last.
func sha256Pairs() {
	h := topHalves(rootsOfPrimes(2, 8))
	initial := table("sha256Initial", h[5], h[4], h[1], h[0], h[7], h[6], h[3], h[2])
	k := table("sha256K", topHalves(rootsOfPrimes(3, 64))...)
	swap := table[U64]("swap32", 0x0405060700010203, 0x0c0d0e0f08090a0b)

	TEXT("sha256Pairs", NOSPLIT, "func(out, padded *byte, blocks, groups int)")
	out, in, size := pointer("out"), pointer("padded"), Load(Param("blocks"), GP64())
	SHLQ(U8(6), size)
	messages := [2]Mem{in, in.Idx(size, 1)}
	var lanes [2]lane
	for i := range lanes {
		lanes[i] = lane{[2]reg.VecVirtual{XMM(), XMM()}, [4]reg.VecVirtual{XMM(), XMM(), XMM(), XMM()}, [2]Mem{AllocLocal(16), AllocLocal(16)}}
	}
	eachHalf := func(do func(state reg.VecVirtual, saved Mem, half int)) {
		for _, l := range lanes {
			for half, state := range l.state {
				do(state, l.saved[half], half)
			}
		}
	}
	repeat("pair", Load(Param("groups"), GP64()), func() {
		eachHalf(func(state reg.VecVirtual, _ Mem, half int) { VMOVDQU(initial.Offset(16*half), state) })
		repeat("block", Load(Param("blocks"), GP64()), func() {
			eachHalf(func(state reg.VecVirtual, saved Mem, _ int) { VMOVDQU(state, saved) })
			for step := range 16 {
				for i, l := range lanes {
					l.schedule(step, messages[i], swap)
					l.fourRounds(l.w[step%4], k.Offset(16*step))
				}
			}
			eachHalf(func(state reg.VecVirtual, saved Mem, _ int) { VPADDD(saved, state, state) })
			ADDQ(U8(64), in.Base)
		})
		for i, l := range lanes {
			l.store(out.Offset(32*i), swap)
		}
		ADDQ(size, in.Base)
		ADDQ(U8(64), out.Base)
	})
	RET()
}

// schedule makes the four words of a step.
func (l lane) schedule(step int, block, swap Mem) {
	w := func(back int) reg.VecVirtual { return l.w[(step-back)%4] }
	if step < 4 {
		VMOVDQU(block.Offset(16*step), w(0))
		VPSHUFB(swap, w(0), w(0))
		return
	}
	seventh := XMM()
	SHA256MSG1(w(3), w(0))
	VPALIGNR(U8(4), w(2), w(1), seventh)
	VPADDD(seventh, w(0), w(0))
	SHA256MSG2(w(1), w(0))
}

func (l lane) fourRounds(w reg.VecVirtual, k Mem) {
	VPADDD(k, w, reg.X0)
	SHA256RNDS2(reg.X0, l.state[0], l.state[1])
	VPSHUFD(U8(0x0e), reg.X0, reg.X0)
	SHA256RNDS2(reg.X0, l.state[1], l.state[0])
}

func (l lane) store(out, swap Mem) {
	for i, unpack := range []func(...Op){VPUNPCKHQDQ, VPUNPCKLQDQ} {
		words := XMM()
		unpack(l.state[1], l.state[0], words)
		VPSHUFD(U8(0xb1), words, words)
		VPSHUFB(swap, words, words)
		VMOVDQU(words, out.Offset(16*i))
	}
}
