package trim

import (
	"cmp"
	"slices"
)

const (
	stride   = 4  // the pixels from one sample of a line to the next
	maxLines = 40 // in each direction
	minRun   = 10 // the samples, net of gaps, that make a line
)

// A trace is the longest run of steps between row at-1 and row at of an axis.
type trace struct {
	at       int
	from, to int // the last samples of the run
	run      int
	weight   int // the sum of its steps, which tells it from its neighbours
}

// A line is a straight edge.
type line struct {
	trace
	// sums[before][i] counts the first i samples, taking the rows before the line for the outside.
	sums  [2][]tally
	paper [2]byte // the commonest luma on each side
}

// The two sides of a line.
const before, after = 0, 1

// A tally counts the samples of a line, by what they show.
type tally struct {
	step   int32 // the two sides differ
	sharp  int32 // the change is greater than those near it
	smooth int32 // the outside hardly changes along the line
	plain  int32 // the outside has the one colour that it has along the longest run
}

// traces returns the trace above each row.
func (a axis) traces() []trace {
	all := make([]trace, a.count)
	for y := 2; y < a.count-1; y++ {
		all[y] = a.trace(y)
	}
	return all
}

func lesser(a, b int) int { return b + (a-b)&((a-b)>>63) }

// isBlocky reports whether the squares of a coarse JPEG show. They are as straight as any frame.
func (t thumbnail) isBlocky(traces []trace) bool {
	const block = 8
	var runs, rows [2]int // off the grid, and on it
	for y, l := range traces {
		on := count(y*t.factor%block == 0)
		runs[on], rows[on] = runs[on]+min(l.run, minRun), rows[on]+1
	}
	return runs[1] > 2*rows[1] && 2*runs[1]*rows[0] > 3*runs[0]*rows[1]
}

// longest returns the traces whose runs have a least length, in order.
func longest(all []trace, least int) (lines []line) {
	for y := 2; y < len(all)-1; y++ {
		l := all[y]
		// Resizing spreads an edge over two rows.
		outdone := func(by trace, margin int) bool {
			overlap := min(by.to, l.to) - max(by.from, l.from)
			return by.run >= minRun && by.weight+margin > l.weight && 2*overlap > l.to-l.from
		}
		if l.run >= least && !outdone(all[y-1], 1) && !outdone(all[y+1], 0) {
			lines = append(lines, line{trace: l})
		}
	}
	slices.SortStableFunc(lines, func(a, b line) int { return cmp.Compare(b.run, a.run) })
	lines = lines[:min(len(lines), maxLines)]
	slices.SortFunc(lines, func(a, b line) int { return cmp.Compare(a.at, b.at) })
	return lines
}

// trace finds the longest run, above row y, of steps that are much greater than
// the next on one side or the other. A miss costs two hits. This loop sees a
// quarter of all pixels, so it is written to need no branch.
func (a axis) trace(y int) trace {
	step, n := stride*a.along, (a.length/stride-1)*stride*a.along+1
	far, near, above := a.row(y - 3)[:n], a.row(y - 2)[:n], a.row(y - 1)[:n]
	below, next, last := a.row(y)[:n], a.row(y + 1)[:n], a.row(y + 2)[:n]
	run, best := 0, int64(0) // best has the run in its high bits and its end in the low
	for x := 0; x < len(far); x += step {
		quiet := 3 * lesser(gap(far[x], near[x]), gap(next[x], last[x]))
		// Beside a flat page, an edge that resizing has spread over two rows counts too.
		miss := (gap(above[x], below[x]) - quiet - 4) & ((gap(near[x], next[x]) - quiet - 6) | (3 - quiet)) >> 63
		run += 1 + 3*miss
		run &^= run >> 63
		best = max(best, int64(run)<<32|int64(x))
	}
	l := trace{at: y, run: int(best >> 32), to: int(uint32(best))/step + 1}
	l.from = max(l.to-l.run, 0)
	for i := l.from; i < l.to && l.run >= minRun; i++ {
		l.weight += gap(above[i*step], below[i*step])
	}
	return l
}

// survey fills in the line's sums.
func (l *line) survey(a axis) {
	n := a.length / stride
	for side, way := range [...]int{before: -1, after: 1} {
		// row(1) is the first row of the outside, and row(0) the last of the inside.
		row := func(distance int) []byte { return a.row(l.at - side + way*distance) }
		// A gutter is thin and JPEG ripples beside an edge, so any of these may show the outside.
		outside := [...][]byte{row(1), row(2), row(3), row(6)}
		edge, inside, deeper := row(0), row(-1), row(-2)
		colour := l.colour(a, outside[:])
		l.paper[side] = colour
		sums := make([]tally, n+1)
		for i := range n {
			x, t := i*stride*a.along, sums[i]
			rough, stray := 0xff, 0xff
			for _, out := range outside {
				p, q, r, s := int(out[x]), int(out[x+a.along]), int(out[x+2*a.along]), int(out[x+3*a.along])
				rough = min(rough, max(abs(p-q-r+s), abs(p-s)/4))
				stray = min(stray, gap(out[x], colour))
			}
			step := gap(edge[x], outside[0][x])
			t.step += count(max(step, gap(inside[x], outside[1][x])) > 3)
			abrupt := 2*step > 3*max(gap(inside[x], deeper[x]), gap(outside[1][x], outside[2][x]))+6
			for _, out := range outside[:2] {
				ripple := max(gap(out[x], out[x+a.along]), gap(out[x], out[x+3*a.along]))
				abrupt = abrupt || ripple <= 2 && max(gap(edge[x], out[x]), gap(inside[x], out[x])) > 4*ripple+5
			}
			t.sharp += count(abrupt)
			t.smooth += count(rough <= 2)
			t.plain += count(stray <= 3)
			sums[i+1] = t
		}
		l.sums[side] = sums
	}
}

func count(b bool) int32 {
	if b {
		return 1
	}
	return 0
}

// colour returns the commonest luma of the rows, along the line's longest run.
func (l *line) colour(a axis, rows [][]byte) (commonest byte) {
	var seen [256]int
	for _, row := range rows {
		for i := l.from; i < l.to; i++ {
			v := row[i*stride*a.along]
			seen[v]++
			if seen[v] > seen[commonest] {
				commonest = v
			}
		}
	}
	return commonest
}

// between returns the tally from one pixel to another, in percent. It leaves out
// the ends, since corners may be round.
func (l *line) between(side, from, to int) tally {
	const luck = 4 // a few samples can be sharp by chance
	corner := (to - from) / 24
	first, end := (from+corner)/stride+1, (to-corner)/stride-1
	a, b, n := l.sums[side][first], l.sums[side][end], int32(end-first)
	return tally{
		100 * (b.step - a.step) / n, 100 * (b.sharp - a.sharp) / (n + luck),
		100 * (b.smooth - a.smooth) / n, 100 * (b.plain - a.plain) / n,
	}
}
