package cell

import (
	"bytes"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

// MaxCell is the most bytes of a value. No name or address is as long.
const MaxCell = 1000

// A Cleaner makes clean values: words of small letters and digits with one space
// between. A blank or a placeholder gives none. The zero value is ready to use.
type Cleaner struct {
	Old   bool  // it reads as key file 1 does
	Order Order // of a date's parts, where the value leaves it open
	// Unread counts the values that are no placeholder, and not of their kind. Nameless
	// counts those that stand for a name which is not known, such as Twin 1.
	Unread, Nameless int

	// A Poll settles these for a column.
	namedOrder Order // as Order, in 05-Mar-07
	languages  languages
	dayEarly   bool // the dates are local midnights, written in UTC
	sexes      map[string]byte

	folder          fold.Folder
	folded, scratch []byte
}

// Append appends the clean form of value to dst.
func (c *Cleaner) Append(dst, value []byte, kind Kind) []byte {
	value = trimFraction(bytes.TrimSpace(value))
	if kind == Name {
		value = givenFirst(value)
	}
	c.scratch = c.words(c.scratch[:0], value)
	words := c.scratch
	if c.isPlaceholder(words, value, kind) {
		return dst
	}
	start := len(dst)
	switch kind {
	case Date:
		if c.Old {
			return c.appendDate1(dst, value)
		}
		return c.appendDate(dst, value)
	case Sex:
		dst = c.appendSex(dst, words)
	case Phone:
		dst = c.appendPhone(dst, words, value)
	case Email:
		return c.appendEmail(dst, value)
	case ID:
		return appendID(dst, words)
	case Given, Surname, Name:
		if words = trimTitles(words, kind); !c.Old && isNameless(words, kind) {
			c.Nameless++
			return dst
		}
		return appendPlain(dst, words, kind)
	case Address:
		return appendPlain(dst, trimZeros(shorten(words)), kind)
	default:
		return appendPlain(dst, trimZeros(words), kind)
	}
	if len(dst) == start {
		c.Unread++
	} else if kind == Phone && isFiller(dst[start:]) {
		return dst[:start]
	}
	return dst
}

// trimFraction drops the .0 of a whole number that a program has taken for a quantity.
func trimFraction(value []byte) []byte {
	if whole, cut := bytes.CutSuffix(value, []byte(".0")); cut && allDigits(whole) {
		return whole
	}
	return value
}

// givenFirst turns "Smith, John" round, but not "John Smith, Jr".
func givenFirst(name []byte) []byte {
	surname, given, found := bytes.Cut(name, []byte{','})
	if !found || suffixes[string(bytes.ToLower(bytes.Trim(given, " .")))] {
		return name
	}
	return bytes.Join([][]byte{given, surname}, []byte{' '})
}

// appendPlain drops the e of ae, oe and ue, and the second a of aa, so that Müller,
// Mueller and Muller are one name. A space does not part the two, since Jo Ellen is also
// typed Joellen; but in a whole name it does, since the words may change places.
func appendPlain(dst, words []byte, kind Kind) []byte {
	start := len(dst)
	var last byte
	for _, b := range words {
		switch {
		case b == 'e' && (last == 'a' || last == 'o' || last == 'u'), b == 'a' && last == 'a':
		case b != ' ' || kind == Name:
			dst, last = append(dst, b), b
		case dst[len(dst)-1] != ' ':
			dst = append(dst, b)
		}
	}
	return dst[:start+len(bytes.TrimRight(dst[start:], " "))]
}

var abbreviations = map[string]string{
	"street": "st", "road": "rd", "avenue": "ave", "drive": "dr", "lane": "ln", "court": "ct", "place": "pl",
	"boulevard": "blvd", "crescent": "cres", "terrace": "ter", "highway": "hwy", "square": "sq", "apartment": "apt",
	"saint": "st", "north": "n", "south": "s", "east": "e", "west": "w", "strasse": "str",
}

// shorten abbreviates the words of an address, in place, and cuts a ZIP+4 code to five digits.
func shorten(words []byte) []byte {
	if len(words) == 10 && words[5] == ' ' && allDigits(words[:5]) && allDigits(words[6:]) {
		return words[:5]
	}
	short := words[:0]
	for word := range bytes.SplitSeq(words, []byte{' '}) {
		if len(short) > 0 {
			short = append(short, ' ')
		}
		if abbreviation, ok := abbreviations[string(word)]; ok {
			short = append(short, abbreviation...)
		} else {
			short = append(short, word...)
		}
	}
	return short
}

var (
	titles   = set("mr mrs ms miss mx dr prof rev sir herr frau mme mlle")
	suffixes = set("jr sr ii iii iv")
)

func trimTitles(words []byte, kind Kind) []byte {
	for kind != Surname {
		first, rest, more := bytes.Cut(words, []byte{' '})
		if !titles[string(first)] || !more {
			break
		}
		words = rest
	}
	at := bytes.LastIndexByte(words, ' ')
	if at > 0 && suffixes[string(words[at+1:])] {
		return words[:at]
	}
	return words
}

func allDigits(text []byte) bool {
	return !bytes.ContainsFunc(text, func(r rune) bool { return r < '0' || r > '9' })
}

// trimZeros drops the zeros that lead a number, as a spreadsheet may have done.
func trimZeros(words []byte) []byte {
	for len(words) > 1 && (words[0] == '0' || words[0] == ' ') {
		words = words[1:]
	}
	return words
}
