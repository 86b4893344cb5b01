package cell

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// AppendDateParts appends the date of a year, a month and a day that were typed apart. Any may be
// blank, and the month may be a word. It also reports whether such a date can be.
func (c *Cleaner) AppendDateParts(dst []byte, typed [][]byte) (_ []byte, possible bool) {
	values, unread := [3]int{noYear, 0, 0}, false
	for i, part := range typed {
		part = trimFraction(part)
		c.scratch = c.words(c.scratch[:0], part)
		if c.isPlaceholder(c.scratch, part, Date) || gapWords[string(c.scratch)] {
			continue
		}
		n, err := strconv.Atoi(string(c.scratch))
		if err != nil && i == 1 {
			var t parts
			if c.takeWord(&t, string(c.scratch)); t.month > 0 {
				n, err = t.month, nil
			}
		}
		switch {
		case err != nil || n > 9999 || n > 99 && i > 0:
			unread = true
		case n > 0 || string(part) == "00":
			values[i] = n
		}
	}
	if unread {
		c.Unread++
	}
	d, start := date{values[0], values[1], values[2]}, len(dst)
	if dst = d.append(dst); c.Old {
		if bytes.HasPrefix(dst[start:], []byte(Gap)) {
			return dst[:start], !unread
		}
		dst = append(dst[:start], bytes.ReplaceAll(dst[start:], []byte(Gap), []byte(Zeros))...)
	}
	return dst, !unread && (d.month <= 12 || d.month == 99) && (d.day <= 31 || d.day == 99)
}

// Word returns the first or the last word of a value, as it was typed. The first of the name
// "Lee, Mrs Ann" is Ann, and John Doe has none.
func (c *Cleaner) Word(value []byte, kind Kind, last bool) []byte {
	if kind.IsName() {
		value = givenFirst(value)
		c.scratch = c.words(c.scratch[:0], value)
		if c.isPlaceholder(c.scratch, value, Name) {
			return nil
		}
		if !c.Old && isNameless(c.scratch, Name) && (!last || bytes.Count(c.scratch, []byte{' '}) < 2) {
			c.Nameless++
			return nil
		}
	}
	words := bytes.FieldsFunc(value, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	is := func(list map[string]bool, word []byte) bool {
		return kind.IsName() && len(words) > 1 && list[string(bytes.ToLower(bytes.Trim(word, ".")))]
	}
	for len(words) > 0 && is(titles, words[0]) {
		words = words[1:]
	}
	switch {
	case len(words) == 0:
		return nil
	case !last:
		return words[0]
	case is(suffixes, words[len(words)-1]):
		return words[len(words)-2]
	}
	return words[len(words)-1]
}

// IsBlank reports whether one part of a value is a placeholder.
func (c *Cleaner) IsBlank(part []byte, kind Kind) bool {
	c.scratch = c.words(c.scratch[:0], part)
	return c.isPlaceholder(c.scratch, part, kind)
}

// JoinHeadings returns one for several columns that are taken together.
func JoinHeadings(headings []string) string {
	var kinds []Kind
	for _, heading := range headings {
		kind, _ := Recognise(heading, [][]byte{[]byte("word")})
		kinds = append(kinds, kind)
	}
	if slices.Contains(kinds, Given) && slices.Contains(kinds, Surname) {
		return "full name"
	}
	return strings.Join(headings, " ")
}

// DatePart returns 0, 1 or 2 if a column's values look like years, months or days, or else -1.
func DatePart(sample [][]byte) int {
	within := func(low, high int) float64 {
		return share(sample, func(value []byte) bool {
			n, err := strconv.Atoi(string(trimFraction(value)))
			return err == nil && low <= n && n <= high
		})
	}
	switch {
	case within(1850, 2100) > 0.9:
		return 0
	case within(1, 12) > 0.9 && within(7, 12) > 0.3:
		return 1
	case within(1, 31) > 0.9 && within(13, 31) > 0.4:
		return 2
	}
	return -1
}
