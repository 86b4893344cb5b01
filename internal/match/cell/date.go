package cell

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// Unknown stands for the month or the day that a clean date lacks. Such a date is YYMMDD:
// it has no century, so that a year of two digits needs no guess.
const Unknown = "00"

// An Order is that of the day, the month and the year in a date of digits.
type Order string

// The orders.
const (
	DMY Order = "dmy"
	MDY Order = "mdy"
	YMD Order = "ymd"
)

// Orders lists them.
var Orders = [...]Order{DMY, MDY, YMD}

// A date has its parts as they were typed, so they may be impossible.
type date struct{ year, month, day int }

func (d date) possible() bool { return 1 <= d.month && d.month <= 12 && 1 <= d.day && d.day <= 31 }

// placeholderDates are what forms and programs put for a date that is not known.
var placeholderDates = []date{
	{0, 0, 0}, {1, 1, 1}, {1111, 11, 11}, {1753, 1, 1}, {1800, 1, 1}, {1840, 12, 31}, {1899, 12, 30}, {1899, 12, 31},
	{1900, 1, 0}, {1900, 1, 1}, {1901, 1, 1},
}

// A reading is what a value means under each of Orders.
type reading [len(Orders)]date

func inAnyOrder(d date) reading { return reading{d, d, d} }

func (c *Cleaner) appendDate(dst, value []byte) []byte {
	r, ok := c.readDate(value)
	if !ok {
		c.Unread++
		return dst
	}
	d := r[max(slices.Index(Orders[:], c.Order), 0)]
	if other := slices.IndexFunc(r[:], date.possible); !d.possible() && other >= 0 {
		d = r[other]
	}
	// 01/01/01 is a day in 2001.
	if d.year == 9999 || slices.Contains(placeholderDates, d) && (d.year != 1 || bytes.Contains(value, []byte("0001"))) {
		return dst
	}
	for _, part := range []int{d.year % 100, d.month, d.day} {
		dst = append(dst, '0'+byte(part/10), '0'+byte(part%10))
	}
	return dst
}

var clock = regexp.MustCompile(`(?i)(^|[t\s,:_])\d\d?:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|gmt)?\s*([+-]\d\d(:?\d\d)?)?`)

// A number is a run of digits.
type number struct{ value, digits int }

// tokens returns the numbers of a date without its time, and the month if it is named.
func (c *Cleaner) tokens(numbers []number, value []byte) (_ []number, month int) {
	if day, cut := bytes.CutSuffix(value, []byte(" 00:00:00")); cut {
		value = day
	} else if bytes.IndexByte(value, ':') >= 0 {
		value = clock.ReplaceAll(value, []byte{' '})
	}
	c.scratch = c.words(c.scratch[:0], value)
	for text := c.scratch; len(text) > 0; text = bytes.TrimPrefix(text, []byte{' '}) {
		digits := isDigit(text[0])
		var n number
		for ; n.digits < len(text) && text[n.digits] != ' ' && isDigit(text[n.digits]) == digits; n.digits++ {
			n.value = 10*n.value + int(text[n.digits]-'0')
		}
		if digits {
			numbers = append(numbers, n)
		} else if m := months[string(text[:n.digits])]; m > 0 {
			month = m // the last one, since "mar" is also a Tuesday
		}
		text = text[n.digits:]
	}
	return numbers, month
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func (c *Cleaner) readDate(value []byte) (r reading, ok bool) {
	n, month := c.tokens(make([]number, 0, 4), value)
	if len(n) == 1 && month == 0 {
		n = split(n[0])
	}
	isYear := func(i int) bool { return n[i].digits == 4 }
	small := func(at ...int) bool { return !slices.ContainsFunc(at, func(i int) bool { return n[i].digits > 2 }) }
	switch {
	case len(n) == 1 && isYear(0):
		return inAnyOrder(date{n[0].value, month, 0}), true
	case len(n) == 2 && isYear(0) && small(1):
		return withMonth(n[0].value, month, n[1].value), true
	case len(n) == 2 && isYear(1) && small(0):
		return withMonth(n[1].value, month, n[0].value), true
	case len(n) == 2 && month > 0 && small(0, 1):
		if n[0].value > 31 {
			return inAnyOrder(date{n[0].value, month, n[1].value}), true
		}
		return inAnyOrder(date{n[1].value, month, n[0].value}), true
	case len(n) != 3 || month > 0:
		return r, false
	}
	dmy := date{n[2].value, n[1].value, n[0].value}
	mdy := date{n[2].value, n[0].value, n[1].value}
	ymd := date{n[0].value, n[1].value, n[2].value}
	switch {
	case isYear(0) && small(1, 2):
		return inAnyOrder(ymd), true
	case isYear(2) && small(0, 1):
		return reading{dmy, mdy, {dmy.year, 0, 0}}, true
	}
	return reading{dmy, mdy, ymd}, small(0, 1, 2)
}

// withMonth reads a year and one other number: the day if the month is named, or else the month.
func withMonth(year, month, other int) reading {
	if month > 0 {
		return inAnyOrder(date{year, month, other})
	}
	return inAnyOrder(date{year, other, 0})
}

// split takes apart a date that has no separators.
func split(n number) []number {
	if n.digits == 12 || n.digits == 14 { // with a time
		for ; n.digits > 8; n.digits-- {
			n.value /= 10
		}
		if year := n.value / 1e4; year < 1800 || year > 2100 {
			return nil
		}
	}
	v := n.value
	switch n.digits {
	case 6:
		return []number{{v / 1e4, 2}, {v / 100 % 100, 2}, {v % 100, 2}}
	case 7, 8: // a spreadsheet drops a leading zero
		// No month is 18, 19 or 20, so a year at the end is not a month and a day.
		if century := v / 100 % 100; 18 <= century && century <= 20 {
			return []number{{v / 1e6, 2}, {v / 1e4 % 100, 2}, {v % 1e4, 4}}
		}
		if n.digits == 8 {
			return []number{{v / 1e4, 4}, {v / 100 % 100, 2}, {v % 100, 2}}
		}
	}
	return []number{n}
}

// isWholeDate reports whether a value is plainly a date, and no id.
func isWholeDate(value []byte) bool {
	var c Cleaner
	r, ok := c.readDate(value)
	return ok && slices.ContainsFunc(r[:], date.possible) && (!allDigits(value) || 1800 <= r[0].year && r[0].year <= 2100)
}

// months has their names, whole and short, in English, German, French, Spanish, Italian,
// Portuguese and Dutch.
var months = func() map[string]int {
	byName := map[string]int{}
	for i, names := range []string{
		"jan january januar janner janv janvier ene enero gen gennaio janeiro januari",
		"feb february februar fev fevr fevrier febrero febbraio fevereiro februari",
		"mar march marz maerz mrz mars marzo marco mrt maart",
		"apr april avr avril abr abril aprile",
		"may mai mayo mag maggio maio mei",
		"jun june juni juin junio giu giugno junho",
		"jul july juli juil juillet julio lug luglio julho",
		"aug august aout ago agosto augustus",
		"sep sept september septembre septiembre set settembre setembro",
		"oct october okt oktober octobre octubre ott ottobre out outubro",
		"nov november novembre noviembre novembro",
		"dec december dez dezember decembre dic diciembre dicembre dezembro",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = i + 1
		}
	}
	return byName
}()
