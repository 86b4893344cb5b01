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
	// Within says that both records of each row come from one collection.
	Within bool

	measure measure
	method  similarity.Method
	a, b    map[int]string // names, by place in the collection
	pairs   []pair
}

type measure struct {
	title string
	// lowIsAlike is true of distances.
	lowIsAlike bool
}

// A pair is a row, cut down to what is drawn.
type pair struct {
	a, b             int
	value, low, high float64 // NaN where they are not known
}

func orNaN(m similarity.Maybe[float64]) float64 {
	if m.Known {
		return m.Value
	}
	return math.NaN()
}

// Add takes a row.
func (p *Plot) Add(r similarity.Row) {
	if p.a == nil {
		if p.a, p.b = map[int]string{}, map[int]string{}; p.Within {
			p.b = p.a
		}
	}
	value := r.Distance
	switch p.method = r.Method; {
	case r.Jaccard.Known:
		p.measure, value = measure{title: "Jaccard index"}, r.Jaccard
	case r.AInB.Known:
		p.measure, value = measure{title: "Share of a found in b"}, r.AInB
	default:
		p.measure = measure{"Distance", true}
	}
	p.a[r.IndexA], p.b[r.IndexB] = r.A, r.B
	p.pairs = append(p.pairs, pair{r.IndexA, r.IndexB, orNaN(value), orNaN(r.Low), orNaN(r.High)})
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
	if p.measure.lowIsAlike {
		return -x.value
	}
	return x.value
}

func (p *Plot) caption() string {
	caption := fmt.Sprintf("%s, %s", p.measure.title, p.method)
	if p.measure.lowIsAlike {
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
	return 1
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
