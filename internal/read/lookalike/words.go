package lookalike

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

// A word is a run of letters of the scripts that have twins.
type word struct {
	text  string
	start int
	mixed bool
	home  script // that it must be in, or none if it could be in several or in none
	faint bool   // it is in that one only if faint twins count
}

// passedOver reports whether r neither ends a word nor tells its script.
func passedOver(r rune) bool {
	return r >= utf8.RuneSelf && (r < 'α' || r > 'я') && (unicode.IsMark(r) || fold.Invisible(r))
}

// hasMixedWord is the quick test that nearly all text fails.
func hasMixedWord(text []byte) bool {
	last := none
	for at := fold.ASCIIPrefix(text); at < len(text); {
		if at > 0 && text[at-1] < utf8.RuneSelf {
			if last = none; unicode.IsLetter(rune(text[at-1])) {
				last = latin
			}
		}
		r, size := utf8.DecodeRune(text[at:])
		s := none
		switch {
		case r >= 0x2e80 && r < 0xa640: // East Asian
		case unicode.IsLetter(r):
			s = scriptOf(r)
		case passedOver(r):
			s = last
		}
		if s != last && s != none && last != none {
			return true
		}
		if at, last = at+size, s; r < utf8.RuneSelf {
			at += fold.ASCIIPrefix(text[at:])
		}
	}
	return false
}

func wordsOf(text string) (words []word) {
	start := -1
	for at, r := range text + " " {
		switch inWord := unicode.IsLetter(r) && scriptOf(r) != none; {
		case inWord && start < 0:
			start = at
		case !inWord && start >= 0 && !passedOver(r):
			words, start = append(words, newWord(text[start:at], start)), -1
		}
	}
	return words
}

func (w word) letters(yield func(rune) bool) {
	for _, r := range w.text {
		if !passedOver(r) && !yield(r) {
			return
		}
	}
}

func newWord(text string, start int) word {
	w := word{text: text, start: start, home: none}
	var counts [none]int
	total := 0
	for r := range w.letters {
		counts[scriptOf(r)]++
		total++
	}
	most := script(slices.Index(counts[:], slices.Max(counts[:])))
	w.mixed = counts[most] < total
	fitting := 0
	for s := range targets {
		if w.fits(s, func(rune) bool { return false }) {
			w.home = s
			fitting++
		}
	}
	switch {
	case fitting > 1, fitting == 1 && counts[w.home] == 0:
		w.home = none
	case fitting == 0:
		for _, s := range []script{most, latin} {
			if !w.faint && s < targets && counts[s] > 0 && w.fits(s, func(rune) bool { return true }) {
				w.home, w.faint = s, true
			}
		}
	}
	return w
}

// fits reports whether each letter is of s, or has a twin there that is exact or allowed.
func (w word) fits(s script, allowed func(faint rune) bool) bool {
	for r := range w.letters {
		if t := twinOf(r, s); scriptOf(r) != s && (t.letter == 0 || !t.exact && !allowed(r)) {
			return false
		}
	}
	return true
}

// in returns the word in the letters of s.
func (w word) in(s script) string {
	return strings.Map(func(r rune) rune { return cmp.Or(twinOf(r, s).letter, r) }, w.text)
}

// The weights of a word as evidence of a disguise.
const exactWeight, faintWeight = 5, 2

// weight returns 0 for a word that writers mix for reasons of their own: a Latin name with a
// Russian ending, a symbol with a Greek letter, or the end of a format such as %c before a word.
func (w word) weight() int {
	if !w.mixed || w.home == none {
		return 0
	}
	letters := slices.Collect(w.letters)
	isOwn := func(r rune) bool { return scriptOf(r) == w.home }
	inner := strings.ContainsFunc(strings.TrimFunc(string(letters), func(r rune) bool { return !isOwn(r) }),
		func(r rune) bool { return !isOwn(r) })
	switch {
	case !w.faint && len(letters) >= 3 && (inner || w.home == latin):
		return exactWeight
	case len(letters) >= 5 && inner && !slices.ContainsFunc(letters[1:], unicode.IsUpper):
		return faintWeight
	}
	return 0
}
