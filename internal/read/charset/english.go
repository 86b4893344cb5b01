package charset

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// isEnglish reports whether text starts as English prose, by its commonest words.
func isEnglish(text []byte) bool {
	const common = " the and of to is are was were be been that this with for from have has had not it you we they" +
		" he she his her our your will would can at by but or if which what there "
	all, found, different := 0, 0, map[string]bool{}
	for word := range words(text[:min(len(text), headSize)]) {
		all++
		if lower := " " + strings.ToLower(string(word)) + " "; strings.Contains(common, lower) {
			found, different[lower] = found+1, true
		}
	}
	return len(different) >= 2 && 10*found >= all
}

// familiar is what English prose has beyond ASCII: a word processor's symbols, and
// the letters of borrowed words and names.
const familiar = "‘’“”–—…•·©®™§¶°±×÷µ½¼¾²£€¢¥«»\u00a0\u00adéèêëàáâãäçíîïñóôöúüß"

// isFromWord reports whether a reading has only what a word processor puts in English:
// symbols in their places, and in prose also borrowed letters.
func isFromWord(text []rune, prose bool) bool {
	last := ' '
	for i, r := range text {
		switch {
		case r < utf8.RuneSelf, placedCost(last, r, text[i+1:]) < impossible:
		case !prose, strings.ContainsRune("‘“•", r) && unicode.IsLetter(last):
			return false
		case r == 'æ' || r == 'œ': // as in encyclopædia; at the end of a name, it is another code page's ć
			if i+1 == len(text) || !unicode.IsLetter(text[i+1]) {
				return false
			}
		case !strings.ContainsRune(familiar, r):
			return false
		}
		last = r
	}
	return true
}
