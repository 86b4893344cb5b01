package passage

import (
	"errors"
	"io"
	"sort"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/internal/read/until"
)

// A Text is what a document says, and where.
type Text struct {
	all  string
	kept int // passages lie in so many of its first bytes
	// marks are the starts of its pages, or else of all its lines.
	marks []document.Mark
	// Paragraphs says that its lines are those of a word processor, which has no others.
	Paragraphs bool
}

// ReadText reads a document as it was read for its record. If last is not nil, no passage
// is found from the last line that it accepts.
func ReadText(f *container.File, o document.Options, last func(line string) bool) (*Text, error) {
	t := &Text{Paragraphs: f.Format == container.Zip}
	o.Mark = func(m document.Mark) { t.marks = append(t.marks, m) }
	var all strings.Builder
	start := until.NewWriter(io.Discard, last)
	if err := document.Text(io.MultiWriter(&all, start), f, o); err != nil {
		return nil, err
	}
	if err := start.End(o.Warn); err != nil {
		return nil, err
	}
	if t.all, t.kept = all.String(), start.Kept(); !utf8.ValidString(t.all) {
		return nil, errors.New("the text is not valid UTF-8")
	}
	if len(t.marks) == 0 || t.marks[0].Page == 0 {
		t.markLines()
	}
	return t, nil
}

// markLines adds to the marks, between which lines count on.
func (t *Text) markLines() {
	given, line := t.marks, 1
	t.marks = []document.Mark{{Line: line}}
	for at := range len(t.all) {
		for ; len(given) > 0 && given[0].Offset <= at; given = given[1:] {
			line = given[0].Line
		}
		if line != t.marks[len(t.marks)-1].Line {
			t.marks = append(t.marks, document.Mark{Offset: at, Line: line})
		}
		if t.endsLine(at) {
			line++
		}
	}
}

func (t *Text) endsLine(at int) bool {
	c := t.all[at]
	if t.Paragraphs {
		return c == document.LineEnd
	}
	return c == '\n' || c == '\r' && !strings.HasPrefix(t.all[at+1:], "\n")
}

// Place returns the page of a byte of a PDF's text, or the line of one of any other. The other is 0.
func (t *Text) Place(at int) (page, line int) {
	m := t.marks[max(sort.Search(len(t.marks), func(i int) bool { return t.marks[i].Offset > at })-1, 0)]
	return m.Page, m.Line
}

// Of returns the text of a span as it is written, with a line feed at the end of each paragraph.
func (t *Text) Of(s Span) string {
	return lineEnds.Replace(t.all[s.Start:s.End])
}

var lineEnds = strings.NewReplacer(string(document.LineEnd)+" ", "\n", string(document.LineEnd), "\n")

// Around widens a span by up to so many characters each way, to whole words if it can.
// It also reports whether more text lies before it, and after it.
func (t *Text) Around(s Span, characters int) (wide Span, before, after bool) {
	wide = s
	for range characters {
		_, size := utf8.DecodeLastRuneInString(t.all[:wide.Start])
		wide.Start -= size
		_, size = utf8.DecodeRuneInString(t.all[wide.End:])
		wide.End += size
	}
	before, after = strings.TrimSpace(t.all[:wide.Start]) != "", strings.TrimSpace(t.all[wide.End:]) != ""
	const longWord = 30
	if i := strings.IndexFunc(t.all[wide.Start:s.Start], unicode.IsSpace); before && 0 <= i && i < longWord {
		wide.Start += i
	}
	if i := strings.LastIndexFunc(t.all[s.End:wide.End], unicode.IsSpace); after && i >= 0 && wide.End-s.End-i < longWord {
		wide.End = s.End + i
	}
	return wide, before, after
}
