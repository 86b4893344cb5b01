package charset

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A guess decodes a sample in each candidate encoding, and prices the result in
// bits under a small model of each language written in it: which letters it uses,
// and where in a word letters, capitals and symbols stand. The cheapest reading
// wins, and is sure if every reading that differs costs sureMargin more.
//
// Costs are multiples of a quarter, so their sums are exact on every machine.
const (
	sureMargin = 12
	sampleSize = 4096
	maxBits    = 11 // for each byte above ASCII, in a reading that makes sense
	asciiBits  = 5
	impossible = 60
)

type guess struct {
	best Encoding
	// doubts says, for each byte, why best may read it wrongly.
	doubts [256]string
}

// A reading is a sample under one encoding.
type reading struct {
	Encoding
	text        []rune
	prior, bits float64
	high        int // bytes above ASCII in the sample
}

func (r reading) total() float64 { return r.prior + r.bits }

func guessLegacy(text []byte, declared Encoding) guess {
	sample := telling(text)
	readings := rank(sample)
	best := readings[0]
	g := guess{best: best.Encoding}
	if declared.name != "" {
		// A page's word stands unless it makes nonsense: pages do get re-encoded.
		i := slices.IndexFunc(readings, func(r reading) bool { return r.Encoding == declared })
		if i < 0 || readings[i].bits <= best.bits+float64(4*sureMargin+2*best.high) {
			return guess{best: declared}
		}
		g.doubt(declared, fmt.Sprintf("it says that it is %s", declared))
	}
	for _, rival := range readings[1:] {
		// A few words that two code pages read alike say nothing of the bytes to come.
		if rival.total() < best.total()+sureMargin || len(sample) < sampleSize/4 && slices.Equal(rival.text, best.text) {
			g.doubt(rival.Encoding, fmt.Sprintf("it may be %s", rival))
		}
	}
	if best.bits-float64(asciiBits*(len(sample)-best.high)) > float64(maxBits*best.high+sureMargin) {
		g.doubt(Encoding{}, "no encoding fits it well")
	}
	return g
}

// doubt records why as a doubt on the bytes that rival reads otherwise.
func (g *guess) doubt(rival Encoding, why string) {
	ours, _ := g.best.codec.(*charmap.Charmap)
	theirs, _ := rival.codec.(*charmap.Charmap)
	for c := utf8.RuneSelf; c < len(g.doubts); c++ {
		differs := true
		if ours != nil && theirs != nil {
			r := theirs.DecodeByte(byte(c))
			differs = r != ours.DecodeByte(byte(c)) && r != utf8.RuneError
		}
		if differs && g.doubts[c] == "" {
			g.doubts[c] = why
		}
	}
}

// telling returns the words of text that have a byte above ASCII. Each comes
// once, as a repeat is no new evidence. No encoding here puts a byte below '0'
// inside a character, so those part the words.
func telling(text []byte) (sample []byte) {
	seen := map[string]bool{}
	start, high := 0, false
	for i := 0; i <= len(text) && len(sample) < sampleSize; i++ {
		if i < len(text) && text[i] >= '0' {
			high = high || text[i] >= utf8.RuneSelf
			continue
		}
		if word := text[start:i]; high && !seen[string(word)] {
			seen[string(word)] = true
			first := slices.IndexFunc(word, func(c byte) bool { return c >= utf8.RuneSelf })
			word = word[max(first-16, 0):]
			sample = append(append(sample, word[:min(len(word), sampleSize)]...), ' ')
		}
		start, high = i+1, false
	}
	return sample
}

// rank returns the readings of sample, likeliest first.
func rank(sample []byte) (readings []reading) {
	high := 0
	for _, c := range sample {
		high += int(c >> 7)
	}
	for _, c := range candidates() {
		e, _ := Lookup(c.name)
		decoded, _ := e.codec.NewDecoder().Bytes(sample)
		r := reading{e, bytes.Runes(decoded), c.prior, math.Inf(1), high}
		for _, l := range c.languages {
			r.bits = min(r.bits, l.cost(r.text))
		}
		readings = append(readings, r)
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.total(), b.total()) })
	return readings
}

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
}

func (l language) glyph(r rune) glyph {
	g := glyph{bits: asciiBits, upper: unicode.IsUpper(r), lower: unicode.IsLower(r) && r != 'ß', mark: unicode.IsMark(r)}
	switch {
	case r < utf8.RuneSelf:
		if g.upper || g.lower {
			g.class = ascii
		}
	case r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Co):
		g.class, g.bits = symbol, impossible
	case (unicode.IsLetter(r) || g.mark) && !strings.ContainsRune("ªºµˆˇƒ", r):
		g.class, g.bits, g.final = letter, l.letterCost(r), strings.ContainsRune(l.final, r)
	default:
		g = glyph{class: symbol, bits: 15, inner: l.script != nil || strings.ContainsRune("’–—…\u00a0\u00ad\u200c´·", r)}
		if strings.ContainsRune("’“”‘„–—…«»\u00a0€£°،؛؟、。，「」（）：；！？・\u3000", r) {
			g.bits = 7
		} else if strings.ContainsRune("•©®™§±×·´¿¡ªºµ²³½№\u00ad\u200c\u200e\u200f《》【】『』～", r) || 0xff01 <= r && r <= 0xff5e {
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
	for _, r := range text {
		g, ok := glyphs[r]
		if !ok {
			g = l.glyph(r)
			glyphs[r] = g
		}
		bits += g.bits + l.joinCost(before, last, g)
		if r == lastRune && g.class == letter && l.script == nil {
			bits += 2
		}
		before, last, lastRune = last, g, r
	}
	return bits
}

// joinCost prices g for what it follows.
func (l language) joinCost(before, last, g glyph) (bits float64) {
	inWord := last.class == ascii || last.class == letter
	switch {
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
		if bits += 2; before.class == letter {
			bits += 2
		}
	case l.latin && g.class == letter:
		bits += 2
	case !l.latin && inWord && g.class != last.class:
		if bits += 7; l.script == nil {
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
