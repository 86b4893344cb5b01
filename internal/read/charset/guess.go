package charset

import (
	"bytes"
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

// A guess decodes a sample in each candidate encoding, and prices the result in
// bits under a small model of each language written in it: which letters it uses,
// and where in a word letters, capitals and symbols stand. The cheapest reading
// wins, and is sure if every reading that differs costs sureMargin more.
//
// Costs are multiples of a quarter, so their sums are exact on every machine.
const (
	sureMargin  = 12
	sampleSize  = 4096
	englishBits = 24
	maxBits     = 11 // for each byte above ASCII, in a reading that makes sense
	asciiBits   = 5
	impossible  = 60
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
	languages   []language
	prior, bits float64
	high        int // bytes above ASCII in the sample
}

func (r reading) total() float64 { return r.prior + r.bits }

// cost prices text in the language of this encoding that suits it best.
func (r reading) cost(text []rune) float64 {
	bits := math.Inf(1)
	for _, l := range r.languages {
		bits = min(bits, l.cost(text))
	}
	return bits
}

func (e Encoding) decode(text []byte) []rune {
	decoded, _ := e.codec.NewDecoder().Bytes(text)
	return bytes.Runes(decoded)
}

// lead returns by how many bits a rival is the likelier on the words that it reads
// otherwise than r, if those are few. In a list of German names and one Polish, the many
// that two code pages read alike are no evidence against the one.
func (r reading) lead(rival reading) float64 {
	if !r.singleByte() || !rival.singleByte() {
		return 0
	}
	var ours, theirs []rune
	start := 0
	for i, c := range r.text { // a rune for each byte, and a space after each word
		if c != ' ' {
			continue
		}
		if a, b := r.text[start:i+1], rival.text[start:i+1]; !slices.Equal(a, b) {
			ours, theirs = append(ours, a...), append(theirs, b...)
		}
		start = i + 1
	}
	if len(ours) == 0 || 2*len(ours) > len(r.text) {
		return 0
	}
	return r.prior + r.cost(ours) - rival.prior - rival.cost(theirs)
}

// guessLegacy chooses an encoding for text, which is part of a file that starts with head.
func guessLegacy(text, head []byte) guess {
	sample, declared := telling(text), declaration(head)
	readings := rank(sample, isEnglish(head) || isEnglish(text))
	best, most := readings[0], float64(0)
	for _, rival := range readings[1:] {
		if lead := readings[0].lead(rival); lead > most && lead >= sureMargin {
			best, most = rival, lead
		}
	}
	g := guess{best: best.Encoding}
	if declared.name != "" {
		// A page's word stands unless it makes nonsense: pages do get re-encoded.
		i := slices.IndexFunc(readings, func(r reading) bool { return r.Encoding == declared })
		if i < 0 || readings[i].bits <= best.bits+float64(4*sureMargin+2*best.high) {
			return guess{best: declared}
		}
		g.doubt(declared, fmt.Sprintf("it says that it is %s", declared))
	}
	for _, rival := range readings {
		// Words that two code pages read alike say nothing of the bytes to come.
		alike := slices.Equal(rival.text, best.text)
		near := rival.total() < best.total()+sureMargin && !alike
		if near || alike && rival.singleByte() && best.singleByte() || best.lead(rival) > 0 {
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
	ours, _ := g.best.codec.(codePage)
	theirs, _ := rival.codec.(codePage)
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

// telling returns the words of text that have a byte above ASCII. A repeat is no new
// evidence, so each word comes once, and only while it has a byte that few before it
// had: a thousand names with é must not drown the one with ő. Once the sample is full,
// only a new byte counts. No encoding here puts a byte below '0' inside a character,
// so those part the words.
func telling(text []byte) (sample []byte) {
	const enough = 8
	seen := map[string]bool{}
	var counts [256]int
	for word := range words(text) {
		few := enough
		if len(sample) >= sampleSize {
			few = 1
		}
		if !slices.ContainsFunc(word, func(c byte) bool { return c >= utf8.RuneSelf && counts[c] < few }) {
			continue
		}
		// Digits do not make a word another.
		key := string(bytes.Trim(word, "0123456789"))
		if seen[key] || len(sample) >= 2*sampleSize {
			continue
		}
		seen[key] = true
		word = word[max(fold.ASCIIPrefix(word)-16, 0):]
		word = word[:min(len(word), sampleSize)]
		for _, c := range word {
			counts[c]++
		}
		sample = append(append(sample, word...), ' ')
	}
	return sample
}

func words(text []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		start := 0
		for i := 0; i <= len(text); i++ {
			if i < len(text) && text[i] >= '0' {
				continue
			}
			if i > start && !yield(text[start:i]) {
				return
			}
			start = i + 1
		}
	}
}

// rank returns the readings of sample, likeliest first. English prose is nearly always
// in Windows-1252, so there a reading that looks familiar is far the likeliest.
func rank(sample []byte, english bool) (readings []reading) {
	high := 0
	for _, c := range sample {
		high += int(c >> 7)
	}
	for _, c := range candidates() {
		e, _ := Lookup(c.name)
		r := reading{Encoding: e, text: e.decode(sample), languages: c.languages, prior: c.prior, high: high}
		if c.name == "windows-1252" && isFromWord(r.text, english) {
			r.prior -= englishBits
		}
		r.bits = r.cost(r.text)
		readings = append(readings, r)
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.total(), b.total()) })
	return readings
}
