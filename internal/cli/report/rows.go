// Package report writes shared passages, as rows or as a web page.
package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/cli/rowprint"
	"github.com/espresso-psi/espresso/internal/read/passage"
)

// A Report is the passages of many pairs, in the order in which they matter.
type Report struct {
	pairs []pair
	// Faults name the documents whose passages are missing, and why.
	Faults []string
}

// A pair has the passages that are its own in groups, of which the first is repeated by the rest.
type pair struct {
	passage.Pair
	groups [][]passage.Passage
	words  int // in the first of each group
}

// New orders the pairs, with the longest overlap first. Passages that are weak, common
// or repeated add nothing to that.
func New(pairs []passage.Pair) *Report {
	r := &Report{pairs: make([]pair, len(pairs))}
	for i, found := range pairs {
		p := pair{Pair: found}
		own := slices.DeleteFunc(slices.Clone(p.Passages), func(s passage.Passage) bool { return s.Weak || s.Common })
		for _, indices := range passage.Alike(own) {
			group := make([]passage.Passage, len(indices))
			for n, index := range indices {
				group[n] = own[index]
			}
			p.groups, p.words = append(p.groups, group), p.words+group[0].Words
		}
		slices.SortFunc(p.groups, func(x, y []passage.Passage) int { return cmp.Compare(x[0].Start, y[0].Start) })
		r.pairs[i] = p
	}
	slices.SortStableFunc(r.pairs, func(x, y pair) int { return cmp.Compare(y.words, x.words) })
	return r
}

// Empty reports whether there is no passage.
func (r *Report) Empty() bool { return len(r.pairs) == 0 }

// Common returns the number of passages that many documents share, and the text of the first.
func (r *Report) Common() (n int, example string) {
	for _, p := range r.pairs {
		for _, s := range p.Passages {
			if s.Common && n == 0 {
				example = oneLine(p.Text.Of(s.Span))
			}
			if s.Common {
				n++
			}
		}
	}
	return n, example
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

// Rows prints a row for each passage. Its text is on one line, unless it is to be exact.
func (r *Report) Rows(out *rowprint.Printer, exact bool) error {
	var lines, pages bool
	for _, p := range r.pairs {
		page, _ := p.Text.Place(0)
		lines, pages = lines || page == 0, pages || page > 0
	}
	columns := slices.DeleteFunc([]string{"a", "b", "words", "line", "page", "text"}, func(name string) bool {
		return name == "page" && !pages || name == "line" && pages && !lines
	})
	out.Start(columns)
	for _, p := range r.pairs {
		for _, s := range p.Passages {
			text := p.Text.Of(s.Span)
			if !exact {
				text = oneLine(text)
			}
			page, line := p.Text.Place(s.Start)
			cells := []rowprint.Cell{rowprint.Text(p.A), rowprint.Text(p.B), rowprint.Integer(s.Words)}
			if lines {
				cells = append(cells, place(line))
			}
			if pages {
				cells = append(cells, place(page))
			}
			if err := out.Print(append(cells, rowprint.Text(text))); err != nil {
				return err
			}
		}
	}
	return nil
}

func place(number int) rowprint.Cell {
	if number == 0 {
		return rowprint.Cell{}
	}
	return rowprint.Integer(number)
}
