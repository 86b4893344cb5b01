// Package lookalike undoes the disguise of a copy in which letters have been swapped for
// their twins in another script: Cyrillic or Greek ones in Latin text, or the other way
// round. Text that does not show such a disguise passes byte for byte.
package lookalike

import (
	"bytes"
	"cmp"
	"io"
	"unicode/utf8"
)

// blockSize is how much text is judged together.
const blockSize = 32 << 10

// A Writer passes UTF-8 on to Out, without any disguise. What it gives does not depend on
// how the text is cut into writes.
type Writer struct {
	Out     io.Writer
	Locates bool // Locate may be called

	block    []byte
	previous [targets]*disguise // which may run on for a few words into this block
	restored int
	first    string

	done    int // bytes before block
	shifts  []shift
	shift   int // before the first of those
	waiting []place
}

// A shift is the change in length of a letter that ends at an offset.
type shift struct{ offset, by int }

type place struct {
	offset int
	found  func(offset int)
}

func (w *Writer) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), blockSize-len(w.block))
		if w.block, rest = append(w.block, rest[:n]...), rest[n:]; len(w.block) < blockSize {
			break
		}
		if err := w.pass(wholeWords(w.block)); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

// wholeWords returns where to cut a full block.
func wholeWords(block []byte) int {
	const longest = 256 // word that is kept whole
	end := len(block) - 1
	if at := bytes.LastIndexAny(block[end-longest:], " \t\r\n\v"); at >= 0 {
		return end - longest + at
	}
	for end > len(block)-utf8.UTFMax && !utf8.RuneStart(block[end]) {
		end--
	}
	return end
}

// Close passes on the rest.
func (w *Writer) Close() error {
	err := w.pass(len(w.block))
	w.locate(true)
	return err
}

// Restored returns how many words have been changed, and the first of them as it is read.
func (w *Writer) Restored() (words int, first string) { return w.restored, w.first }

// Locate tells found, at the latest on Close, where an offset of the text comes to lie in what
// is passed on. Offsets must come in order.
func (w *Writer) Locate(offset int, found func(offset int)) {
	w.waiting = append(w.waiting, place{offset, found})
	w.locate(false)
}

func (w *Writer) locate(all bool) {
	for ; len(w.waiting) > 0 && (all || w.waiting[0].offset <= w.done); w.waiting = w.waiting[1:] {
		p := w.waiting[0]
		for ; len(w.shifts) > 0 && w.shifts[0].offset <= p.offset; w.shifts = w.shifts[1:] {
			w.shift += w.shifts[0].by
		}
		p.found(p.offset + w.shift)
	}
}

// pass passes on the first n bytes of the block.
func (w *Writer) pass(n int) error {
	text := w.block[:n]
	if hasMixedWord(text) {
		text = w.unmask(string(text))
	} else {
		clear(w.previous[:])
	}
	w.done += n
	w.locate(false)
	_, err := w.Out.Write(text)
	w.block = w.block[:copy(w.block, w.block[n:])]
	return err
}

func (w *Writer) unmask(text string) (out []byte) {
	words := wordsOf(text)
	plain := make([]string, len(words))
	for s := range targets {
		found := findDisguise(words, s)
		if d := cmp.Or(found, w.previous[s]); d != nil {
			d.restore(words, plain)
		}
		w.previous[s] = found
	}
	end := 0
	for i, word := range words {
		if plain[i] == "" || plain[i] == word.text {
			continue
		}
		out, end = append(append(out, text[end:word.start]...), plain[i]...), word.start+len(word.text)
		w.restored, w.first = w.restored+1, cmp.Or(w.first, plain[i])
		if w.Locates {
			w.shifts = appendShifts(w.shifts, w.done+word.start, word.text, plain[i])
		}
	}
	return append(out, text[end:]...)
}

// appendShifts goes letter by letter, since markup may start a piece within a word.
func appendShifts(shifts []shift, start int, was, is string) []shift {
	for at, r := range was {
		_, size := utf8.DecodeRuneInString(is)
		if is = is[size:]; size != utf8.RuneLen(r) {
			shifts = append(shifts, shift{start + at + utf8.RuneLen(r), size - utf8.RuneLen(r)})
		}
	}
	return shifts
}
