package cell

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// This is how key file 1 reads a date. Its faults stay, since its keys must.

// Zeros stand, in key file 1, for the month or the day that a clean date lacks.
const Zeros = "00"

func (c *Cleaner) appendDate1(dst, value []byte) []byte {
	r, ok := c.readDate1(value)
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

// tokens1 returns the numbers of a date without its time, and the month if it is named.
func (c *Cleaner) tokens1(numbers []number, value []byte) (_ []number, month int) {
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
		} else if m := months1[string(text[:n.digits])]; m > 0 {
			month = m // the last one, since "mar" is also a Tuesday
		}
		text = text[n.digits:]
	}
	return numbers, month
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func (c *Cleaner) readDate1(value []byte) (r reading, ok bool) {
	n, month := c.tokens1(make([]number, 0, 4), value)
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

// months1 has their names, whole and short, in English, German, French, Spanish, Italian,
// Portuguese and Dutch.
var months1 = func() map[string]int {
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
