package main

import (
	"math/big"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
)

// sha512Word is the size in bytes of one word of eight hashes.
const sha512Word = 64

// Truth tables for VPTERNLOGQ, whose last operand is the first input.
const (
	xor3     = 0x96
	choose   = 0xca
	majority = 0xe8
)

// sha512Kernel is the compression function of FIPS 180-4, section 6.4.2, with
// one message in each lane.
func sha512Kernel() {
	roundConstants := GLOBL("sha512K", RODATA|NOPTR)
	for i, k := range cubeRootFractions(80) {
		DATA(8*i, U64(k))
	}

	begin("sha512Block", "state, block *byte")
	state, block, k := pointer("state"), pointer("block"), Mem{Base: GP64()}
	LEAQ(roundConstants, k.Base)
	var v [8]Op
	for i := range v {
		v[i] = inRegister(state.Offset(i * sha512Word))
	}
	var w [16]Op
	for i := range w {
		w[i] = inRegister(block.Offset(i * sha512Word))
	}

	// After 16 rounds both v and w are back in their first registers. The last
	// pass schedules words that nothing reads, which keeps this to one loop.
	passes := GP64()
	MOVQ(U32(80/16), passes)
	repeat("rounds", passes, func() {
		for t := range w {
			v = sha512Round(v, w[t], k.Offset(8*t))
			VPADDQ(sigma(w[(t+1)%16], 1, 8, 7, VPSRLQ), w[t], w[t])
			VPADDQ(w[(t+9)%16], w[t], w[t])
			VPADDQ(sigma(w[(t+14)%16], 19, 61, 6, VPSRLQ), w[t], w[t])
		}
		ADDQ(U32(8*16), k.Base)
	})

	for i := range v {
		VPADDQ(state.Offset(i*sha512Word), v[i], v[i])
		VMOVDQU64(v[i], state.Offset(i*sha512Word))
	}
	end()
}

func sha512Round(v [8]Op, w Op, k Mem) [8]Op {
	a, b, c, d, e, f, g, h := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
	VPADDQ_BCST(k, h, h)
	VPADDQ(w, h, h)
	VPADDQ(logic(choose, e, f, g), h, h)
	VPADDQ(sigma(e, 14, 18, 41, VPRORQ), h, h)
	VPADDQ(h, d, d)
	VPADDQ(logic(majority, a, b, c), h, h)
	VPADDQ(sigma(a, 28, 34, 39, VPRORQ), h, h)
	return [8]Op{h, a, b, c, d, e, f, g}
}

// sigma returns the XOR of x rotated right by i, by j, and moved by k with last.
func sigma(x Op, i, j, k U8, last func(...Op)) Op {
	p, q, r := ZMM(), ZMM(), ZMM()
	VPRORQ(i, x, p)
	VPRORQ(j, x, q)
	last(k, x, r)
	VPTERNLOGQ(U8(xor3), r, q, p)
	return p
}

func logic(table U8, x, y, z Op) Op {
	out := ZMM()
	VMOVDQA64(x, out)
	VPTERNLOGQ(table, z, y, out)
	return out
}

// cubeRootFractions returns the first 64 bits of the fractional parts of the
// cube roots of the first n primes.
func cubeRootFractions(n int) []uint64 {
	var fractions []uint64
	for p := int64(2); len(fractions) < n; p++ {
		if !big.NewInt(p).ProbablyPrime(0) {
			continue
		}
		target := new(big.Int).Lsh(big.NewInt(p), 3*64)
		root := new(big.Int)
		for bit := 64 + 8; bit >= 0; bit-- {
			root.SetBit(root, bit, 1)
			if new(big.Int).Exp(root, big.NewInt(3), nil).Cmp(target) > 0 {
				root.SetBit(root, bit, 0)
			}
		}
		fraction := root.Mod(root, new(big.Int).Lsh(big.NewInt(1), 64))
		fractions = append(fractions, fraction.Uint64())
	}
	return fractions
}
