// Package cell brings people's data, as it is typed, to the form in which match keys
// compare it. That form is part of the recipe, so the readings of key file 1 stay
// beside those of key file 2.
package cell

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// A Kind says what a column holds, and so how its values are read.
type Kind string

// The kinds.
const (
	Given   Kind = "given"
	Surname Kind = "surname"
	Name    Kind = "name" // a whole one
	Date    Kind = "date"
	Sex     Kind = "sex"
	Phone   Kind = "phone"
	Address Kind = "address" // or a part of one
	Text    Kind = "text"    // anything else, numbers too

	// Key file 1 lacks these.
	Email Kind = "email"
	ID    Kind = "id" // a number that is one person's, such as a national one
)

// ParseKind returns the kind that has this name.
func ParseKind(name string) (Kind, error) {
	if k := Kind(name); slices.Contains([]Kind{Given, Surname, Name, Date, Sex, Phone, Address, Email, ID, Text}, k) {
		return k, nil
	}
	return "", fmt.Errorf("%.40q is no kind of column: those are given, surname, name, date, sex, phone, address, email, id and text",
		name)
}

// IsName reports whether the column holds a person's name, or a part of it.
func (k Kind) IsName() bool { return k == Given || k == Surname || k == Name }

// headings has what columns of each kind are called, in clean words. The first match counts.
var headings = []struct {
	kind    Kind
	pattern string
}{
	{Text, `user ?name`},
	{Phone, `phone|mobil|\bcell|\btel\b|telefon|\bfax\b|\bhandy\b`},
	{Address, `addr|adres|street|strasse|\brue\b|house|suburb|city|town|\bzip|post ?(al|code)|\bplz\b|\bstate\b|county|` +
		`\b(wohn|geburts)?ort\b|ville|ciudad|direccion|place\b`},
	{Sex, `\bsex|gender|geschlecht`},
	{Given, `given|first|fore ?name|\bf ?name|middle|christian|vorname|prenom|^nombres?$|voornaam|fornavn|fornamn`},
	{Surname, `surname|last|family|\bl ?name|maiden|nachname|familienname|^nom\b|apellido|cognome|sobrenome|achternaam|` +
		`e[ft]ternavn|efternamn`},
	{Name, `^((full|patient|customer|client|person|member) ?)?(name|naam|navn|nome)$`},
	{ID, `\b(ssn|nhs|nino|bsn|cpf|cpr|dni|nif|nie|nir|sin|pesel|id)\b|soc(ial)? ?sec|national|passport|insurance|medicare|` +
		`personnummer|aadha+r`},
	{Date, `\bdob\b|\bborn\b|birth ?da|\bdate|datum|fecha`},
}

// Guess returns the kind of each column, from its heading and a sample of its values.
func Guess(names []string, samples [][][]byte) []Kind {
	kinds := make([]Kind, len(names))
	var wordy []int
	for i, name := range names {
		var known bool
		kinds[i], known = Recognise(name, samples[i])
		if !known && share(samples[i], isWords) > 0.9 {
			wordy = append(wordy, i)
		}
	}
	// Beside a given name, a "name" of one word is the surname.
	if i := slices.Index(kinds, Name); i >= 0 && share(samples[i], hasSpace) < 0.5 {
		kinds[i] = Surname
	}
	if !slices.ContainsFunc(kinds, Kind.IsName) && len(wordy) > 0 {
		if share(samples[wordy[0]], hasSpace) > 0.8 {
			kinds[wordy[0]] = Name
		} else if len(wordy) > 1 {
			kinds[wordy[0]], kinds[wordy[1]] = Given, Surname
		}
	}
	return kinds
}

// Recognise returns the kind of one column, and whether anything shows it.
func Recognise(name string, sample [][]byte) (kind Kind, known bool) {
	if share(sample, isWholeDate) > 0.8 {
		return Date, true
	}
	if share(sample, isEmail) > 0.5 {
		return Email, true
	}
	var c Cleaner
	heading := c.words(nil, []byte(name))
	for _, h := range headings {
		switch {
		case !regexp.MustCompile(h.pattern).Match(heading):
		case h.kind.IsName() && share(sample, isWords) < 0.5:
		case h.kind == Date && share(sample, isWords) > 0.5:
		case h.kind == ID && (share(sample, isWords) > 0.5 || !areDistinct(sample)):
		case h.kind == Sex && share(sample, isSex) < 0.8:
		default:
			return h.kind, true
		}
	}
	switch {
	case share(sample, isSex) > 0.9 && share(sample, isWords) > 0.9:
		return Sex, true
	case share(sample, regexp.MustCompile(`^(\+\d|\(\d+\)|\d{3}[-. ]\d{3}[-. ]\d{4}$)`).Match) > 0.5:
		return Phone, true
	case len(sample) >= 100 && areDistinct(sample) && share(sample, regexp.MustCompile(`^\pL{0,3}[-\d .]{8,}\pL?$`).Match) > 0.9:
		return ID, false
	}
	return Text, false
}

// share returns the part of the values that pass, among those that are no placeholder.
func share(values [][]byte, passes func([]byte) bool) float64 {
	var c Cleaner
	passed, filled := 0, 0
	for _, value := range values {
		if len(c.Append(nil, value, Text)) == 0 {
			continue
		}
		filled++
		if passes(value) {
			passed++
		}
	}
	return float64(passed) / float64(max(filled, 1))
}

func isWords(value []byte) bool  { return !bytes.ContainsFunc(value, unicode.IsDigit) }
func hasSpace(value []byte) bool { return bytes.ContainsAny(bytes.TrimSpace(value), " ,") }

func isEmail(value []byte) bool { return bytes.IndexByte(value, '@') > 0 }

func isSex(value []byte) bool {
	var c Cleaner
	return len(c.Append(nil, value, Sex)) > 0
}

// areDistinct reports whether few of the values come twice.
func areDistinct(values [][]byte) bool {
	seen := map[string]bool{}
	return share(values, func(value []byte) bool {
		known := seen[string(value)]
		seen[string(value)] = true
		return known
	}) < 0.1
}

func set(words string) map[string]bool {
	members := map[string]bool{}
	for word := range strings.FieldsSeq(words) {
		members[word] = true
	}
	return members
}
