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

// A Plot gathers rows. The zero value is ready to use.
type Plot struct {
	// Within says that both records of each row come from one collection, and that
	// a pair has the same figure either way round.
	Within bool
	// Measure is what to draw. Left empty, it is chosen to suit the first row.
	Measure Measure

	method similarity.Method
	a, b   map[int]string // names, by place in the collection
	pairs  []pair
}

// A Measure is one figure of a score.
type Measure struct {
	Title string
	// LowIsAlike is true of distances.
	LowIsAlike bool
	// Of returns the figure and its interval.
	Of func(*similarity.Score) (value, low, high figure)
}

type figure = similarity.Maybe[float64]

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
	if p.a == nil {
		p.a, p.b = map[int]string{}, map[int]string{}
		if p.Within {
			p.b = p.a
		}
	}
	if p.Measure.Of == nil {
		p.Measure = Measure{"Distance", true, func(s *similarity.Score) (_, _, _ figure) { return s.Distance, s.Low, s.High }}
		if r.Jaccard.Known {
			p.Measure = Measure{"Jaccard index", false, func(s *similarity.Score) (_, _, _ figure) { return s.Jaccard, s.Low, s.High }}
		}
	}
	value, low, high := p.Measure.Of(&r.Score)
	p.method = r.Method
	p.a[r.IndexA], p.b[r.IndexB] = r.A, r.B
	p.pairs = append(p.pairs, pair{r.IndexA, r.IndexB, orNaN(value), orNaN(low), orNaN(high)})
}

// WriteSVG draws the rows that have been added.
func (p *Plot) WriteSVG(w io.Writer) error {
	slices.SortStableFunc(p.pairs, func(x, y pair) int { return cmp.Compare(p.likeness(y), p.likeness(x)) })
	var c canvas
	switch {
	case len(p.pairs) == 0:
		c.width, c.height = 360, 60
		c.text(margin, 35, 16, "start", "No pair to show.")
	case len(p.a) == 1 || len(p.pairs) == 1:
		p.bars(&c, p.a[p.pairs[0].a], func(x pair) string { return p.b[x.b] })
	case len(p.b) == 1:
		p.bars(&c, p.b[p.pairs[0].b], func(x pair) string { return p.a[x.a] })
	default:
		p.heatMap(&c)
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

func (p *Plot) caption() string {
	caption := fmt.Sprintf("%s, %s", p.Measure.Title, p.method)
	if p.Measure.LowIsAlike {
		caption += "; lower is more alike"
	}
	return caption
}

// ceiling returns a round number to end a scale that must reach v.
func ceiling(v float64) float64 {
	for _, end := range []float64{0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.6, 0.8} {
		if v <= end {
			return end
		}
	}
	return max(1, v)
}

func (x pair) figure() string {
	if math.IsNaN(x.value) {
		return "too little overlap"
	}
	if x.value > 0 && x.value < 0.001 {
		return fmt.Sprintf("%.1e", x.value)
	}
	return fmt.Sprintf("%.3f", x.value)
}
