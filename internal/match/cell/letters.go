package cell

import (
	"bytes"
	"regexp"
	"sync"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/unicode/runenames"
)

// plainLetters spells the letters whose accent Unicode does not take apart.
var plainLetters = map[rune]string{
	'æ': "ae", 'œ': "oe", 'ø': "o", 'ł': "l", 'đ': "d", 'ð': "d", 'þ': "th", 'ı': "i", 'ħ': "h", 'ŧ': "t", 'ŋ': "n", 'ə': "e",
}

// words appends the letters and digits of text, with no case or accents. Apostrophes
// vanish, and anything else parts two words.
func (c *Cleaner) words(dst, text []byte) []byte {
	ascii := isASCII(text)
	if !ascii {
		text = bytes.ReplaceAll(bytes.ToValidUTF8(text, nil), []byte("´"), nil) // NFKC makes a space of it
		c.folded = c.folder.Append(c.folded[:0], text)
		text = norm.NFD.Bytes(c.folded)
	}
	start := len(dst)
	for _, r := range string(text) {
		switch {
		case 'a' <= r && r <= 'z', '0' <= r && r <= '9':
			dst = append(dst, byte(r))
		case 'A' <= r && r <= 'Z':
			dst = append(dst, byte(r)+'a'-'A')
		case r == '\'', r == '`', r >= utf8.RuneSelf && isSilent(r):
		case !c.Old && r >= utf8.RuneSelf && isModifier(r):
		case r < utf8.RuneSelf || !unicode.In(r, unicode.L, unicode.M, unicode.Nd):
			if len(dst) > start && dst[len(dst)-1] != ' ' {
				dst = append(dst, ' ')
			}
		case unicode.IsDigit(r):
			dst = append(dst, digitOf(r))
		case plainLetters[r] != "":
			dst = append(dst, plainLetters[r]...)
		case c.Old:
			dst = utf8.AppendRune(dst, r)
		default:
			dst = utf8.AppendRune(dst, baseLetter(r))
		}
	}
	if len(dst) > start && dst[len(dst)-1] == ' ' {
		dst = dst[:len(dst)-1]
	}
	// Hangul and kana go back together, so that a head or a tail counts whole letters.
	if !ascii && !norm.NFC.IsNormal(dst[start:]) {
		dst = append(dst[:start], norm.NFC.Bytes(dst[start:])...)
	}
	return dst
}

// isSilent reports whether r is an apostrophe, an accent, or a vowel point of Hebrew
// or Arabic. The marks of later scripts, such as Devanagari, are letters in effect.
func isSilent(r rune) bool {
	return r == '’' || r == '‘' || r == 'ʼ' || r == 'ʻ' || r < 0x700 && unicode.Is(unicode.Mn, r)
}

// digitOf relies on Unicode's laying out each script's digits in a row from zero.
func digitOf(r rune) byte {
	value := rune(0)
	for unicode.IsDigit(r - value - 1) {
		value++
	}
	return '0' + byte(value%10)
}

// isModifier reports whether r is typed where an apostrophe also is, as in Saʿdi, or only
// stretches Arabic writing.
func isModifier(r rune) bool {
	return 0x2b9 <= r && r <= 0x2cf || r == '′' || r == '‛' || r == 'ꞌ' || r == 'ـ' || r == '׳' || r == 'ʔ'
}

// baseLetter returns the letter that is typed for r on another keyboard.
func baseLetter(r rune) rune {
	if 'ァ' <= r && r <= 'ヶ' {
		return r - 'ァ' + 'ぁ'
	}
	if base, ok := baseLetters()[r]; ok {
		return base
	}
	return r
}

// baseLetters has the forms of Arabic letters in Persian and Urdu, and each Latin letter
// that Unicode names after a plain one, such as D WITH HOOK.
var baseLetters = sync.OnceValue(func() map[rune]rune {
	bases := map[rune]rune{'ɣ': 'g', 'ĸ': 'k', 'ʒ': 'z', 'ʃ': 's', 'ɑ': 'a', 'ɩ': 'i', 'ʊ': 'u'}
	for base, forms := range map[rune]string{'ي': "یىېےۍ", 'ك': "کڪ", 'ه': "ةہھەۃ", 'ا': "ٱ"} {
		for _, form := range forms {
			bases[form] = base
		}
	}
	named := regexp.MustCompile(`^LATIN SMALL LETTER (?:OPEN |TURNED |REVERSED |DOTLESS |SCRIPT |BARRED )?([A-Z])(?: WITH .*| BAR)?$`)
	// Unicode has filled these blocks, so a newer version changes nothing.
	for _, block := range [][2]rune{{0x100, 0x2af}, {0x1d6c, 0x1d9a}, {0x2c60, 0x2c7f}} {
		for r := block[0]; r <= block[1]; r++ {
			if m := named.FindStringSubmatch(runenames.Name(r)); m != nil {
				bases[r] = unicode.ToLower(rune(m[1][0]))
			}
		}
	}
	return bases
})
