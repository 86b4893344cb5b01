package main

import (
	"fmt"
	"math"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/x86"
)

// avx2 multiplies only 32 bits by 32. So a multiplication cuts each limb into
// pieces of 26 and 25 bits, and joins the pieces of the product into limbs again.
// Its conditions are lanes of all ones or all zeros.
type avx2 struct{}

const (
	lowBits  = 26
	highBits = limbBits - lowBits
	pieces   = 10
)

var vectors = map[uint64]Mem{}

// vector returns read-only memory that holds x in every lane.
func vector(x uint64) Mem {
	if _, ok := vectors[x]; !ok {
		vectors[x] = GLOBL(fmt.Sprintf("x%x", x), RODATA|NOPTR)
		for lane := range cpu.lanes() {
			DATA(8*lane, U64(x))
		}
	}
	return vectors[x]
}

func (avx2) lanes() int                      { return 4 }
func (avx2) registers() int                  { return 16 }
func (avx2) register() Op                    { return YMM() }
func (avx2) broadcast(x uint64) Op           { return inRegister(vector(x)) }
func (avx2) move(from, to Op)                { VMOVDQU(from, to) }
func (avx2) xor(a, b, out Op)                { VPXOR(a, b, out) }
func (avx2) addConstant(x uint64, a, out Op) { VPADDQ(vector(x), a, out) }
func (avx2) andConstant(x uint64, a, out Op) { VPAND(vector(x), a, out) }
func (avx2) add19(a, sum Op)                 { VPADDQ(apply(VPMULUDQ, vector(19), a), sum, sum) }
func (avx2) blend(condition, a, out Op)      { VPBLENDVB(condition, a, out, out) }
func (avx2) equal(a, b Op) Op                { return apply(VPCMPEQQ, a, b) }
func (c avx2) negative(a Op) Op              { return apply(VPCMPGTQ, a, c.zero()) }

func (avx2) zero() Op {
	v := YMM()
	emitZeroing(x86.VPXOR(v, v, v))
	return v
}

// index gives the word n as its 32-bit halves, 2n and 2n+1.
func (c avx2) index(numbers Op) Op {
	halves := apply(VPADDQ, apply(VPSLLQ, U8(1), numbers), apply(VPSLLQ, U8(33), numbers))
	c.addConstant(1<<32, halves, halves)
	return halves
}

func (c avx2) pick(condition, index Op, row Mem, out Op) {
	picked := YMM()
	VPERMD(row, index, picked)
	c.blend(condition, picked, out)
}

// A piece is a part of a limb, or of a product, and its bound.
type piece struct {
	op  Op
	max uint64
}

// cut returns the pieces 2i and 2i+1 of x.
func (c avx2) cut(x element, i int) [2]piece {
	limb, low := inRegister(x.limb[i]), YMM()
	c.andConstant(1<<lowBits-1, limb, low)
	return [2]piece{{low, 1<<lowBits - 1}, {apply(VPSRLQ, U8(lowBits), limb), x.max >> lowBits}}
}

func (p piece) times(n uint64) piece {
	switch n {
	case 1:
		return p
	case 2:
		return piece{apply(VPADDQ, p.op, p.op), boundOf(2, p.max, 0)}
	}
	return p.mul(piece{vector(n), n})
}

// mul needs p in a register.
func (p piece) mul(q piece) piece {
	require(p.max <= math.MaxUint32 && q.max <= math.MaxUint32, "a factor may exceed 32 bits")
	return piece{apply(VPMULUDQ, q.op, p.op), boundOf(p.max, q.max, 0)}
}

// A pairing is the product of left times piece i of one factor and right times
// piece j of the other.
type pairing struct {
	i, j        int
	left, right uint64
}

// pair weighs the product of pieces i and j. Piece i stands at bit ⌈25.5i⌉, so
// the product of two odd ones counts twice, and what passes bit 255 counts 19 times.
func pair(i, j int) pairing {
	p := pairing{i, j, 1, 1}
	if i%2 == 1 && j%2 == 1 {
		p.left = 2
	}
	if i+j >= pieces {
		p.right = 19
	}
	return p
}

func (c avx2) mul(a, b element) element {
	var all []pairing
	for i := range pieces {
		for j := range pieces {
			all = append(all, pair(i, j))
		}
	}
	return c.sum(all, a, b)
}

func (c avx2) square(a element) element {
	var all []pairing
	for i := range pieces {
		all = append(all, pair(i, i))
		for j := i + 1; j < pieces; j++ {
			// This stands for the pairing of j with i too.
			p := pair(i, j)
			p.left, p.right = 2, p.right*p.left
			all = append(all, p)
		}
	}
	return c.sum(all, a, a)
}

// sum adds up the pairings of a with b. The ten sums fill most of the registers,
// so the multiples of b's pieces wait on the stack while a's come by in turn.
func (c avx2) sum(all []pairing, a, b element) element {
	right := c.setAside(all, b)
	var sums [pieces]piece
	for limb := range a.limb {
		for half, plain := range c.cut(a, limb) {
			left := map[uint64]piece{}
			for _, p := range all {
				if p.i != 2*limb+half {
					continue
				}
				if _, ok := left[p.left]; !ok {
					left[p.left] = plain.times(p.left)
				}
				sums[(p.i+p.j)%pieces].accumulate(left[p.left].mul(right[p.j][p.right]))
			}
		}
	}
	return c.join(sums)
}

func (p *piece) accumulate(q piece) {
	if p.op == nil {
		*p = q
		return
	}
	VPADDQ(q.op, p.op, p.op)
	p.max = boundOf(1, p.max, q.max)
}

// setAside puts on the stack each multiple of a piece of b that a pairing needs.
func (c avx2) setAside(all []pairing, b element) (multiples [pieces]map[uint64]piece) {
	used := 0
	for limb := range b.limb {
		for half, plain := range c.cut(b, limb) {
			j := 2*limb + half
			multiples[j] = map[uint64]piece{}
			for _, p := range all {
				if _, done := multiples[j][p.right]; done || p.j != j {
					continue
				}
				if used == len(stack.factors) {
					stack.factors = append(stack.factors, stack.slot())
				}
				multiple := plain.times(p.right)
				c.move(multiple.op, stack.factors[used])
				multiples[j][p.right] = piece{stack.factors[used], multiple.max}
				used++
			}
		}
	}
	return multiples
}

// join makes limbs of the sums. An odd sum's low 25 bits complete its own limb,
// and the rest go to the next.
func (c avx2) join(sums [pieces]piece) element {
	var out element
	for i := range out.limb {
		low, high := &sums[2*i], sums[2*i+1]
		kept := YMM()
		c.andConstant(1<<highBits-1, high.op, kept)
		low.accumulate(piece{apply(VPSLLQ, U8(lowBits), kept), limbMask})
		excess := piece{apply(VPSRLQ, U8(highBits), high.op), high.max >> highBits}
		if i == len(out.limb)-1 {
			excess = excess.times(19)
		}
		sums[(2*i+2)%pieces].accumulate(excess)
	}
	for i := range out.limb {
		out.limb[i], out.max = sums[2*i].op, max(out.max, sums[2*i].max)
	}
	return out
}
