package document

import (
	"bytes"
	"io"
	"unicode"
	"unicode/utf8"
)

// A flow gathers the text of a marked-up document. Runs join with nothing between
// them, so a word that formatting splits stays whole.
type flow struct {
	out  io.Writer // nil to hold all the text
	text []byte
	sent int // the bytes before text
	// hyphen is how many bytes at the end of text are a hyphen and a line break,
	// which go if the word goes on.
	hyphen int
	err    error
}

func (f *flow) write(text []byte) {
	if f.hyphen > 0 {
		if text = bytes.TrimLeft(text, " \t\r\n"); len(text) == 0 {
			return
		}
		if next, _ := utf8.DecodeRune(text); unicode.IsLower(next) {
			f.text = f.text[:len(f.text)-f.hyphen]
		}
		f.hyphen = 0
	}
	// The last few bytes stay, for lineBreak to look at.
	const keep = 16
	if f.text = append(f.text, text...); f.out != nil && len(f.text) > 32<<10 {
		f.send(len(f.text) - keep)
	}
}

// Write takes the text of a file within the document.
func (f *flow) Write(text []byte) (int, error) {
	f.write(text)
	return len(text), f.err
}

func (f *flow) send(n int) {
	if f.err == nil {
		_, f.err = f.out.Write(f.text[:n])
	}
	f.text, f.sent = f.text[:copy(f.text, f.text[n:])], f.sent+n
}

// writeAt is write for text that starts at a place in the file. mark may be nil.
func (f *flow) writeAt(text []byte, at Mark, mark func(Mark)) {
	if f.write(text); mark != nil {
		at.Offset = max(f.sent+len(f.text)-len(text), 0)
		mark(at)
	}
}

// gap ends a word.
func (f *flow) gap() {
	f.hyphen = 0
	f.write([]byte{' '})
}

// endLine ends a paragraph or the like.
func (f *flow) endLine() {
	f.hyphen = 0
	f.write([]byte{LineEnd})
}

// lineBreak ends a line within a paragraph.
func (f *flow) lineBreak() {
	last, size := utf8.DecodeLastRune(f.text)
	before, _ := utf8.DecodeLastRune(f.text[:len(f.text)-size])
	f.endLine()
	if (last == '-' || last == '\u2010' || last == '\u00ad') && (unicode.IsLetter(before) || unicode.IsMark(before)) {
		f.hyphen = size + 1
	}
}

// take moves the text of another flow to the end of this one.
func (f *flow) take(other *flow) {
	f.gap()
	f.write(other.text)
	other.text, other.hyphen = other.text[:0], 0
}

func (f *flow) close() error {
	f.send(len(f.text))
	return f.err
}

// A page is the flows of a word processor's file. A text box or a note is anchored
// within a paragraph, even within a word, but is not read there.
type page struct {
	body, boxes, notes flow
	paragraphs, inNote int // how many of each are open
}

func (p *page) flow() *flow {
	switch {
	case p.inNote > 0:
		return &p.notes
	case p.paragraphs > 1:
		return &p.boxes
	}
	return &p.body
}

func (p *page) endParagraph() {
	p.flow().endLine()
	if p.paragraphs = max(p.paragraphs-1, 0); p.paragraphs == 0 {
		p.body.take(&p.boxes)
	}
}
