package results

import (
	"strings"

	"github.com/espresso-psi/espresso/internal/cli/plot"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// figures are the fields that say how alike a pair is, with their titles in a plot.
var figures = []struct{ name, title string }{
	{"jaccard", "Jaccard index"},
	{"distance", "Distance"},
	{"intersection", "Shared items"},
	{"a_in_b", "Share of a found in b"},
	{"b_in_a", "Share of b found in a"},
	{"ani", "Nucleotide identity"},
	{"ani_containment", "Nucleotide identity by containment"},
}

// boundsOf returns the names of the two ends of a figure's interval.
func boundsOf(figure string) (low, high string) {
	if figure == "jaccard" || figure == "distance" {
		return "low", "high"
	}
	return figure + "_low", figure + "_high"
}

func isBound(name string) bool {
	return strings.HasSuffix(name, "low") || strings.HasSuffix(name, "high")
}

func isCount(name string) bool { return strings.HasPrefix(name, "intersection") }

// measureNames returns the choices of --by.
func measureNames() (names []string) {
	for _, f := range figures {
		names = append(names, f.name)
	}
	for _, f := range fields {
		if isBound(f.name) {
			names = append(names, f.name)
		}
	}
	return names
}

// A measure is the field that rows are kept, ranked and drawn by.
type measure struct {
	field
	title      string
	low, high  field // zero values if it has no interval
	lowIsAlike bool
}

func newMeasure(name string, ofDistance bool) measure {
	m := measure{field: fieldNamed(name), title: name, lowIsAlike: ofDistance}
	if name == "match" {
		m.title = "Match"
	}
	for _, f := range figures {
		if f.name == name {
			low, high := boundsOf(name)
			m.title, m.low, m.high = f.title, fieldNamed(low), fieldNamed(high)
		}
	}
	return m
}

// likeness is greater for pairs that are more alike.
func (m *measure) likeness(value float64) float64 {
	if m.lowIsAlike {
		return -value
	}
	return value
}

func (m *measure) highOf(r *row) float64 { return m.high.figure(r).Value }

func (f *field) figure(r *row) (v similarity.Maybe[float64]) {
	if f.get != nil {
		v.Value, v.Known = f.get(r).Float()
	}
	return v
}

func (m *measure) forPlot() plot.Measure {
	return plot.Measure{
		Title: m.title, LowIsAlike: m.lowIsAlike, Whole: isCount(m.name),
		Of: func(r *row) (value, low, high similarity.Maybe[float64]) {
			return m.figure(r), m.low.figure(r), m.high.figure(r)
		},
	}
}
