package passage

import (
	"iter"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
	"github.com/espresso-psi/espresso/internal/read/gram"
)

// A Span is some bytes of a text.
type Span struct{ Start, End int }

// clusters yields each character of a text with its marks, and the folded form of
// that, which lasts until the next.
func clusters(text string) iter.Seq2[Span, []byte] {
	return func(yield func(Span, []byte) bool) {
		var folder fold.Folder
		var source, folded []byte
		for at := 0; at < len(text); {
			span := Span{at, clusterEnd(text, at)}
			source = append(source[:0], text[at:span.End]...)
			folded = folder.Append(folded[:0], source)
			if !yield(span, folded) {
				return
			}
			at = span.End
			if at < len(text) && (text[at] == '\n' || text[at] == '\r') && strings.HasSuffix(text[:at], gram.SoftHyphen) {
				at = len(text) - len(strings.TrimLeft(text[at:], gram.AfterHyphen))
			}
		}
	}
}

func clusterEnd(text string, at int) int {
	_, size := utf8.DecodeRuneInString(text[at:])
	for at += size; at < len(text) && text[at] >= utf8.RuneSelf; at += size {
		var r rune
		r, size = utf8.DecodeRuneInString(text[at:])
		// A Thai vowel sign is a word, but cannot be shown without its letter.
		if !unicode.IsMark(r) && fold.StablePrefix([]byte(" "+text[at:at+size])) == 1 {
			break
		}
	}
	return at
}

// A unit is a word or a character, as items are made of them.
type unit struct {
	Span
	word   int    // the number of the word that it is, or is in
	folded []byte // which lasts until the next unit
}

// units yields the words of a text, or else its letters and digits.
func units(text string, words bool) iter.Seq[unit] {
	return func(yield func(unit) bool) {
		var u unit
		end := func() bool {
			ended := u
			u.folded = u.folded[:0]
			return len(ended.folded) == 0 || yield(ended)
		}
		last := gram.Dropped
		for span, folded := range clusters(text) {
			for _, r := range string(folded) {
				role := gram.RoleOf(r)
				goesOn := role == gram.InWord && last == gram.InWord
				last = role
				if (!goesOn || !words) && !end() {
					return
				}
				if role == gram.Dropped {
					continue
				}
				if !goesOn {
					u.word++
				}
				if len(u.folded) == 0 {
					u.Start = span.Start
				}
				u.End, u.folded = span.End, utf8.AppendRune(u.folded, r)
			}
		}
		end()
	}
}

// A stretch is some text, with the numbers of its first and last words.
type stretch struct {
	Span
	first, last int
}

// sampled yields the items of a text that the recipe keeps, in order. Each lasts until the next.
func sampled(text string, recipe gram.Recipe) iter.Seq2[stretch, []byte] {
	return func(yield func(stretch, []byte) bool) {
		words, ceiling := recipe.Unit == "word", gram.Ceiling(recipe.Scaled)
		var window []unit
		var joined []byte // the window's units, with a space after each if they are words
		space := ""
		if words {
			space = " "
		}
		for u := range units(text, words) {
			window, joined = append(window, u), append(append(joined, u.folded...), space...)
			if len(window) < recipe.N {
				continue
			}
			item, first := joined[:len(joined)-len(space)], window[0]
			if gram.Hash(item) <= ceiling && !yield(stretch{Span{first.Start, u.End}, first.word, u.word}, item) {
				return
			}
			window = window[:copy(window, window[1:])]
			joined = joined[:copy(joined, joined[len(first.folded)+len(space):])]
		}
	}
}
