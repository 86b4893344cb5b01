package sealed

import (
	"context"
	"crypto/rand"
	"crypto/sha512"
	"encoding/binary"
	"errors"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Alice's set travels as a table of points, in 7 parts. A seed gives every possible
// item one cell in each part, and she fills the cells so that the 7 of each of her
// items sum to H(item).

const (
	parts      = 7
	cellDomain = "espresso-psi-v1-cell"
)

// MaxItems is the most items in a Table, whose cells are numbered in 32 bits.
const MaxItems = 1 << 30

// A Seed chooses the cells of each item.
type Seed [16]byte

// Cells returns the number of cells in the table of a set of v items. An Alice who
// cheats can fit an item to each. The 200 keep peeling from failing on small sets.
func Cells(v int) int { return parts * ((9*v+34)/35 + 200) }

// locate returns the cells of an item, each from 64 bits of its own.
func (s *Seed) locate(item []byte, cells int) (at [parts]uint32) {
	var room [128]byte
	sum := sha512.Sum512(append(append(append(room[:0], cellDomain...), s[:]...), item...))
	size := uint64(cells / parts)
	for part := range at {
		cell, _ := bits.Mul64(binary.BigEndian.Uint64(sum[8*part:]), size)
		at[part] = uint32(uint64(part)*size + cell)
	}
	return at
}

// A Table is Alice's cells, before they are encrypted.
type Table struct {
	// Seed is sent with the cells.
	Seed  Seed
	cells *ristretto.Array
}

// NewTable is step 1 for a set, up to the encryption. No item may repeat.
func NewTable(ctx context.Context, items [][]byte) (*Table, error) {
	if len(items) > MaxItems {
		return nil, errors.New("a sealed set has at most 2^30 items")
	}
	t, cells := &Table{}, Cells(len(items))
	at := make([][parts]uint32, len(items))
	// A seed fails about once in 2^40, so a run of failures is a repeated item.
	for range 4 {
		rand.Read(t.Seed[:])
		err := parallel.Chunks(ctx, len(items), 4*Batch, func(lo, hi int) error {
			for i := lo; i < hi; i++ {
				at[i] = t.Seed.locate(items[i], cells)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if rounds, ok := peel(at, cells); ok {
			t.cells = ristretto.NewArray(cells)
			return t, t.fill(ctx, items, at, rounds)
		}
	}
	return nil, errors.New("an item is repeated")
}

// peel takes away, round after round, every item that has a cell to itself, and
// moves that cell to the front of the item's 7. It reports whether none is left.
func peel(at [][parts]uint32, cells int) (rounds [][]uint32, ok bool) {
	// While a cell has one item, the XOR of its items is that item.
	load := make([]struct{ items, xor uint32 }, cells)
	for i := range at {
		for _, cell := range at[i] {
			load[cell].items++
			load[cell].xor ^= uint32(i)
		}
	}
	var single []uint32
	for cell := range load {
		if load[cell].items == 1 {
			single = append(single, uint32(cell))
		}
	}
	order := make([]uint32, 0, len(at))
	for len(single) > 0 {
		start := len(order)
		var next []uint32
		for _, own := range single {
			if load[own].items == 0 { // its item went by another of its cells
				continue
			}
			i := load[own].xor
			order = append(order, i)
			for part, cell := range at[i] {
				load[cell].xor ^= i
				load[cell].items--
				if cell == own {
					at[i][0], at[i][part] = cell, at[i][0]
				} else if load[cell].items == 1 {
					next = append(next, cell)
				}
			}
		}
		rounds, single = append(rounds, order[start:]), next
	}
	return rounds, len(order) == len(at)
}

// fill sets each item's own cell to H(item) less its other 6. Those belong to
// later rounds, or to nobody and stay the identity, which encryption hides.
func (t *Table) fill(ctx context.Context, items [][]byte, at [][parts]uint32, rounds [][]uint32) error {
	for _, round := range slices.Backward(rounds) {
		err := parallel.Chunks(ctx, len(round), Batch, func(lo, hi int) error {
			w := acquire()
			defer w.release()
			own, others := &w.e.d, &w.other.d
			batch, cells := make([][]byte, hi-lo), resize(&w.indices, hi-lo)
			choose := func(part int) []uint32 {
				for j, i := range round[lo:hi] {
					batch[j], cells[j] = items[i], at[i][part]
				}
				return cells
			}
			others.Load(t.cells, choose(1))
			for part := 2; part < parts; part++ {
				others.AddFrom(t.cells, choose(part))
			}
			own.Hash(batch)
			own.Sub(own, others)
			t.cells.Store(choose(0), own)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
