package document

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/margin"
	"github.com/espresso-psi/espresso/internal/read/pdfengine"
)

// A spelling says how a PDF writes the words that are broken at the ends of its lines, where
// they are not: for each, with no hyphen and in lower case, how often it is whole and how often
// it has a hyphen at each place. That tells the hyphen of "well-known" from that of "hyphen-ated".
type spelling map[string]int

const (
	// maxBroken is far more words than a long book breaks. It bounds the memory for any other PDF.
	maxBroken = 1 << 17
	maxHalf   = 64 // bytes
)

func isBreak(r rune) bool  { return r == margin.Hyphen || r == '\ufffe' }
func isHyphen(r rune) bool { return r == '-' || r == '\u2010' || r == '\u2011' }
func inWord(r rune) bool   { return unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r) }

func lastWord(text string) string {
	text = text[max(len(text)-maxHalf, 0):]
	return text[len(strings.TrimRightFunc(text, inWord)):]
}

func firstWord(text string) string {
	text = text[:min(len(text), maxHalf)]
	return text[:len(text)-len(strings.TrimLeftFunc(text, inWord))]
}

// forms returns the word that runs from before into after, whole and with a hyphen.
func forms(before, after string) (whole, hyphenated string) {
	before, after = strings.ToLower(lastWord(before)), strings.ToLower(firstWord(after))
	if before == "" || after == "" {
		return "", ""
	}
	return before + after, before + "-" + after
}

func spellingOf(pages []pdfengine.Page) spelling {
	s := spelling{}
	note := func(before, after string) {
		if whole, hyphenated := forms(before, after); whole != "" && len(s) < maxBroken {
			s[whole], s[hyphenated] = 0, 0
		}
	}
	for i, page := range pages {
		for at, r := range page.Text {
			if isBreak(r) {
				note(page.Text[:at], page.Text[at+utf8.RuneLen(r):])
			}
		}
		if before, ok := cutHyphen(page.Text); ok && i+1 < len(pages) {
			note(before, strings.TrimSpace(pages[i+1].Text))
		}
	}
	for i := 0; i < len(pages) && len(s) > 0; i++ {
		s.count(strings.ToLower(pages[i].Text))
	}
	return s
}

// cutHyphen returns a page without the hyphen at its foot, if it has one.
func cutHyphen(page string) (string, bool) {
	page = strings.TrimSpace(page)
	last, size := utf8.DecodeLastRuneInString(page)
	return page[:len(page)-size], isBreak(last) || isHyphen(last)
}

func (s spelling) count(text string) {
	seen := func(form string) {
		if _, broken := s[form]; broken {
			s[form]++
		}
	}
	for compound := range strings.FieldsFuncSeq(text, func(r rune) bool { return !inWord(r) && !isHyphen(r) && !isBreak(r) }) {
		var last string
		for word := range strings.FieldsFuncSeq(compound, isHyphen) {
			seen(word)
			if last != "" {
				seen(last + "-" + word)
			}
			last = word
		}
	}
}

// isCompound reports whether the word that runs from before into after has a hyphen of its own.
func (s spelling) isCompound(before, after string) bool {
	whole, hyphenated := forms(before, after)
	return s[hyphenated] > s[whole]
}

// spans reports whether a compound is broken at its hyphen between two pages.
func (s spelling) spans(page, next string) bool {
	before, ok := cutHyphen(page)
	return ok && s.isCompound(before, strings.TrimSpace(next))
}

// restore puts a hyphen for each of the engine's marks that stands in a compound.
func (s spelling) restore(page string) string {
	var out strings.Builder
	done := 0
	for at, r := range page {
		if next := at + utf8.RuneLen(r); isBreak(r) && s.isCompound(page[:at], page[next:]) {
			out.WriteString(page[done:at] + "-")
			done = next
		}
	}
	return out.String() + page[done:]
}
