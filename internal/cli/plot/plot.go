// Package plot draws the rows of a comparison as SVG: a heat map of many against
// many, or ranked bars for one against many. Names are real text, so that they
// can be searched and copied.
package plot

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/pkg/similarity"
)

// mostPairs is how many pairs are held, which is enough for a map of mostLines a side.
// Beyond it a plot keeps only the best of them, and the best of each block.
const mostPairs = mostLines * mostLines

// A Plot gathers rows, in memory that grows with the records but not with the pairs.
// The zero value is ready to use.
type Plot struct {
	// Within says that both records of each row come from one collection, and that
	// a pair has the same figure either way round.
	Within bool
	// Measure is what to draw. Left empty, it is the first row's index or distance.
	Measure Measure

	current similarity.Row // a field here saves an allocation for each row
	a, b    *names
	count   int // of all the pairs
	pairs   []pair
	blocks  *blocks // nil while every pair is held
}

// A Measure is one figure of a score, which is never negative.
type Measure struct {
	Title string
	// LowIsAlike is true of distances.
	LowIsAlike bool
	// Whole is true of counts.
	Whole bool
	// Of returns the figure and its interval.
	Of func(*similarity.Row) (value, low, high figure)
}

type figure = similarity.Maybe[float64]

func usualMeasure(r *similarity.Row) Measure {
	if r.Jaccard.Known {
		return Measure{Title: "Jaccard index", Of: func(r *similarity.Row) (_, _, _ figure) {
			return r.Jaccard, r.Low, r.High
		}}
	}
	return Measure{Title: "Distance", LowIsAlike: true, Of: func(r *similarity.Row) (_, _, _ figure) {
		return r.Distance, r.Low, r.High
	}}
}

// names are those of the records that are in some row, by place in their collection.
type names struct {
	of    []string
	known []bool
	count int
}

func (n *names) set(i int, name string) {
	for i >= len(n.of) {
		n.of, n.known = append(n.of, ""), append(n.known, false)
	}
	if !n.known[i] {
		n.of[i], n.known[i] = name, true
		n.count++
	}
}

// A pair is a row, cut down to what is drawn.
type pair struct {
	a, b             int
	value, low, high float64 // NaN where they are not known
}

func orNaN(m figure) float64 {
	if m.Known {
		return m.Value
	}
	return math.NaN()
}

// Add takes a row.
func (p *Plot) Add(r similarity.Row) {
	p.current = r
	if p.count == 0 {
		p.start()
	}
	p.count++
	p.a.set(r.IndexA, r.A)
	p.b.set(r.IndexB, r.B)
	value, low, high := p.Measure.Of(&p.current)
	x := pair{r.IndexA, r.IndexB, orNaN(value), orNaN(low), orNaN(high)}
	if p.count == mostPairs+1 {
		p.blocks = newBlocks(0, 0)
		for _, held := range p.pairs {
			p.fold(held)
		}
		p.keepBest()
	}
	if p.blocks != nil {
		p.fold(x)
		if p.order(x, p.pairs[mostBars-1]) >= 0 {
			return
		}
	}
	p.pairs = append(p.pairs, x)
	if p.blocks != nil && len(p.pairs) > 4*mostBars {
		p.keepBest()
	}
}

func (p *Plot) start() {
	p.a, p.b = &names{}, &names{}
	if p.Within {
		p.b = p.a
	}
	if p.Measure.Of == nil {
		p.Measure = usualMeasure(&p.current)
	}
}

// order puts the more alike first, and otherwise keeps the order of the rows.
func (p *Plot) order(x, y pair) int {
	if c := cmp.Compare(p.likeness(y), p.likeness(x)); c != 0 {
		return c
	}
	return cmp.Or(cmp.Compare(x.a, y.a), cmp.Compare(x.b, y.b))
}

func (p *Plot) keepBest() {
	slices.SortFunc(p.pairs, p.order)
	p.pairs = slices.Clone(p.pairs[:mostBars])
}

// WriteSVG draws the rows that have been added.
func (p *Plot) WriteSVG(w io.Writer) error {
	slices.SortFunc(p.pairs, p.order)
	var c canvas
	switch {
	case p.count == 0:
		c.width, c.height = 360, 60
		c.text(margin, 35, 16, "start", "No pair to show.")
	case p.a.count == 1 || p.count == 1:
		p.bars(&c, p.a.of[p.pairs[0].a], func(x pair) string { return p.b.of[x.b] })
	case p.b.count == 1:
		p.bars(&c, p.b.of[p.pairs[0].b], func(x pair) string { return p.a.of[x.a] })
	case p.blocks != nil:
		p.heatMap(&c, p.blockGrid())
	default:
		p.heatMap(&c, p.pairGrid())
	}
	return c.writeTo(w)
}

// likeness is greater for pairs that are more alike, and NaN, which sorts as the
// least, for those with no score.
func (p *Plot) likeness(x pair) float64 {
	if p.Measure.LowIsAlike {
		return -x.value
	}
	return x.value
}

func (p *Plot) isYesNo() bool { return p.current.Method == similarity.YesNo }

func (p *Plot) caption() string {
	caption := fmt.Sprintf("%s, %s", p.Measure.Title, p.current.Method)
	if p.Measure.LowIsAlike {
		caption += "; lower is more alike"
	}
	return caption
}

// ceiling returns a round number to end a scale that must reach v.
func (p *Plot) ceiling(v float64) float64 {
	ends, unit := []float64{0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.6, 0.8}, 1.0
	switch {
	case p.isYesNo():
		return 1
	case p.Measure.Whole:
		ends, unit = []float64{0.25, 0.5}, math.Pow10(len(fmt.Sprintf("%.0f", v)))
		if unit == 10 {
			ends = ends[1:] // so that the ticks are whole too
		}
	}
	for _, end := range ends {
		if v <= end*unit {
			return end * unit
		}
	}
	return unit
}

// tick writes a value on a scale, or "" if it needs no mark.
func (p *Plot) tick(v float64) string {
	switch {
	case p.isYesNo() && v != 0 && v != 1:
		return ""
	case p.isYesNo() || p.Measure.Whole:
		return p.label(v)
	}
	return fmt.Sprintf("%.3g", v)
}

// label writes a pair's value.
func (p *Plot) label(v float64) string {
	switch {
	case math.IsNaN(v) && p.Measure.LowIsAlike:
		return "too little overlap"
	case math.IsNaN(v):
		return "too few values agree"
	case p.isYesNo() && v == 1:
		return "yes"
	case p.isYesNo():
		return "no"
	case p.Measure.Whole:
		return fmt.Sprintf("%.0f", v)
	case v > 0 && v < 0.001:
		return fmt.Sprintf("%.1e", v)
	}
	return fmt.Sprintf("%.3f", v)
}
