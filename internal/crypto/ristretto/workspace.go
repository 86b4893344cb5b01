package ristretto

import (
	"iter"
	"sync"
)

// A block is the points in one set of lanes. A batch is up to batchBlocks of
// them, which share an inversion.
const (
	batchBlocks = 8
	batchSize   = batchBlocks * lanes
)

// A shape says which lanes of a batch are in use: the first width in every block
// but the last, and no more than that in the last.
type shape struct{ blocks, width, last int }

// shapeOf returns the shape of n elements in a row, from 1 to batchSize.
func shapeOf(n int) shape {
	blocks := blocksOf(n)
	return shape{blocks, lanes, n - (blocks-1)*lanes}
}

func (s shape) lanesOf(block int) int {
	if block == s.blocks-1 {
		return s.last
	}
	return s.width
}

func blocksOf(elements int) int { return (elements + lanes - 1) / lanes }

// pieces yields the start and end of each piece of n things, size at a time.
func pieces(n, size int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		for lo := 0; lo < n; lo += size {
			if !yield(lo, min(lo+size, n)) {
				return
			}
		}
	}
}

// A workspace is the scratch space of one call.
//
// It lives on the heap for the sake of alignment, on which only speed depends:
// Go starts a large object on a page, and each field's size is a multiple of a
// cache line.
type workspace struct {
	// These are for the steps in codec.go and edwards.go, and last for one step.
	temp     [7]element
	where    mask
	signer   signer
	powers   powers
	inverses [batchBlocks]element
	encoding [batchBlocks]struct{ t, z element }

	// These carry values from one step to the next.
	batch      [batchBlocks]point
	spare      point
	stride     point
	ahead      point
	addend     addend
	uniform    [2]element
	choices    [lanes]uint16
	cells      [lanes]cell
	expander   expander
	multiplier multiplier
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func acquireWorkspace() *workspace {
	w, ok := workspaces.Get().(*workspace)
	if !ok {
		panic("ristretto: foreign value in the workspace pool")
	}
	return w
}

func (w *workspace) release() { workspaces.Put(w) }
