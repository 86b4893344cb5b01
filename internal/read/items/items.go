// Package items turns the values of a list or a table into the items of a set.
package items

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Mode is a way to normalise a value.
type Mode string

// The modes.
const (
	Fold   Mode = "fold"   // invisible characters dropped, NFKC, case-folded and trimmed
	Exact  Mode = "exact"  // as it is
	Digits Mode = "digits" // its decimal digits, of any script, in ASCII
)

// joint, the unit separator, stands between the parts of a compound key.
const joint = 0x1f

const digits = "0123456789"

// A Builder makes a set of items.
type Builder struct {
	Mode Mode
	// Nulls are values that count as blank. With "" among them, no other is doubted.
	Nulls []string
	// Unchecked is for the output of a program, which is not watched for the marks of an export.
	Unchecked bool
	Warn      func(string)

	set         record.SetBuilder
	folder      fold.Folder
	item        []byte
	kept, empty int // rows that gave an item, and rows with text that gave none
	columns     []column
	warned      bool
}

// Add adds the item that has these values for its parts, unless all are blank.
func (b *Builder) Add(values [][]byte) {
	if b.columns == nil {
		b.columns = make([]column, len(values))
	}
	item, blank, hadText := b.item[:0], true, false
	for i, value := range values {
		if i > 0 {
			item = append(item, joint)
		}
		start, trimmed := len(item), trim(value)
		if len(b.Nulls) > 0 && len(trimmed) > 0 && slices.Contains(b.Nulls, string(trimmed)) {
			continue
		}
		switch b.Mode {
		case Fold:
			item = b.folder.Append(item, trimmed)
			// Folding can bare more space, at either end.
			if part := trim(item[start:]); len(part) < len(item)-start {
				item = append(item[:start], part...)
			}
		case Digits:
			item = appendDigits(item, trimmed)
		case Exact:
			item = append(item, value...)
		}
		if len(trimmed) > 0 {
			hadText, blank = true, blank && len(item) == start
			b.checkNumber(trimmed)
			if c := &b.columns[i]; c.wants(trimmed) {
				c.watch(trimmed)
			}
		}
	}
	b.item = item
	if !blank {
		b.kept++
		b.set.Add(item)
	} else if hadText {
		b.empty++
	}
}

// trim drops white space, and the NULs with which exports pad a value.
func trim(value []byte) []byte {
	if n := len(value); n > 0 && value[0]-'!' <= '~'-'!' && value[n-1]-'!' <= '~'-'!' {
		return value
	}
	return bytes.TrimFunc(value, func(r rune) bool { return r == 0 || unicode.IsSpace(r) })
}

func appendDigits(dst, text []byte) []byte {
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		text = text[size:]
		if !unicode.IsDigit(r) {
			continue
		}
		// Unicode lays out each script's digits in a row from zero.
		value := r - '0'
		if r >= utf8.RuneSelf {
			for value = 0; unicode.IsDigit(r - value - 1); {
				value++
			}
		}
		dst = append(dst, '0'+byte(value%10))
	}
	return dst
}

// checkNumber warns of the two ways in which a program that took an id for a
// quantity leaves it.
func (b *Builder) checkNumber(value []byte) {
	n := len(value)
	switch {
	case b.warned || n < 3:
		return
	case n >= 5 && (value[n-3] == '+' || value[n-4] == '+') && isScientific(value):
		b.Warn(fmt.Sprintf("%.40q looks like a long number that a spreadsheet has rounded; "+
			"use the workbook, or export the column as text", value))
	case b.Mode == Digits && value[n-2] == '.' && value[n-1] == '0' && len(bytes.Trim(value[:n-2], digits)) == 0:
		b.Warn(fmt.Sprintf("%.40q looks like a whole number written as a fraction, and its last 0 counts as a digit; "+
			"export the column as text", value))
	default:
		return
	}
	b.warned = true
}

// isScientific reports whether value is like 1.23457E+15.
func isScientific(value []byte) bool {
	mantissa, exponent, ok := bytes.Cut(bytes.ToLower(value), []byte("e+"))
	return ok && len(mantissa) > 0 && len(bytes.Trim(mantissa, digits+".,"))+len(bytes.Trim(exponent, digits)) == 0
}

// ErrNone is the error for values that give no item.
var ErrNone = errors.New("it has no items")

// Record returns the set, with its recipe.
func (b *Builder) Record() (record.Record, error) {
	switch {
	case b.kept == 0 && b.empty > 0 && b.Mode == Digits:
		return record.Record{}, errors.New("it has no items: none of its values has a digit")
	case b.kept == 0:
		return record.Record{}, ErrNone
	case b.empty > b.kept && b.Mode == Digits:
		b.Warn(fmt.Sprintf("%d of its %d values have no digit, and are left out", b.empty, b.empty+b.kept))
	}
	if !b.Unchecked {
		b.sayDoubts()
	}
	r := record.Record{Recipe: "itemset/1 " + string(b.Mode), Set: b.set.Set()}
	// The items speak first: a line that holds the joint is the same item as a compound key.
	if r.KeyColumns() == 0 {
		r.Columns = len(b.columns)
	}
	return r, nil
}

func (b *Builder) sayDoubts() {
	for _, c := range b.columns {
		if b.Mode == Digits { // which drops words and quotes, but not the zeros of a fraction
			c.nulls, c.quoted, c.guarded = nil, tally{}, tally{}
		}
		if doubt := c.nullDoubt(); doubt != "" && !slices.Contains(b.Nulls, "") {
			b.Warn(doubt)
		}
		if doubt := c.formDoubt(); doubt != "" && !b.warned {
			b.Warn(doubt)
		}
	}
}
