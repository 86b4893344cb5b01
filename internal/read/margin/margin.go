// Package margin takes the line numbers out of the pages of a review copy, and leaves
// those of tables, lists, listings and prose. A PDF does not mark them, so it goes by where
// they stand, and by what stands beside them. Where that leaves a doubt, they stay.
package margin

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"
)

// Hyphen is the PDF engine's mark for a hyphen that ends a line, with that line's end.
const Hyphen = '\x02'

// A Box is a rectangle on a page, in points from its bottom left.
type Box struct{ Left, Bottom, Right, Top float64 }

func (b Box) width() float64  { return b.Right - b.Left }
func (b Box) height() float64 { return b.Top - b.Bottom }
func (b Box) middle() float64 { return (b.Top + b.Bottom) / 2 }
func (b Box) centre() float64 { return (b.Left + b.Right) / 2 }

func (b Box) union(o Box) Box {
	return Box{min(b.Left, o.Left), min(b.Bottom, o.Bottom), max(b.Right, o.Right), max(b.Top, o.Top)}
}

func (b Box) overlaps(o Box) bool {
	return b.Left < o.Right && o.Left < b.Right && b.Bottom < o.Top && o.Bottom < b.Top
}

// A Page is text and its places. Asking for those is slow, and is done only on a page
// whose text could hold line numbers.
type Page struct {
	Text   string // what lies within Bounds
	Bounds Box
	// Characters returns those of Text, in its order, with any that lie out of bounds.
	Characters func() []rune
	// Place returns the box of one of those, as high as its font.
	Place func(index int) Box
}

// A Choice overrules the judgement of numbers. The zero value does not.
type Choice string

// The choices.
const (
	Keep Choice = "keep" // all numbers stay
	Drop Choice = "drop" // the doubtful ones go too
)

// A Stripper takes the pages of one document in order, and judges them together. The zero
// value is ready.
type Stripper struct {
	Choice Choice

	pages  []string
	series []*series
	held   int
	// numbered says that some column so far may number lines. Then a page is looked at
	// though it has too few numbers to show a step.
	numbered bool
}

// Add takes the next page.
func (s *Stripper) Add(p Page) {
	s.pages = append(s.pages, p.Text)
	if s.Choice == Keep || !s.suspects(p.Text) || strings.Count(p.Text, " ") > 10*maxWords {
		return
	}
	words, digits := p.words()
	// A number is found in the text by counting digits, so both must have the same.
	if digits != countDigits(p.Text) || len(words) > maxWords {
		return
	}
	columns, lines := arrange(words)
	for _, c := range judge(columns, lines, p.Bounds) {
		c.page = len(s.pages) - 1
		s.numbered = s.numbered || c.verdict >= doubtful
		s.held += cap(c.numbers) * int(unsafe.Sizeof(word{}))
		s.join(c)
	}
}

// Held returns about how many bytes are kept besides the text, for the places of numbers.
func (s *Stripper) Held() int { return s.held }

// Strip returns the text of each page without its line numbers, and whether enough numbers
// stay that may be line numbers for the user to be asked.
func (s *Stripper) Strip() (pages []string, inDoubt bool) {
	drop := make([][]bool, len(s.pages))
	var kept [certain]int // how many lines the numbers would count, by verdict
	for _, series := range s.series {
		v := series.verdict()
		if v < certain && (s.Choice != Drop || v == content) {
			kept[v] += series.lines()
			continue
		}
		for _, c := range series.columns {
			if drop[c.page] == nil {
				drop[c.page] = make([]bool, countDigits(s.pages[c.page]))
			}
			c.mark(drop[c.page])
		}
	}
	lines := 0
	for i, text := range s.pages {
		for line := range linesOf(text) {
			if strings.ContainsFunc(line, unicode.IsLetter) {
				lines++
			}
		}
		if drop[i] != nil {
			s.pages[i] = without(text, drop[i])
		}
	}
	// A few numbered lines hardly move a score, and the listings of a manual are part of it.
	return s.pages, 10*kept[doubtful] > lines || 20*kept[listing] > 19*lines
}

// mark sets the column's digits, among those of its page.
func (c column) mark(digits []bool) {
	for _, n := range c.numbers {
		for i := range n.digits {
			digits[n.firstDigit+i] = true
		}
	}
}

// maxWords is far more than a page of prose has. It bounds the work on any other.
const maxWords = 10_000

// steps are the intervals at which lines are numbered.
var steps = []int{1, 2, 3, 4, 5, 10}

// suspects reports whether three numbers in step begin or end lines of the text, or
// any does after a page that had line numbers.
func (s *Stripper) suspects(text string) bool {
	found := map[int]bool{}
	for line := range linesOf(text) {
		line = strings.TrimSpace(line)
		leading := line[:len(line)-len(strings.TrimLeftFunc(line, isDigit))]
		for _, digits := range []string{leading, line[len(strings.TrimRightFunc(line, isDigit)):]} {
			if digits == "" {
				continue
			}
			if n, err := strconv.Atoi(digits); err == nil {
				found[n] = true
			}
		}
	}
	for n := range found {
		inStep := func(step int) bool { return found[n+step] && found[n+2*step] }
		if s.numbered || slices.ContainsFunc(steps, inStep) {
			return true
		}
	}
	return false
}

func linesOf(text string) iter.Seq[string] {
	return strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == Hyphen })
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func countDigits(text string) (n int) {
	for _, r := range text {
		if isDigit(r) {
			n++
		}
	}
	return n
}

// without returns text less the digits that drop marks. A word that is hyphenated
// around a number is joined as the engine would have joined it.
func without(text string, drop []bool) string {
	var out, gap []byte // gap is the white space since the last character that stays
	dropped := false    // whether a number lay in it
	for _, r := range text {
		marked := isDigit(r) && drop[0]
		if isDigit(r) {
			drop = drop[1:]
		}
		switch {
		case marked:
			dropped = true
		case unicode.IsSpace(r):
			gap = utf8.AppendRune(gap, r)
		case dropped:
			out, gap = utf8.AppendRune(bridge(out, gap, r), r), gap[:0]
			dropped = false
		default:
			out, gap = utf8.AppendRune(append(out, gap...), r), gap[:0]
		}
	}
	return string(append(out, gap...))
}

// bridge ends text with what belongs before next, where there was a gap and a number.
func bridge(text, gap []byte, next rune) []byte {
	last, size := utf8.DecodeLastRune(text)
	before, _ := utf8.DecodeLastRune(text[:len(text)-size])
	goesOn := unicode.IsLetter(next) || unicode.IsDigit(next)
	switch {
	case last == Hyphen && goesOn:
		return text
	case (last == '-' || last == '\u00ad') && unicode.IsLetter(before) && goesOn:
		return append(text[:len(text)-size], Hyphen)
	}
	return append(append(text, gap...), ' ')
}
