package plot

import (
	"fmt"
	"math"
)

// mostBlocks is the number of blocks along a side of the map of a large comparison.
const mostBlocks = 400

// blocks is a map of fixed size for any number of pairs. A cell covers a run of
// records on each side, and keeps the best likeness in it, so that one close pair
// among thousands still shows.
type blocks struct {
	shiftA, shiftB int // a run has 1<<shift records
	best           [mostBlocks][mostBlocks]float64
}

// none is the likeness of a block that has no score.
var none = math.Inf(-1)

func newBlocks(shiftA, shiftB int) *blocks {
	g := &blocks{shiftA: shiftA, shiftB: shiftB}
	for row := range g.best {
		for column := range g.best[row] {
			g.best[row][column] = none
		}
	}
	return g
}

// fold puts a pair in its block.
func (p *Plot) fold(x pair) {
	shiftA, shiftB := p.blocks.shiftA, p.blocks.shiftB
	for x.a>>shiftA >= mostBlocks {
		shiftA++
	}
	for x.b>>shiftB >= mostBlocks {
		shiftB++
	}
	if p.Within {
		shiftA, shiftB = max(shiftA, shiftB), max(shiftA, shiftB)
	}
	if old := p.blocks; shiftA != old.shiftA || shiftB != old.shiftB {
		p.blocks = newBlocks(shiftA, shiftB)
		for row := range old.best {
			for column, likeness := range old.best[row] {
				p.blocks.add(row<<old.shiftA, column<<old.shiftB, likeness)
			}
		}
	}
	p.blocks.add(x.a, x.b, p.likeness(x))
	if p.Within {
		p.blocks.add(x.b, x.a, p.likeness(x))
	}
}

// add ignores NaN.
func (g *blocks) add(a, b int, likeness float64) {
	if best := &g.best[a>>g.shiftA][b>>g.shiftB]; likeness > *best {
		*best = likeness
	}
}

// blockGrid lays out a map with a cell for each block.
func (p *Plot) blockGrid() grid {
	g := grid{rows: blockAxis(p.a, p.blocks.shiftA), columns: blockAxis(p.b, p.blocks.shiftB)}
	for row := range g.rows.names {
		for column := range g.columns.names {
			if likeness := p.blocks.best[row][column]; likeness != none {
				a, b := row<<g.rows.shift, column<<g.columns.shift
				g.pairs = append(g.pairs, pair{a: a, b: b, value: math.Abs(likeness)})
			}
		}
	}
	g.remark = fmt.Sprintf("; %d × %d records, and each cell shows the best pair of %d × %d",
		p.a.count, p.b.count, 1<<g.rows.shift, 1<<g.columns.shift)
	return g
}

// blockAxis labels each run with the first of its records that is in a row.
func blockAxis(all *names, shift int) axis {
	ax := axis{place: map[int]int{}, shift: shift, names: make([]string, (len(all.of)-1)>>shift+1)}
	for i := len(all.of) - 1; i >= 0; i-- {
		ax.place[i>>shift] = i >> shift
		if all.known[i] {
			ax.names[i>>shift] = all.of[i]
		}
	}
	return ax
}
