package report

import (
	"bufio"
	_ "embed"
	"fmt"
	"html"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/read/passage"
)

//go:embed head.html
var head string

// context is the number of characters that are shown on each side of a passage.
const context = 120

// markup is HTML. Text becomes that only by escape, name and prose.
type markup string

func escape(text string) markup { return markup(html.EscapeString(safetext.Line(text))) }

// name keeps one that is written from the right from reordering its neighbours.
func name(text string) markup { return "<bdi>" + escape(text) + "</bdi>" }

// prose returns a document's text with each run of space as one, and with no mark of direction.
func prose(text string) markup {
	var plain strings.Builder
	space := false
	for _, r := range text {
		switch {
		case unicode.Is(unicode.Bidi_Control, r):
		case !unicode.IsSpace(r):
			plain.WriteRune(r)
		case !space:
			plain.WriteByte(' ')
		}
		space = unicode.IsSpace(r)
	}
	return escape(plain.String())
}

func number(n int) markup { return markup(fmt.Sprint(n)) }

func count(n int, noun markup) markup {
	if n != 1 {
		noun += "s"
	}
	return number(n) + " " + noun
}

// A page keeps its first error for Flush, as its Writer does.
type page struct{ *bufio.Writer }

func (p page) line(parts ...markup) {
	for _, part := range parts {
		_, _ = p.WriteString(string(part))
	}
	_ = p.WriteByte('\n')
}

// HTML writes one page, which loads nothing and runs nothing.
func (r *Report) HTML(w io.Writer) error {
	p := page{bufio.NewWriter(w)}
	p.line(markup(strings.TrimSpace(head)))
	for _, fault := range r.Faults {
		p.line(`<p class="fault"><strong>Incomplete.</strong> `, escape(fault), "</p>")
	}
	shown := r.pairs
	if i := slices.IndexFunc(shown, func(p pair) bool { return p.words == 0 }); i >= 0 {
		shown = shown[:i]
	}
	r.summary(p, shown)
	for i, pair := range shown {
		p.line(`<h2 id="pair-`, number(i+1), `">`, number(i+1), ". ", name(pair.A), " and ", name(pair.B), "</h2>")
		pair.excerpts(p)
	}
	r.commonText(p)
	p.line("</body>\n</html>")
	return p.Flush()
}

func (r *Report) summary(p page, shown []pair) {
	var weak, common int
	for _, pair := range r.pairs {
		for _, s := range pair.Passages {
			if s.Common {
				common++
			} else if s.Weak {
				weak++
			}
		}
	}
	if len(shown) == 0 {
		p.line("<p>No pair has a passage of its own to show.</p>")
	} else {
		p.line("<p>", count(len(shown), "pair"), ", with the longest overlap first.</p>")
		p.line(`<table><tr><th class="number">Pair</th><th>Yours</th><th>Theirs</th>`,
			`<th class="number">Words</th><th class="number">Passages</th></tr>`)
		for i, pair := range shown {
			p.line(`<tr><td class="number">`, number(i+1), `</td><td><a href="#pair-`, number(i+1), `">`, name(pair.A),
				"</a></td><td>", name(pair.B), `</td><td class="number">`, number(pair.words),
				`</td><td class="number">`, number(len(pair.groups)), "</td></tr>")
		}
		p.line("</table>")
	}
	if weak > 0 {
		p.line("<p>Left out: ", count(weak, "passage"), " that fewer than ", number(passage.LeastPhrases),
			" shared phrases support, as chance or a stock phrase can explain. The rows have every passage.</p>")
	}
	if common > 0 {
		p.line("<p>Not counted above: ", count(common, "passage"), ` of <a href="#common">text that many documents share</a>.</p>`)
	}
}

// excerpts shows passages together where their contexts would meet.
func (pair pair) excerpts(p page) {
	for groups := pair.groups; len(groups) > 0; {
		n := 1
		for ; n < len(groups); n++ {
			if wide, _, _ := pair.Text.Around(groups[n-1][0].Span, 2*context); wide.End < groups[n][0].Start {
				break
			}
		}
		var marked []passage.Span
		var again []markup
		words := 0
		for _, group := range groups[:n] {
			marked, words = append(marked, group[0].Span), words+group[0].Words
			for _, repeat := range group[1:] {
				again = append(again, placeOf(pair.Text, repeat.Start))
			}
		}
		caption := placeOf(pair.Text, marked[0].Start) + ", " + count(words, "word")
		if n > 1 {
			caption += " in " + count(n, "passage")
		}
		if len(again) > 0 {
			caption += "; also at " + list(slices.Compact(again))
		}
		p.line(`<p class="place">At `, caption, "</p>")
		p.excerpt(pair.Text, marked)
		groups = groups[n:]
	}
}

func placeOf(text *passage.Text, at int) markup {
	page, line := text.Place(at)
	switch {
	case page > 0:
		return "page " + number(page)
	case text.Paragraphs:
		return "paragraph " + number(line)
	}
	return "line " + number(line)
}

func list(items []markup) markup {
	var all strings.Builder
	for i, item := range items {
		if i > 0 {
			all.WriteString(", ")
		}
		all.WriteString(string(item))
	}
	return markup(all.String())
}

func (p page) excerpt(text *passage.Text, marked []passage.Span) {
	wide, before, after := text.Around(passage.Span{Start: marked[0].Start, End: marked[len(marked)-1].End}, context)
	parts := []markup{`<blockquote dir="auto" lang="">`}
	if before {
		parts = append(parts, "…")
	}
	for _, span := range marked {
		parts = append(parts, prose(text.Of(passage.Span{Start: wide.Start, End: span.Start})), "<mark>", prose(text.Of(span)), "</mark>")
		wide.Start = span.End
	}
	if parts = append(parts, prose(text.Of(wide))); after {
		parts = append(parts, " …")
	}
	p.line(append(parts, "</blockquote>")...)
}

// commonText shows once each text that many documents share, and who has it.
func (r *Report) commonText(p page) {
	var common []passage.Passage
	var pairs []*pair // of each of those
	for i, pair := range r.pairs {
		for _, s := range pair.Passages {
			if s.Common {
				common, pairs = append(common, s), append(pairs, &r.pairs[i])
			}
		}
	}
	if len(common) == 0 {
		return
	}
	p.line(`<h2 id="common">Text that many documents share</h2>`)
	p.line("<p>Several documents on each side have this, as they would a footer or a template. ",
		"To leave it out, save it in a file and add <code>--except FILE</code>.</p>")
	for _, group := range passage.Alike(common) {
		hers, his := map[markup]bool{}, map[markup]bool{}
		for _, i := range group {
			hers[name(pairs[i].A)], his[name(pairs[i].B)] = true, true
		}
		longest, first := common[group[0]], pairs[group[0]]
		p.line(`<p class="place">In `, number(len(hers)), " of yours and ", number(len(his)), " of theirs, as in ", name(first.A),
			" at ", placeOf(first.Text, longest.Start), ", ", count(longest.Words, "word"), "</p>")
		p.excerpt(first.Text, []passage.Span{longest.Span})
		p.line(`<details class="place"><summary>Which documents</summary><p>Yours: `, list(slices.Sorted(maps.Keys(hers))),
			"</p><p>Theirs: ", list(slices.Sorted(maps.Keys(his))), "</p></details>")
	}
}
