package suggest

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

const copyCount = 60_000

// The chances of each change to a value, where the clerk is of middling care.
const (
	blanked      = 0.015
	replaced     = 0.025
	slipped      = 0.07
	namesSwapped = 0.02
	initialOnly  = 0.02
	petName      = 0.02
	nickname     = 0.05
	middleName   = 0.015
	married      = 0.01
	barrelAfter  = 0.005
	barrelBefore = 0.005
	wrongSex     = 0.01
	wrongDate    = 0.02
	dayForMonth  = 0.01
	yearOnly     = 0.01
	wrongDigit   = 0.06
	movedHouse   = 0.1 // whatever the clerk's care
	otherEvent   = 0.4 // for a date that is not of birth, such as that of a visit
)

// copies imagines the table's rows as another party has them.
func (c *clerk) copies() (s sample) {
	t := c.table
	var copied keyfile.Row
	for i := range copyCount {
		row := i % t.len()
		copied.Set(c.copy(row))
		s.add(t.views, func(v *view) bool { return v.hashes[row] != 0 && v.hashes[row] == v.hash(&copied) })
	}
	return s
}

// containers returns, for each column, those that mostly hold its value, as a whole name
// holds the surname. A slip in one is likely to be in the other.
func (t *table) containers() [][]int {
	within := make([][]int, len(t.columns))
	for part := range t.columns {
		for whole := range t.columns {
			held, filled := 0, 0
			for i := range min(t.len(), 200) {
				if row := t.row(nil, i); len(row[part]) > 2 {
					filled++
					if bytes.Contains(row[whole], row[part]) {
						held++
					}
				}
			}
			if whole != part && 2*held > filled {
				within[part] = append(within[part], whole)
			}
		}
	}
	return within
}

// born returns the column of dates whose years are most spread, as those of birth are.
func (t *table) born() (column int) {
	least := math.Inf(1)
	for _, v := range t.views {
		if chance := v.chance / (v.filled * v.filled); v.term[0].Inner() == keyfile.Year && chance < least {
			column, least = v.term[0].Column, chance
		}
	}
	return column
}

// neglect takes a table with many blanks to have many other faults too.
func (t *table) neglect() float64 {
	var blank, columns float64
	for _, v := range t.wholes {
		if v.filled > 0.4 { // others are of what few people have, such as a middle name
			blank, columns = blank+1-v.filled, columns+1
		}
	}
	return 1 + 3*blank/max(columns, 1)
}

// A clerk types rows again, with the mistakes that people make and the changes that time does.
type clerk struct {
	table  *table
	random *rand.Rand
	within [][]int
	born   int // the column
	// neglect multiplies the chance of every mistake.
	neglect float64
	// haste multiplies the chance of each mistake in a row, since they come together.
	haste float64
}

func (c *clerk) errs(chance float64) bool { return c.random.Float64() < chance*c.haste }

func (c *clerk) copy(i int) [][]byte {
	t := c.table
	row := t.row(nil, i)
	c.haste = c.neglect * []float64{0.5, 0.5, 0.5, 1.5, 1.5, 3.5}[c.random.IntN(6)]
	moved, newHome := c.random.Float64() < movedHouse, c.stranger()
	for column, value := range row {
		kind := t.columns[column].Kind
		switch {
		case kind != cell.Sex && c.errs(blanked), c.errs((1 - t.wholes[column].filled) / 2):
			row[column] = nil
		case moved && (kind == cell.Address || (kind == cell.Phone || kind == cell.Email) && c.random.IntN(2) == 0):
			row[column] = newHome[column]
		case kind == cell.Date && column != c.born && c.random.Float64() < otherEvent:
			row[column] = newHome[column]
		case len(value) > 0:
			row[column] = c.retype(value, column)
			for _, whole := range c.within[column] {
				row[whole] = bytes.Replace(row[whole], value, row[column], 1)
			}
		}
	}
	if given, surname, slots := t.names(); slots != 0 && given.Column != surname.Column && c.errs(namesSwapped) {
		row[given.Column], row[surname.Column] = row[surname.Column], row[given.Column]
	}
	return row
}

func (c *clerk) stranger() [][]byte { return c.table.row(nil, c.random.IntN(c.table.len())) }

func (c *clerk) retype(value []byte, column int) []byte {
	other := func() []byte { return c.stranger()[column] }
	switch c.table.columns[column].Kind {
	case cell.Given:
		return c.given(value, other)
	case cell.Surname:
		return c.surname(value, other)
	case cell.Name:
		given, surname, _ := bytes.Cut(value, []byte{' '})
		otherGiven, otherSurname, _ := bytes.Cut(other(), []byte{' '})
		given = c.given(given, func() []byte { return otherGiven })
		surname = c.surname(surname, func() []byte { return otherSurname })
		if c.errs(namesSwapped) {
			return words(surname, given)
		}
		return words(given, surname)
	case cell.Date:
		return c.date(slices.Clone(value), other)
	case cell.Email:
		mailbox, domain, _ := bytes.Cut(value, []byte{'@'})
		if c.errs(replaced) {
			return other()
		}
		return slices.Concat(c.text(mailbox, func() []byte { return mailbox }), []byte{'@'}, domain)
	case cell.Sex:
		if c.errs(wrongSex) {
			return other()
		}
		return value
	}
	return c.text(value, other)
}

func words(first, second []byte) []byte {
	return bytes.TrimSpace(slices.Concat(first, []byte{' '}, second))
}

func (c *clerk) given(name []byte, other func() []byte) []byte {
	letters := bytes.Runes(name)
	switch {
	case len(letters) == 0:
	case c.errs(initialOnly):
		return []byte(string(letters[:1]))
	case c.errs(petName):
		return []byte(string(letters[:1+c.random.IntN(min(len(letters), 4))]) + "y")
	case c.errs(nickname):
		return other()
	case c.errs(middleName):
		return words(name, other())
	}
	return c.text(name, other)
}

func (c *clerk) surname(name []byte, other func() []byte) []byte {
	switch {
	case c.errs(married):
		return other()
	case c.errs(barrelAfter):
		return words(name, other())
	case c.errs(barrelBefore):
		return words(other(), name)
	}
	return c.text(name, other)
}

func (c *clerk) text(value []byte, other func() []byte) []byte {
	if c.errs(replaced) {
		return other()
	}
	for len(value) > 0 && c.errs(slipped) {
		value = c.slip(value)
	}
	return value
}

// slip changes, adds or drops a letter, or exchanges two.
func (c *clerk) slip(value []byte) []byte {
	letters := bytes.Runes(value)
	at, wrong := c.random.IntN(len(letters)), 'a'+c.random.Int32N(26)
	kinds := 4
	if '0' <= letters[at] && letters[at] <= '9' { // a number mostly keeps its length
		wrong, kinds = '0'+c.random.Int32N(10), 8
	}
	switch c.random.IntN(kinds) {
	case 0:
		letters = slices.Insert(letters, at+c.random.IntN(2), wrong)
	case 1:
		letters = slices.Delete(letters, at, at+1)
	case 2, 4:
		next := min(at+1, len(letters)-1)
		letters[at], letters[next] = letters[next], letters[at]
	default:
		letters[at] = wrong
	}
	return []byte(string(letters))
}

func (c *clerk) date(date []byte, other func() []byte) []byte {
	switch {
	case c.errs(wrongDate):
		return other()
	case c.errs(dayForMonth):
		return slices.Concat(date[:2], date[4:], date[2:4])
	case c.errs(yearOnly):
		return append(date[:2], "0101"...)
	case c.errs(wrongDigit):
		at := c.random.IntN(len(date))
		date[at] = '0' + (date[at]-'0'+1+byte(c.random.IntN(9)))%10
	}
	// Parts are lacking as often as they are in the table.
	for i, b := range other() {
		if b == cell.Gap[0] {
			date[i] = b
		}
	}
	return date
}
