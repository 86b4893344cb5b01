package margin

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// judge returns the columns that number lines, and remembers what it has found.
func (s *Stripper) judge(columns []column, lines []line, page Box) (margins []column) {
	const fewest, remembered = 3, 16
	var unsure, tables []column
	for _, c := range columns {
		switch {
		case len(c.numbers) < fewest || slices.ContainsFunc(s.margins, c.resumes):
			unsure = append(unsure, c)
		case c.headed(lines, page) || slices.ContainsFunc(s.tables, c.continues):
			tables = append(tables, c)
		case c.numbersLines(lines, page):
			margins = append(margins, c)
		default:
			unsure = append(unsure, c)
		}
	}
	s.margins, s.tables = append(s.margins, margins...), tables
	for _, c := range unsure {
		if i := slices.IndexFunc(s.margins, c.resumes); i >= 0 {
			margins = append(margins, c)
			if c.step == 0 {
				c.step = s.margins[i].step
			}
			s.margins[i] = c
		}
	}
	s.margins = s.margins[max(len(s.margins)-remembered, 0):]
	return margins
}

// continues reports whether c goes on from where another column stopped, in its place.
func (c column) continues(other column) bool {
	return aligned(other.last(), c.numbers[0]) && c.numbers[0].value == other.last().value+other.step
}

// resumes reports whether c stands where line numbers have stood, and counts as they did.
func (c column) resumes(other column) bool {
	first := c.numbers[0]
	return c.continues(other) || aligned(other.last(), first) && (c.step == other.step || first.value == other.step)
}

// inBody reports whether a line is clear of the page's header and footer.
func inBody(l line, page Box) bool {
	const band = 0.07
	return l.middle() < page.Top-band*page.height() && l.middle() > page.Bottom+band*page.height()
}

// crosses reports whether a line stands above, below or among the numbers.
func (c column) crosses(l line) bool { return l.Left < c.Right && l.Right > c.Left }

// headed reports whether a short line tops the column, as in a table.
func (c column) headed(lines []line, page Box) bool {
	const above, widest = 2.5, 8
	return slices.ContainsFunc(lines, func(l line) bool {
		return c.crosses(l) && inBody(l, page) && l.middle() > c.Top && l.Bottom < c.Top+above*c.size() &&
			l.Right-l.Left < widest*l.height()
	})
}

// numbersLines reports whether the column stands outside the text, and numbers its lines.
func (c column) numbersLines(lines []line, page Box) bool {
	outer, inner := c.beside(lines, -1), c.beside(lines, +1)
	if len(outer) > len(inner) {
		outer, inner = inner, outer
	}
	if 5*len(outer) > len(c.numbers)*c.step {
		// With text on both sides, it is in a table unless it is in the gutter of two columns.
		return wraps(outer) && wraps(inner) && (c.counts(outer, 0) || c.counts(inner, 0))
	}
	// A list or a table lies within the width of the text above and below it.
	crossing := 0
	for _, l := range lines {
		overlong := slices.ContainsFunc(c.numbers, func(n word) bool { return n.overlaps(l.Box) })
		if c.crosses(l) && inBody(l, page) && !overlong {
			crossing++
		}
	}
	switch {
	case 10*crossing > len(c.numbers):
		return false
	case c.isRuler(inner, page):
		return true
	case c.step > 1 && c.last().value%c.step == 0 && c.counts(inner, c.step-c.step/5): // as verse is numbered
		return true
	}
	// The items of a list, unlike the lines of prose, are whole, and in the type of their numbers.
	return c.counts(inner, 0) && (wraps(inner) || c.smallerThan(inner))
}

// counts reports whether most steps of the column pass at least so many lines, and no
// more than they count. The numbers of paragraphs pass more.
func (c column) counts(lines []line, least int) bool {
	fitting := 0
	for i, n := range c.numbers {
		passed := 0
		for ; len(lines) > 0 && lines[0].middle() > n.Bottom-flush*c.size(); lines = lines[1:] {
			passed++
		}
		if i > 0 && least <= passed && passed <= c.step+c.step/5 {
			fitting++
		}
	}
	return 10*fitting >= 7*(len(c.numbers)-1)
}

// wraps reports whether lines are running text: a third of them fill a fair measure, and
// break off within a sentence.
func wraps(lines []line) bool {
	const narrowest, full = 12, 0.8
	if len(lines) < 3 {
		return false
	}
	widths := make([]float64, len(lines))
	for i, l := range lines {
		widths[i] = l.Right - l.Left
	}
	measure := slices.Sorted(slices.Values(widths))[len(lines)*3/4] // a title or a caption may be wider
	broken := 0
	for i, l := range lines[:len(lines)-1] {
		next := lines[i+1].first
		if widths[i] >= max(full*measure, narrowest*l.height()) && !strings.ContainsRune(".!?。", l.last) &&
			unicode.IsLetter(next) && !unicode.IsUpper(next) {
			broken++
		}
	}
	return 3*broken >= len(lines)
}

// smallerThan reports whether the numbers are in much smaller type than most of the lines.
func (c column) smallerThan(lines []line) bool {
	const much = 0.75
	larger := 0
	for _, l := range lines {
		if c.size() < much*l.height() {
			larger++
		}
	}
	return 2*larger > len(lines)
}

// isRuler reports whether the numbers run evenly down most of the page, heedless of the lines.
func (c column) isRuler(lines []line, page Box) bool {
	const fewest, share, widestPitch = 20, 0.6, 2.5
	pitch := (c.numbers[0].middle() - c.last().middle()) / float64(len(c.numbers)-1)
	if len(c.numbers) < fewest || c.height() < share*page.height() || pitch > widestPitch*c.size() {
		return false
	}
	alone := 0
	for i, n := range c.numbers {
		if math.Abs(c.numbers[0].middle()-float64(i)*pitch-n.middle()) > flush*pitch {
			return false
		}
		level := func(l line) bool { return math.Abs(l.middle()-n.middle()) < flush*l.height() }
		if !slices.ContainsFunc(lines, level) {
			alone++
		}
	}
	return 4*alone >= len(c.numbers)
}
