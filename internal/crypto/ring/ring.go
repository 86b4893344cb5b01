// Package ring expands a sparse vector into one that looks random, by Ring-LPN modulo
// X^n + 1 (Boyle and others, 2020). The expansion is linear, and its time depends on no value.
package ring

import (
	"context"
	"math/bits"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
)

// The transform N is a tree of groups. Group 1 is the whole vector; a level of butterflies
// on group k, by twiddle(k), leaves its halves as the groups 2k and 2k + 1.

const (
	// leafSize elements, with their twiddles, fit the first cache. It is the least n.
	leafSize = 1 << 9
	// jobSize elements fit the second, and are one goroutine's work.
	jobSize = 1 << 14
)

// Expand overwrites e, whose halves e1 and e2 have a power of two of elements each. It
// returns its start, which then holds a[j]·N(e1)[j] + N(e2)[j] for each j under m.
func Expand(ctx context.Context, e []field.Element, m int, a *keystream.Stream) ([]field.Element, error) {
	n := len(e) / 2
	if n < jobSize || len(e)&(len(e)-1) != 0 || m > n {
		panic("ring: no such expansion")
	}
	x := expansion{halves: [2][]field.Element{e[:n], e[n:]}, m: m, a: a}
	for size := n; size > jobSize; size /= 2 {
		if err := x.level(ctx, size); err != nil {
			return nil, err
		}
	}
	return e[:m], parallel.Chunks(ctx, m, jobSize, func(lo, _ int) error {
		x.group(lo, jobSize)
		return nil
	})
}

// An expansion leaves alone each group that starts at m or later.
type expansion struct {
	halves [2][]field.Element
	m      int
	a      *keystream.Stream
}

// number returns that of the group of a size that has the element i.
func (x *expansion) number(i, size int) int { return (len(x.halves[0]) + i) / size }

func (x *expansion) butterflies(start, gap, count int, w ...field.Factor) {
	for _, half := range x.halves {
		field.Butterflies(half[start:], gap, count, w)
	}
}

// level spreads the butterflies of all groups of a size over the cores.
func (x *expansion) level(ctx context.Context, size int) error {
	gap, groups := size/2, (x.m+size-1)/size
	return parallel.Chunks(ctx, groups*gap, jobSize, func(lo, hi int) error {
		start := lo/gap*size + lo%gap
		x.butterflies(start, gap, hi-lo, twiddle(x.number(start, size)))
		return nil
	})
}

// group finishes one, depth first.
func (x *expansion) group(start, size int) {
	switch {
	case start >= x.m:
	case size == leafSize:
		x.leaf(start)
		x.combine(start)
	default:
		x.butterflies(start, size/2, size/2, twiddle(x.number(start, size)))
		x.group(start, size/2)
		x.group(start+size/2, size/2)
	}
}

// leaf works out its twiddles, since a table of them all would be as long as e1.
func (x *expansion) leaf(start int) {
	var w [leafSize / 2]field.Factor
	steps := twiddles().steps[:]
	for gap := leafSize / 2; gap > 0; gap /= 2 {
		first, groups := twiddle(x.number(start, 2*gap)), leafSize/2/gap
		field.Scale(w[:groups], steps, first)
		x.butterflies(start, gap, gap, w[:groups]...)
	}
}

func (x *expansion) combine(start int) {
	var stream [leafSize * field.Size]byte
	var a [leafSize]field.Element
	x.a.Fill(stream[:], int64(start)*field.Size)
	field.Reduce(a[:], stream[:])
	e1, e2 := x.halves[0][start:][:leafSize], x.halves[1][start:][:leafSize]
	for j := range a {
		e1[j] = e1[j].Mul(a[j].Factor()).Add(e2[j])
	}
}

// twiddle returns ψ^r(k), which is the same for every n over k. It is the product of a
// root of unity for each bit of k.
func twiddle(k int) field.Factor {
	t := twiddles()
	w := t.steps[k%len(t.steps)]
	for rest := uint(k - k%len(t.steps)); rest != 0; rest &= rest - 1 {
		w = w.Mul(t.roots[bits.TrailingZeros(rest)])
	}
	return w
}

type twiddleTable struct {
	roots [32]field.Factor           // the twiddle of each power of two
	steps [leafSize / 2]field.Factor // and of each small number
}

var twiddles = sync.OnceValue(func() *twiddleTable {
	t := new(twiddleTable)
	for bit := range t.roots {
		t.roots[bit] = field.Root(bit + 2)
	}
	t.steps[0] = field.New(1).Factor()
	for bit := 0; 1<<bit < len(t.steps); bit++ {
		field.Scale(t.steps[1<<bit:2<<bit], t.steps[:], t.roots[bit])
	}
	return t
})
