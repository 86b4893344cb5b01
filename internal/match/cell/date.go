package cell

import (
	"bytes"
	"regexp"
	"slices"
)

// Gap stands for a part that a clean date lacks. Such a date is YYMMDD: it has no century,
// so that a year of two digits needs no guess.
const Gap = "--"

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

// A date has its parts as they were typed, so they may be impossible. An unknown month or
// day is 0, and an unknown year is noYear.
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

const noYear = -1

// A number is a run of digits. One that is not known, as in ??/03/1975, has the value noYear.
type number struct{ value, digits int }

func (c *Cleaner) appendDate(dst, value []byte) []byte {
	p, ok := c.parseDate(value)
	if !ok {
		c.Unread++
		return dst
	}
	order := c.Order
	if p.named {
		order = c.namedOrder
	}
	d := p.reading[max(slices.Index(Orders[:], order), 0)]
	if other := slices.IndexFunc(p.reading[:], date.possible); !d.possible() && other >= 0 {
		d = p.reading[other]
	}
	if c.dayEarly && p.clock.beforeMidnight() && d.possible() {
		d = d.next()
	}
	// 01/01/01 is a day in 2001.
	if d.year == 1 && !bytes.Contains(value, []byte("0001")) {
		d.year = 2001
	}
	return d.append(dst)
}

// buddhist is how far the years of Thailand and its neighbours run ahead.
const buddhist = 543

func isBuddhist(year int) bool { return 1850+buddhist <= year && year <= 2100+buddhist }

// append appends nothing for a placeholder.
func (d date) append(dst []byte) []byte {
	if isBuddhist(d.year) {
		d.year -= buddhist
	}
	if d.month == 99 {
		d.month = 0
	}
	if d.day == 99 {
		d.day = 0
	}
	if d.year == 9999 || slices.Contains(placeholderDates, d) || d == (date{noYear, 0, 0}) || d == (date{99, 0, 0}) {
		return dst
	}
	for i, part := range []int{d.year % 100, d.month, d.day} {
		if part < 0 || part == 0 && i > 0 {
			dst = append(dst, Gap...)
		} else {
			dst = append(dst, '0'+byte(part/10), '0'+byte(part%10))
		}
	}
	return dst
}

// A parsed is a date whose order may still be open.
type parsed struct {
	reading reading
	named   bool // its month is a word
	clock   timeOfDay

	languages languages // that have that word
}

// The parts of a date are what is left of it without its time.
type parts struct {
	numbers []number
	month   int  // if it is named
	monthAt int  // how many numbers come before that
	era     int  // the year before its first
	strange bool // it has a word that is not known

	languages languages // that have the month's name
}

func (c *Cleaner) parseDate(value []byte) (p parsed, ok bool) {
	if len(value) > 1 && value[0] == '-' && isDigit(value[1]) && !bytes.ContainsAny(value[1:], "-/") {
		return p, false // a spreadsheet's count of days
	}
	value, p.clock = cutClock(value)
	var room [8]number
	t := c.takeApart(room[:0], markGaps(value))
	if t.month == 0 && len(t.numbers) > 0 && t.numbers[0].digits > 4 {
		t.numbers = append(split(t.numbers[0]), t.numbers[1:]...)
	}
	need := 3
	p.languages = t.languages
	if p.named = t.month > 0; p.named {
		need = 2
	}
	if len(t.numbers) > need {
		// What follows a whole date is a time, as in 12.00.00, unless it has a second year.
		next := t.numbers[need]
		if next.digits == 4 && 1800 <= next.value && next.value <= 2100 && len(t.numbers) > need+1 || next.digits == 8 ||
			next.digits <= 2 && next.value > 24 {
			return p, false
		}
		t.numbers, t.strange = t.numbers[:need], false
	}
	if t.era > 0 && len(t.numbers) > 0 && t.numbers[0].digits < 4 {
		t.numbers[0] = number{t.era + t.numbers[0].value, 4}
	}
	// A word that is not known may be the month, or an era.
	if t.strange && (len(t.numbers) < need || !slices.ContainsFunc(t.numbers, number.isYear)) {
		return p, false
	}
	if p.named {
		p.reading, ok = t.withName()
	} else {
		p.reading, ok = t.inDigits()
	}
	return p, ok
}

func (n number) isYear() bool  { return n.digits == 4 }
func (n number) isSmall() bool { return n.digits <= 2 }

func dateOf(year, month, day number) date {
	if year.digits == 4 && year.value == 0 {
		year.value = noYear
	}
	return date{year.value, max(month.value, 0), max(day.value, 0)}
}

func (t parts) withName() (r reading, ok bool) {
	n, month, none := t.numbers, number{t.month, 2}, number{noYear, 2}
	switch {
	case len(n) == 1 && (n[0].isYear() || n[0].isSmall() && n[0].value > 31):
		return inAnyOrder(dateOf(n[0], month, none)), true
	case len(n) == 1 && n[0].isSmall() && t.monthAt == 1: // but Mar-07 may be a month of 2007
		return inAnyOrder(dateOf(none, month, n[0])), true
	case len(n) != 2:
		return r, false
	}
	dayFirst, yearFirst := dateOf(n[1], month, n[0]), dateOf(n[0], month, n[1])
	switch {
	case n[0].isYear() && n[1].isSmall():
		return inAnyOrder(yearFirst), true
	case n[0].isSmall() && n[1].isYear(), n[0].isSmall() && n[1].isSmall() && t.monthAt == 0:
		return inAnyOrder(dayFirst), true
	}
	return reading{dayFirst, dayFirst, yearFirst}, n[0].isSmall() && n[1].isSmall()
}

func (t parts) inDigits() (r reading, ok bool) {
	n, none := t.numbers, number{noYear, 2}
	switch {
	case len(n) == 1 && n[0].isYear():
		return inAnyOrder(dateOf(n[0], none, none)), true
	case len(n) == 2 && n[0].isYear() && n[1].isSmall():
		return inAnyOrder(dateOf(n[0], n[1], none)), n[1].value <= 12
	case len(n) == 2 && n[1].isYear() && n[0].isSmall():
		return inAnyOrder(dateOf(n[1], n[0], none)), n[0].value <= 12
	case len(n) != 3 || !n[1].isSmall():
		return r, false
	}
	dmy, mdy, ymd := dateOf(n[2], n[1], n[0]), dateOf(n[2], n[0], n[1]), dateOf(n[0], n[1], n[2])
	switch {
	case n[0].isYear() && n[2].isSmall():
		return inAnyOrder(ymd), true
	case n[2].isYear() && n[0].isSmall():
		return reading{dmy, mdy, {dmy.year, 0, 0}}, true
	}
	return reading{dmy, mdy, ymd}, n[0].isSmall() && n[2].isSmall()
}

var emptyPart = regexp.MustCompile(`(^|[-/.])\s*([-/.])`)

// markGaps writes an x where a date lacks a part, as in 7//1975, so that no other takes its place.
func markGaps(value []byte) []byte {
	if rest, noYear := bytes.CutPrefix(value, []byte("--")); noYear && len(rest) > 0 && isDigit(rest[0]) && len(rest) <= 5 {
		return slices.Concat([]byte("xxxx-"), rest)
	}
	plain := true
	for i, b := range value {
		plain = plain && (isDigit(b) || (b == '-' || b == '/' || b == '.') && i > 0 && isDigit(value[i-1]))
	}
	if plain {
		return value
	}
	value = bytes.Map(func(r rune) rune {
		if r == '?' || r == '*' || r == '#' {
			return 'x'
		}
		return r
	}, value)
	if bytes.ContainsFunc(value, func(r rune) bool { return r > '9' && r != 'x' }) { // as in 7-févr.-1975
		return value
	}
	return emptyPart.ReplaceAll(value, []byte("${1}x$2"))
}

func (c *Cleaner) takeApart(numbers []number, value []byte) parts {
	t := parts{numbers: numbers}
	c.scratch = c.words(c.scratch[:0], value)
	afterDigit := false
	for text := c.scratch; len(text) > 0; {
		digits := isDigit(text[0])
		var n number
		for ; n.digits < len(text) && text[n.digits] != ' ' && isDigit(text[n.digits]) == digits; n.digits++ {
			n.value = 10*n.value + int(text[n.digits]-'0')
		}
		switch word := text[:n.digits]; {
		case digits:
			t.numbers = append(t.numbers, n)
		case afterDigit && len(bytes.Trim(word, "x")) == 0: // 19xx
			last := &t.numbers[len(t.numbers)-1]
			*last = number{noYear, last.digits + len(word)}
			t.strange = t.strange || last.digits > 4
		default:
			c.takeWord(&t, string(word))
		}
		text = text[n.digits:]
		afterDigit = digits && !bytes.HasPrefix(text, []byte{' '})
		text = bytes.TrimPrefix(text, []byte{' '})
	}
	return t
}

// isWholeDate reports whether a value is plainly a date, and no id.
func isWholeDate(value []byte) bool {
	var c Cleaner
	p, ok := c.parseDate(value)
	year, numbers := p.reading[0].year, len(bytes.FieldsFunc(value, func(r rune) bool { return r < '0' || r > '9' }))
	return ok && slices.ContainsFunc(p.reading[:], date.possible) && year != noYear &&
		(!allDigits(value) || 1800 <= year && year <= 2100) && (numbers <= 3 || p.named || p.clock.known || year >= 1800)
}
