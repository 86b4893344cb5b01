package cell

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

var (
	placeholders = set(`unknown unk ukn notknown notgiven notstated notrecorded notavailable notapplicable notprovided
		notspecified unspecified undisclosed none missing blank empty undefined nodata noname tbd tba declined refused
		withheld anonymous anon fnu lnu nmn nfa nofixedabode homeless nophone noemail unbekannt inconnu inconnue desconocido
		onbekend sconosciuto unknownunknown babyboy babygirl newborn na nk nan nat null nil`)
	// alsoNames are placeholders but where they are written as a name is.
	alsoNames = set("Na Nan NAN Nat NAT nat Null Nil Blank BLANK blank Anon")
	// Key file 1 lacks these.
	morePlaceholders = set(`unidentified notspecified notsupplied notreported noinformation nofirstname nolastname nosurname
		nogivenname nonamegiven nameunknown unnamed keineangabe nonrenseigne sinnombre sindatos naoinformado ignorado
		desconhecido desconocida okand ukjent ukendt nieznany nieznane tuntematon bilinmiyor`)
)

func (c *Cleaner) isPlaceholder(words, value []byte, kind Kind) bool {
	var room [16]byte
	joined := room[:0]
	for _, b := range words {
		if b != ' ' && len(joined) < len(room) {
			joined = append(joined, b)
		}
	}
	switch {
	case len(joined) == 0, string(value) == `\N`:
		return true
	case !c.Old && kind.IsName() && len(joined) <= 4 && !isASCII(value) && !bytes.ContainsRune(value, '/'):
		return false // Añón is no anon
	case !c.Old && morePlaceholders[string(joined)]:
		return true
	case placeholders[string(joined)]:
		return !kind.IsName() || !alsoNames[string(value)]
	case len(joined) >= 2 && len(bytes.Trim(joined, "x")) == 0:
		return true
	}
	return len(joined) >= 5 && (len(bytes.Trim(joined, "0")) == 0 || len(bytes.Trim(joined, "9")) == 0)
}

// isFiller reports whether a telephone number is like 5555 5555 or 1234 5678.
func isFiller(digits []byte) bool {
	counting := []byte("01234567890")
	return len(bytes.Trim(digits, string(digits[:1]))) == 0 || bytes.Contains(counting, digits)
}

func isASCII(text []byte) bool {
	return !slices.ContainsFunc(text, func(b byte) bool { return b >= utf8.RuneSelf })
}

var (
	// newborns open what a hospital calls a child who has no name yet, or a patient whose name it lacks.
	newborns = set(`baby babyboy babygirl twin triplet infant newborn neonate boy girl bb bg male female unknown unidentified
		bebe zwilling jumeau jumelle gemelo gemela neugeborenes recien rn`)
	ordinals = set("one two three first second ii iii of nacido nacida")
	nobodies = set("johndoe janedoe babydoe richardroe janeroe maxmustermann erikamustermann testpatient testtest")
)

// isNameless reports whether a name is like Twin 1, Baby of Ann or John Doe.
func isNameless(words []byte, kind Kind) bool {
	first, rest, more := bytes.Cut(words, []byte{' '})
	if kind == Name && more && len(words) <= 16 && nobodies[string(first)+string(rest)] {
		return true
	}
	first = bytes.TrimRight(first, "0123456789")
	switch {
	case kind == Surname || !newborns[string(first)]:
		return false
	case !more: // those that are also names or initials stay
		return kind == Name || len(first) > 2 && string(first) != "bebe" && string(first) != "boy"
	}
	second, _, _ := bytes.Cut(rest, []byte{' '})
	return len(second) == 1 || allDigits(second) || newborns[string(second)] || ordinals[string(second)] ||
		string(first) == "babyboy" || string(first) == "babygirl" || kind == Name && string(first) == "baby"
}

// IsNobody reports whether a given name and a surname, as typed, are like John Doe.
func IsNobody(given, surname []byte) bool {
	var room [16]byte
	if len(given)+len(surname) > len(room) {
		return false
	}
	name := append(append(room[:0], given...), surname...)
	for i := range name {
		name[i] |= 'a' - 'A'
	}
	return nobodies[string(name)]
}
