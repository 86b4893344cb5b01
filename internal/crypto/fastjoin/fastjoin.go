// Package fastjoin holds the steps of the fast join's oblivious PRF, with no I/O. It is adapted
// from that of Rindal and Schoppmann (2021), and everything else is package join's. For each block:
//
//  1. Alice fits her keys into a table P, and draws a sparse vector e. She sends
//     U = P - G(e), and transfers whose choices spell out e.
//  2. Bob draws Δ, and grows a vector b. His reply to the transfers gives her c = b + Δ·e.
//  3. His key is K = G(b) - Δ·U, which is G(c) - Δ·P.
//  4. She has G(c), which gives the PRF's value wherever her table fits, and nowhere else.
//
// docs/reference/fast-join.md has the bytes. The whole has no published proof, and has had
// no outside review.
package fastjoin

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math/bits"
	"slices"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/cells"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
	"github.com/espresso-psi/espresso/internal/crypto/ring"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
	"github.com/espresso-psi/espresso/internal/crypto/tree"
)

// Alice's privacy rests on runs and leastRing: neither may be lowered.
const (
	// BlockElements is the most in a block of several parts, whose table then has at most 2^22 cells.
	BlockElements = 2_329_000
	// MaxElements is the most in a part.
	MaxElements = cells.MaxItems

	runs      = 256
	leastRing = 1 << 14
	valueBits = 8 * field.Size
	pointSize = len(transfer.Point{})

	// grain is the most keys that one goroutine takes at a time.
	grain = 256
)

// A Block is some of the parts of a request. Blocks share no secret or seed.
type Block struct {
	// Parts count from 0.
	Parts    []int
	number   int
	elements int // in each part: v
	cells    int // m
}

// Deal cuts parts of so many elements each, from 1 to MaxElements, into blocks of one part
// or of at most the given number of elements.
func Deal(parts []int, elements, most int) (blocks []Block) {
	for some := range slices.Chunk(parts, max(1, most/elements)) {
		blocks = append(blocks, Block{some, len(blocks), elements, cells.Count(len(some) * elements)})
	}
	return blocks
}

// size is V, ring is n, and depth is d.
func (b Block) size() int  { return len(b.Parts) * b.elements }
func (b Block) ring() int  { return max(leastRing, 1<<bits.Len(uint(b.cells-1))) }
func (b Block) depth() int { return bits.TrailingZeros(uint(b.runLength())) }

func (b Block) runLength() int       { return 2 * b.ring() / runs }
func (b Block) transfersOfARun() int { return b.depth() + valueBits }

// run returns one of those of a vector.
func (b Block) run(vector []field.Element, i int) []field.Element {
	return vector[i*b.runLength():][:b.runLength()]
}

// eachTree calls do for each run, on every core, with room for its tree.
func (b Block) eachTree(ctx context.Context, do func(t *tree.Tree, run int) error) error {
	trees := sync.Pool{New: func() any { return tree.New(b.runLength()) }}
	return parallel.Each(ctx, runs, func(i int) error {
		t := trees.Get().(*tree.Tree)
		defer trees.Put(t)
		return do(t, i)
	})
}

// Counted returns the number of elements that the block counts as. An Alice who cheats can
// fit a key to every cell, so it is at least half of those.
func (b Block) Counted() int { return max(b.size(), (b.cells+1)/2) }

// Work returns about what it costs Bob before his entries, in group operations.
func (b Block) Work() int { return runs*b.transfersOfARun() + b.ring()/64 }

// Oversized reports whether it is one part of more than BlockElements.
func (b Block) Oversized() bool { return b.size() > BlockElements }

// VectorSize returns the number of bytes that each party's vector takes in memory.
func (b Block) VectorSize() int { return 2 * b.ring() * field.Size }

// TableSize returns the number of bytes in U.
func (b Block) TableSize() int { return b.cells * field.Size }

// TransfersSize returns the number of bytes in her transfers.
func (b Block) TransfersSize() int { return runs * b.transfersOfARun() * pointSize }

// ReplySize returns the number of bytes in his reply to them, with R.
func (b Block) ReplySize() int { return pointSize + runs*b.replyOfARun() }

func (b Block) replyOfARun() int { return b.depth()*2*tree.NodeSize + (valueBits+1)*field.Size }

// replyTo returns the stretch of a reply for run i: the sides of its tree, and its elements.
func (b Block) replyTo(reply []byte, i int) (sides, elements []byte) {
	run := reply[pointSize+i*b.replyOfARun():][:b.replyOfARun()]
	return run[:b.depth()*2*tree.NodeSize], run[b.depth()*2*tree.NodeSize:]
}

// A Seed is public. It chooses a block's cells, the values h and the ring's element a.
type Seed = cells.Seed

// expand returns G(e), in e's memory.
func (b Block) expand(ctx context.Context, seed *Seed, e []field.Element) ([]field.Element, error) {
	return ring.Expand(ctx, e, b.cells, &keystream.Stream{Key: sha256.Sum256(labelled("ring", seed[:]))})
}

func labelled(label string, data []byte) []byte { return append([]byte(join.Label+label), data...) }

func tweakOf(r *transfer.Point, run int) *tree.Tweak {
	sum := sha256.Sum256(binary.BigEndian.AppendUint32(labelled("tree", r[:]), uint32(run)))
	return (*tree.Tweak)(sum[:])
}

// valuesOf sets h(u) for up to a grain of inputs.
func valuesOf(h []field.Element, seed *Seed, inputs []byte) {
	var sums [grain * sha256.Size]byte
	manyhash.Sum256(sums[:len(h)*sha256.Size], labelled("value", seed[:]), inputs)
	for i := range h {
		h[i] = field.FromBytes(sums[i*sha256.Size:])
	}
}

// sumsOf sets sum(table, u) for up to a grain of inputs.
func sumsOf(z, table []field.Element, seed *Seed, inputs []byte) {
	var rows [grain]cells.Row
	seed.LocateAll(rows[:len(z)], inputs, len(table))
	sumRows(z, table, rows[:])
}

// sumRows adds with no inner loop, and reduces afterwards, so that many cells are fetched at once.
func sumRows(z, table []field.Element, rows []cells.Row) {
	var sums [grain]field.Sum
	for i := range z {
		r := &rows[i]
		sums[i] = field.Sum{}.Add(table[r[0]]).Add(table[r[1]]).Add(table[r[2]]).Add(table[r[3]]).
			Add(table[r[4]]).Add(table[r[5]]).Add(table[r[6]])
	}
	for i := range z {
		z[i] = sums[i].Element()
	}
}

const outputLabel = join.Label + "fast"

// A Room is the memory in which one party works on block after block. The zero value is
// ready. What a step returns in it lasts until the next step that is given it.
type Room struct {
	vector []field.Element
	// These are Alice's alone.
	inputs, kept []byte
	rows         []cells.Row
	located      *Seed // under which the rows were found
	peeler       cells.Peeler
}

// resize returns n elements of no known value, in the memory of the last if that will do.
func resize[E byte | cells.Row | field.Element](last *[]E, n int) []E {
	if cap(*last) < n {
		*last = hugepages.Make[E](n)
	}
	return (*last)[:n]
}
