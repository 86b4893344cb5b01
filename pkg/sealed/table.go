package sealed

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/cells"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Alice's set travels as a table of points, by package cells. The 7 of each of her items
// sum to H(item).

const parts = cells.Parts

// MaxItems is the most items in a Table, whose cells are numbered in 32 bits.
const MaxItems = cells.MaxItems

// A Seed chooses the cells of each item.
type Seed [16]byte

// Cells returns the number of cells in the table of a set of v items. An Alice who
// cheats can fit an item to each. The 200 keep peeling from failing on small sets.
func Cells(v int) int { return cells.Count(v) }

func (s *Seed) locate(item []byte, count int) cells.Row { return (*cells.Seed)(s).Locate(item, count) }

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
	t, count := &Table{}, Cells(len(items))
	at := make([]cells.Row, len(items))
	// A seed fails about once in 2^40, so a run of failures is a repeated item.
	for range 4 {
		rand.Read(t.Seed[:])
		err := parallel.Chunks(ctx, len(items), 4*Batch, func(lo, hi int) error {
			for i := lo; i < hi; i++ {
				at[i] = t.Seed.locate(items[i], count)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		if rounds, ok := new(cells.Peeler).Peel(at, count); ok {
			t.cells = ristretto.NewArray(count)
			return t, t.fill(ctx, items, at, rounds)
		}
	}
	return nil, errors.New("an item is repeated")
}

// fill sets each item's own cell to H(item) less its other 6. Those belong to
// later rounds, or to nobody and stay the identity, which encryption hides.
func (t *Table) fill(ctx context.Context, items [][]byte, at []cells.Row, rounds [][]uint32) error {
	for _, round := range slices.Backward(rounds) {
		err := parallel.Chunks(ctx, len(round), Batch, func(lo, hi int) error {
			w := acquire()
			defer w.release()
			own, others := &w.e.d, &w.other.d
			batch, chosen := make([][]byte, hi-lo), resize(&w.indices, hi-lo)
			choose := func(part int) []uint32 {
				for j, i := range round[lo:hi] {
					batch[j], chosen[j] = items[i], at[i][part]
				}
				return chosen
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
