package keyfile

import (
	"bytes"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/match/cell"
)

// A View is a part of a clean value, or a coarser form of it.
type View struct {
	Name    ViewName
	Letters int // of a head or a tail
}

// A ViewName says what a view keeps.
type ViewName string

// The views of text, and those of a date.
const (
	Head   ViewName = "head"
	Tail   ViewName = "tail"
	First  ViewName = "first" // word
	Last   ViewName = "last"
	Sorted ViewName = "sorted" // letters, which outlast an exchange of two letters or of words
	Filled ViewName = "filled" // only that there is a value, of any kind

	Year      ViewName = "year"
	Month     ViewName = "month"
	Day       ViewName = "day"
	YearMonth ViewName = "year-month"
	YearDay   ViewName = "year-day"
	MonthDay  ViewName = "month-day"
	Unordered ViewName = "unordered" // the year, with the month and the day in either order
)

// DateViews lists the views of a date.
var DateViews = []ViewName{Year, Month, Day, YearMonth, YearDay, MonthDay, Unordered}

// HasYear reports whether a view of a date keeps that part.
func (v ViewName) HasYear() bool {
	return v == Year || v == YearMonth || v == YearDay || v == Unordered
}

// HasMonth is as HasYear.
func (v ViewName) HasMonth() bool {
	return v == Month || v == YearMonth || v == MonthDay || v == Unordered
}

// HasDay is as HasYear.
func (v ViewName) HasDay() bool { return v == Day || v == YearDay || v == MonthDay || v == Unordered }

func (v View) String() string {
	if v.Letters > 0 {
		return string(v.Name) + strconv.Itoa(v.Letters)
	}
	return string(v.Name)
}

// A Row is clean values, from which terms are taken. The zero value is ready for Set.
type Row struct {
	words   [][]byte
	letters [][]byte // the words without their spaces
	made    []byte   // all text that is no slice of the words
}

// Set makes r another row, and ends the life of the texts that it has given.
func (r *Row) Set(values [][]byte) {
	r.words, r.letters, r.made = values, r.letters[:0], r.made[:0]
	for _, words := range values {
		if bytes.IndexByte(words, ' ') < 0 {
			r.letters = append(r.letters, words)
			continue
		}
		start := len(r.made)
		for word := range bytes.SplitSeq(words, []byte{' '}) {
			r.made = append(r.made, word...)
		}
		r.letters = append(r.letters, r.made[start:])
	}
}

// Text returns a term's, which is empty if the row lacks a part of it.
func (r *Row) Text(t Term) []byte {
	one := r.value(t[0])
	if len(t) == 1 || len(one) == 0 {
		return one
	}
	other := r.value(t[1])
	if len(other) == 0 {
		return nil
	}
	if bytes.Compare(one, other) > 0 {
		one, other = other, one
	}
	start := len(r.made)
	r.made = append(append(append(r.made, one...), '/'), other...)
	return r.made[start:]
}

func (r *Row) value(v Value) []byte {
	words, letters := r.words[v.Column], r.letters[v.Column]
	if len(v.Views) == 0 {
		if len(letters) == dateSize && bytes.IndexByte(letters, cell.Gap[0]) >= 0 { // only a date has one
			return nil
		}
		return letters
	}
	// The domain of an e-mail address is no evidence, so views see only what comes before it.
	if at := bytes.IndexByte(letters, '@'); at >= 0 {
		words, letters = words[:bytes.IndexByte(words, '@')], letters[:at]
	}
	for _, view := range v.Views {
		if len(letters) == 0 {
			return nil
		}
		switch view.Name {
		case Filled:
			letters = present
		case Head:
			letters = head(letters, view.Letters)
		case Tail:
			letters = tail(letters, view.Letters)
		case First:
			letters, _, _ = bytes.Cut(words, []byte{' '})
		case Last:
			letters = words[bytes.LastIndexByte(words, ' ')+1:]
		case Sorted:
			letters = r.sorted(letters)
		default:
			letters = r.ofDate(letters, view.Name)
		}
		words = letters
	}
	return letters
}

const dateSize = len("YYMMDD")

var present = []byte("1")

func head(text []byte, letters int) []byte {
	for i, b := range text {
		if utf8.RuneStart(b) {
			if letters == 0 {
				return text[:i]
			}
			letters--
		}
	}
	return text
}

func tail(text []byte, letters int) []byte {
	start := len(text)
	for start > 0 && letters > 0 {
		if start--; utf8.RuneStart(text[start]) {
			letters--
		}
	}
	return text[start:]
}

func (r *Row) sorted(text []byte) []byte {
	start := len(r.made)
	if utf8.RuneCount(text) == len(text) {
		r.made = append(r.made, text...)
		slices.Sort(r.made[start:])
	} else {
		letters := bytes.Runes(text)
		slices.Sort(letters)
		r.made = append(r.made, string(letters)...)
	}
	return r.made[start:]
}

func (r *Row) ofDate(date []byte, view ViewName) []byte {
	year, month, day := date[:2], date[2:4], date[4:]
	start := len(r.made)
	lacks := func(part []byte) bool { return string(part) == cell.Gap || string(part) == cell.Zeros }
	switch {
	case view.HasYear() && string(year) == cell.Gap, view.HasMonth() && lacks(month), view.HasDay() && lacks(day):
		return nil
	case view == Year:
		return year
	case view == Month:
		return month
	case view == Day:
		return day
	case view == YearMonth:
		return date[:4]
	case view == MonthDay:
		return date[2:]
	case view == YearDay:
		r.made = append(append(r.made, year...), day...)
	case bytes.Compare(month, day) > 0:
		r.made = append(append(append(r.made, year...), day...), month...)
	default:
		return date
	}
	return r.made[start:]
}
