package charset

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A class is the part that a character plays in a word.
type class int

const (
	gap    class = iota // a space, a digit or ASCII punctuation
	ascii               // an ASCII letter
	letter              // any other letter, or a mark
	symbol
)

// A glyph is what a language makes of one character.
type glyph struct {
	class              class
	bits               float64
	upper, lower       bool
	mark, final, inner bool // inner: a symbol that is at home within a word
	pinyin             bool // an accented letter in a Chinese text, at home among ASCII letters
	digit              bool
}

func (l language) glyph(r rune) glyph {
	g := glyph{
		bits: asciiBits, upper: unicode.IsUpper(r), lower: unicode.IsLower(r) && r != 'ß',
		mark: unicode.IsMark(r), digit: '0' <= r && r <= '9',
	}
	switch {
	case r < utf8.RuneSelf:
		if g.upper || g.lower {
			g.class = ascii
		}
	case r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Co):
		g.class, g.bits = symbol, impossible
	case (unicode.IsLetter(r) || g.mark) && !strings.ContainsRune("ªºµˆˇƒ", r):
		g.class, g.bits, g.final = letter, l.letterCost(r), strings.ContainsRune(l.final, r)
		g.pinyin = l.script != nil && r < 0x250
	default:
		g = glyph{class: symbol, bits: 15}
		g.inner = l.script != nil || strings.ContainsRune("’–—…\u00a0\u00ad\u200c´·", r)
		if strings.ContainsRune("’“”‘„–—…«»\u00a0€£°،؛؟、。，「」（）：；！？・\u3000", r) {
			g.bits = 7
		} else if strings.ContainsRune("•©®™§±×·´¿¡ªºµ²³½№\u00ad\u200c\u200e\u200f《》【】『』～", r) ||
			0xff01 <= r && r <= 0xff5e {
			g.bits = 10
		}
	}
	return g
}

func (l language) letterCost(r rune) float64 {
	if l.script != nil {
		return l.script.cost(r)
	}
	lower := unicode.ToLower(r)
	if r == 'İ' {
		lower = 'ı'
	}
	letters := []rune(l.letters)
	place := slices.Index(letters, lower)
	switch {
	case place < 0:
		return 14
	case l.latin:
		return float64(6+4*(len(letters)/12)+2*min(place, 6)+max(place-6, 0)/2) / 4
	}
	return float64(13+place*3/4) / 4
}

func (l language) cost(text []rune) (bits float64) {
	glyphs := map[rune]glyph{}
	var before, last glyph
	var lastRune rune
	for i, r := range text {
		g, ok := glyphs[r]
		if !ok {
			g = l.glyph(r)
			glyphs[r] = g
		}
		if g.class == symbol {
			g.bits = min(g.bits, placedCost(lastRune, r, text[i+1:]))
		}
		if lastRune == '’' && before.class == gap && g.class == letter {
			bits += 6 // few words start so, and one Greek code page has Ά where another has this
		}
		bits += g.bits + l.joinCost(before, last, g)
		if r == lastRune && g.class == letter && l.script == nil {
			bits += 2
		}
		before, last, lastRune = last, g, r
	}
	return bits
}

// placedCost prices a symbol that stands where a word processor puts it: an apostrophe
// before an English ending, a quotation mark at a word's edge, a sign beside a number.
// Any other is impossible.
func placedCost(last, r rune, rest []rune) float64 {
	next := ' '
	if len(rest) > 0 {
		next = rest[0]
	}
	inWord := func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) }
	is := func(symbols string) bool { return strings.ContainsRune(symbols, r) }
	switch {
	case r == '’' && last < utf8.RuneSelf && inWord(last) && startsEnding(rest):
		return 1
	case is("£€§±") && !inWord(last) && unicode.IsDigit(next), is("°½¼¾¢€×") && unicode.IsDigit(last):
		return 3
	case is("“‘") && !inWord(last) && inWord(next), is("”’…®™") && last > ' ' && !inWord(next):
		return 4
	case is("–—") && inWord(last) == inWord(next), is("•©§…") && !inWord(last) && !inWord(next):
		return 5
	}
	return impossible
}

// startsEnding reports whether text starts as what follows the apostrophe in pilot's or we'll.
func startsEnding(text []rune) bool {
	n := 0
	for n < min(len(text), 3) && unicode.IsLetter(text[n]) {
		n++
	}
	return slices.Contains([]string{"s", "t", "d", "m", "ll", "re", "ve"}, strings.ToLower(string(text[:n])))
}

// joinCost prices g for what it follows.
func (l language) joinCost(before, last, g glyph) (bits float64) {
	inWord := last.class == ascii || last.class == letter
	switch {
	case l.script == nil && (g.digit && last.class == letter || g.class == letter && last.digit):
		return 8
	case g.class == gap && last.class == letter && before.class == gap:
		return 2 // a word of one letter
	case g.class == symbol && last.class == symbol:
		return 2
	case g.class == gap, g.class == symbol, g.class == ascii && last.class <= ascii && (!before.upper || !last.upper):
		return 0
	case last.class == symbol && !last.inner && (before.class == ascii || before.class == letter):
		bits += 8
	case g.mark && !inWord, last.final:
		bits += 10
	case l.latin && g.class == letter && last.class == letter:
		bits += 2
		if before.class == letter {
			bits += 2
		}
	case l.latin && g.class == letter:
		bits += 2
	case !l.latin && inWord && g.class != last.class && !g.pinyin && !last.pinyin:
		bits += 7
		if l.script == nil {
			bits += 4
		}
	}
	switch {
	case g.class == ascii && last.class == ascii && before.class != letter:
	case g.upper && last.lower:
		bits += 9
	case g.lower && last.upper && before.upper:
		bits += 7
	case g.upper && !before.upper && (g.class == letter || last.upper):
		bits += 2
	}
	return bits
}
