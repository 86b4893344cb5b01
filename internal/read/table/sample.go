package table

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

// A row is a table's cells, with the number of its line or row in the file.
type row struct {
	cells   [][]byte
	number  int
	spans   bool // it runs over several lines
	escaped bool // it has a backslash before a quote, where RFC 4180 has none
}

// blank knows nearly every cell by its first byte.
func blank(cell []byte) bool {
	return len(cell) == 0 || cell[0]-'!' > '~'-'!' && len(bytes.TrimSpace(cell)) == 0
}

func (r row) cell(i int) []byte {
	if i < len(r.cells) {
		return r.cells[i]
	}
	return nil
}

// filled counts the cells that are not blank.
func (r row) filled() (n int) {
	for _, cell := range r.cells {
		if !blank(cell) {
			n++
		}
	}
	return n
}

// reach is the number of cells up to the last that is not blank.
func (r row) reach() int {
	n := len(r.cells)
	for n > 0 && blank(r.cells[n-1]) {
		n--
	}
	return n
}

func (r row) texts() (texts []string) {
	for _, cell := range r.cells[:r.reach()] {
		texts = append(texts, string(bytes.TrimSpace(cell)))
	}
	return texts
}

// label is the form in which the names of columns and sheets are matched.
func label(name []byte) string {
	var f fold.Folder
	return strings.Join(strings.Fields(string(f.Append(nil, bytes.ToValidUTF8(name, nil)))), " ")
}

// named returns the columns of r that have this name: those that have it to the
// letter, if any do.
func (r row) named(name string) (columns []int) {
	var exact []int
	want := label([]byte(name))
	for i, cell := range r.cells {
		if got := label(cell); got == want || i == 0 && strings.TrimLeft(got, "# ") == want {
			columns = append(columns, i)
			if string(bytes.TrimSpace(cell)) == name {
				exact = append(exact, i)
			}
		}
	}
	if len(exact) > 0 {
		return exact
	}
	return columns
}

// position returns the number that a column is chosen by, or 0 if it is by name.
func position(column string) int {
	n, err := strconv.ParseUint(column, 10, 31)
	if err != nil {
		return 0
	}
	return int(n)
}

func namesAmong(columns []string) []string {
	return slices.DeleteFunc(slices.Clone(columns), func(c string) bool { return position(c) > 0 })
}

func anyByNumber(columns []string) bool { return len(namesAmong(columns)) < len(columns) }

// expand returns the columns that o chooses, in a table that has the names for
// which isName is true.
func (o Options) expand(isName func(string) bool) (columns []string) {
	for _, column := range o.Columns {
		if !o.Commas || !strings.Contains(column, ",") || isName(column) {
			columns = append(columns, column)
			continue
		}
		for part := range strings.SplitSeq(column, ",") {
			columns = append(columns, strings.TrimSpace(part))
		}
	}
	if o.Derive != nil {
		columns = o.Derive(columns, isName)
	}
	o.Place.setColumns(columns)
	return columns
}

// columns returns the columns that o chooses in the table that s starts.
func (s sample) columns(o Options) []string {
	return o.expand(func(name string) bool {
		at := s.find([]string{name})
		if at < 0 || o.Header == NoHeader {
			return false
		}
		if kindOf([]byte(name)) == number || name == "-" { // 1,2 is also a decimal fraction, and - a blank
			return at == s.top() && s.judgeHeader(at, nil) == HasHeader
		}
		return !s.isData(at, s.top())
	})
}

// A sample is the first rows of a table that are not blank.
type sample []row

const (
	sampleRows = 200
	titleRows  = 50 // the most that may stand above a header
)

// add copies r into the sample, and reports whether that is now full.
func (s *sample) add(r row) bool {
	if r.reach() > 0 {
		r.cells = slices.Clone(r.cells)
		for i, cell := range r.cells {
			r.cells[i] = bytes.Clone(cell)
		}
		*s = append(*s, r)
	}
	return len(*s) >= sampleRows
}

// commonest returns the commonest measure of the rows, other than 0, and how many
// have it. A tie goes to the greater.
func (s sample) commonest(measure func(row) int) (best, count int) {
	counts := map[int]int{}
	for _, r := range s {
		if m := measure(r); m > 0 {
			if counts[m]++; counts[m] > count || counts[m] == count && m > best {
				best, count = m, counts[m]
			}
		}
	}
	return best, count
}

// top returns the first row that is not a title or a comment. Those have a cell or
// two, where the table under them has more.
func (s sample) top() int {
	usual, _ := s.commonest(row.filled)
	reach, _ := s.commonest(row.reach)
	for i, r := range s[:min(len(s), titleRows)] {
		short := r.filled() <= 2 && r.filled() < usual && r.reach() < reach
		comment := bytes.HasPrefix(r.cell(0), []byte("#")) && len(r.cells) != len(s[len(s)-1].cells)
		if !short && !comment {
			return i
		}
	}
	return 0
}

// find returns the row that has all the names, or -1. A title may happen to be one
// of them, so a row of several cells comes first.
func (s sample) find(names []string) int {
	found := -1
	for i, r := range s[:min(len(s), titleRows)] {
		if slices.ContainsFunc(names, func(name string) bool { return len(r.named(name)) == 0 }) {
			continue
		}
		if r.filled() > 1 || i >= s.top() && found < 0 {
			return i
		}
		found = i
	}
	return found
}

// isData reports whether the row at i lies under a plain header at top, so that a
// name found in it is only a value.
func (s sample) isData(i, top int) bool {
	return i > top && s[top].filled() >= s[i].filled() &&
		s.judgeHeader(top, nil) == HasHeader && s.judgeHeader(i, nil) != HasHeader
}

// A kind is what a value looks like.
type kind int

const (
	words   kind = iota // and so it could name a column
	number              // or a date, or a telephone number
	address             // for mail or the web
	code                // letters and digits
)

func kindOf(cell []byte) kind {
	digits, letters := bytes.ContainsFunc(cell, unicode.IsDigit), bytes.ContainsFunc(cell, unicode.IsLetter)
	switch {
	case bytes.IndexByte(cell, '@') > 0, bytes.Contains(cell, []byte("://")):
		return address
	case digits && letters:
		return code
	case digits:
		return number
	}
	return words
}

// typed reports whether a value of this kind is easily told from others.
func (k kind) typed() bool { return k == number || k == address }

// kindAt returns the kind of at least half the values in a column, if that is typed,
// or else words. A cell of several lines may have swallowed rows, and does not count.
func (s sample) kindAt(column int) kind {
	s = slices.DeleteFunc(slices.Clone(s), func(r row) bool { return bytes.IndexByte(r.cell(column), '\n') >= 0 })
	kinds, values := s.kindsAt(column)
	for _, k := range []kind{address, number} {
		if values > 0 && 2*kinds[k] >= values {
			return k
		}
	}
	return words
}

func (s sample) kindsAt(column int) (kinds [code + 1]int, values int) {
	for _, r := range s {
		if cell := r.cell(column); !blank(cell) {
			kinds[kindOf(cell)]++
			values++
		}
	}
	return kinds, values
}

// usualNames are words that make a header of a row that is all words, like those under it.
const usualNames = " id ids name names email emails e-mail mail phone telephone mobile address city country" +
	" first last firstname lastname surname full user username contact customer account key value code number" +
	" title date description type category company domain url sku item nom nombre nome correo "

func isUsualName(cell []byte) bool {
	// "last name" and "billing_city" are, and "Kansas City" is not.
	return !slices.ContainsFunc(strings.Fields(label(cell)), func(word string) bool {
		return !strings.Contains(usualNames, " "+word[strings.LastIndexByte(word, '_')+1:]+" ")
	})
}

// judgeHeader says whether the row at top is a header, or GuessHeader if that is
// not clear. A header stands out from its columns; data is like the rest of them.
func (s sample) judgeHeader(top int, chosen []int) Header {
	var unlike, like, usual int
	for i, cell := range s[top].cells {
		if blank(cell) {
			continue
		}
		kinds, rows := s[top+1:].kindsAt(i)
		own := kindOf(cell)
		switch {
		case own == words && isUsualName(cell):
			usual++
		case own == words && rows > 0 && kinds[words] == 0, own == code && rows > 0 && kinds[words]+kinds[code] == 0:
			unlike++
		case own == address, own != words && 2*kinds[own] >= rows && (own == number || slices.Contains(chosen, i)):
			like++
		}
	}
	switch {
	case like == 0 && unlike+usual > 0:
		return HasHeader
	case like > 0 && unlike+usual == 0:
		return NoHeader
	}
	return GuessHeader
}
