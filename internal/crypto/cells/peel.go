package cells

import (
	"slices"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
)

// A Peeler finds the order in which to fill a table. The zero value is ready, and each call
// works in the memory of the last.
type Peeler struct {
	loads        []load
	order        []uint32
	single, next []uint32
	// warmth keeps the compiler from dropping the reads of warm.
	warmth uint32
}

// A load is the number of items at a cell, and their XOR: while there is one, that is the item.
type load struct{ items, xor uint32 }

// Peel takes away, round after round, every item that has a cell to itself, and moves that
// cell to the front of its row. It returns the items of each round, and whether none is left.
// An item's other cells are then those of later rounds, or nobody's.
func (p *Peeler) Peel(rows []Row, cells int) (rounds [][]uint32, ok bool) {
	if cap(p.loads) < cells || cap(p.order) < len(rows) {
		p.loads, p.order = hugepages.Make[load](cells), make([]uint32, len(rows))
	}
	p.loads, p.order = p.loads[:cells], p.order[:0]
	p.count(rows)
	for len(p.single) > 0 {
		start := len(p.order)
		p.next = p.next[:0]
		for some := range slices.Chunk(p.single, atOnce) {
			p.warm(rows, some)
			p.take(rows, some)
		}
		rounds, p.single, p.next = append(rounds, p.order[start:]), p.next, p.single
	}
	return rounds, len(p.order) == len(rows)
}

func (p *Peeler) count(rows []Row) {
	loads := p.loads
	clear(loads)
	for i := range rows {
		for _, cell := range &rows[i] {
			l := &loads[cell]
			l.items, l.xor = l.items+1, l.xor^uint32(i)
		}
	}
	p.single = p.single[:0]
	for cell := range loads {
		if loads[cell].items == 1 {
			p.single = append(p.single, uint32(cell))
		}
	}
}

const atOnce = 128

// warm reads what take is about to. No read here waits for a branch, so the processor
// fetches many at once, where take would wait for each in turn.
func (p *Peeler) warm(rows []Row, single []uint32) {
	var items [atOnce]uint32
	loads, sum := p.loads, p.warmth
	for n, cell := range single {
		items[n] = loads[cell].xor
	}
	for _, i := range items[:len(single)] {
		sum += rows[i][0] + rows[i][Parts-1]
	}
	for _, i := range items[:len(single)] {
		for _, cell := range &rows[i] {
			sum += loads[cell].items
		}
	}
	p.warmth = sum
}

// take removes the item of each of these cells, and notes the cells that this leaves with one.
func (p *Peeler) take(rows []Row, single []uint32) {
	loads, n := p.loads, len(p.next)
	next := slices.Grow(p.next, Parts*len(single))[:n+Parts*len(single)]
	for _, own := range single {
		if loads[own].items == 0 { // its item went by another of its cells
			continue
		}
		i, place := loads[own].xor, 0
		p.order = append(p.order, i)
		row := &rows[i]
		for part, cell := range row {
			l := &loads[cell]
			l.items, l.xor = l.items-1, l.xor^i
			if next[n] = cell; l.items == 1 {
				n++
			}
			if cell == own {
				place = part
			}
		}
		row[0], row[place] = own, row[0]
	}
	p.next = next[:n]
}
