// Package cells lays out the table in which Alice's items travel. It has 7 parts, and a seed
// gives every possible item one cell in each. She fills the cells so that the 7 of each of
// her items sum to a value of that item's.
package cells

import (
	"crypto/sha512"
	"encoding/binary"
	"math/bits"

	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
)

const (
	// Parts is the number of cells of an item.
	Parts = 7
	// MaxItems is the most in a table, whose cells are numbered in 32 bits.
	MaxItems = 1 << 30

	domain = "espresso-psi-v1-cell"
)

// Count returns the number of cells in the table of v items. The 200 keep peeling from failing on small sets.
func Count(v int) int { return Parts * ((9*v+34)/35 + 200) }

// A Seed chooses the cells of each item.
type Seed [16]byte

// A Row is the cells of one item.
type Row = [Parts]uint32

// Locate returns the row of an item, in a table of so many cells.
func (s *Seed) Locate(item []byte, cells int) Row {
	var row [1]Row
	s.LocateAll(row[:], item, cells)
	return row[0]
}

// LocateAll sets the rows of items of one length, which lie end to end. Each cell comes from 64 bits of its own.
func (s *Seed) LocateAll(rows []Row, items []byte, cells int) {
	const atOnce = 32
	var prefix [len(domain) + len(s)]byte
	copy(prefix[copy(prefix[:], domain):], s[:])
	var sums [atOnce * sha512.Size]byte
	length, size := len(items)/max(len(rows), 1), uint64(cells/Parts)
	for len(rows) > 0 {
		n := min(len(rows), atOnce)
		manyhash.Sum512(sums[:n*sha512.Size], prefix[:], items[:n*length])
		for i := range rows[:n] {
			sum, row := (*[sha512.Size]byte)(sums[i*sha512.Size:]), &rows[i]
			for part := range row {
				cell, _ := bits.Mul64(binary.BigEndian.Uint64(sum[8*part:]), size)
				row[part] = uint32(uint64(part)*size + cell)
			}
		}
		rows, items = rows[n:], items[n*length:]
	}
}
