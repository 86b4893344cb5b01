package register

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/zeebo/xxh3"
)

// A List is a table of people: its headings, and then its rows. The first column is truth. Its
// methods return another, with a fault that real tables have.
type List [][]string

// Lists returns those that Write writes.
func Lists(rows int, seed uint64) (alice, bob List) {
	var a, b bytes.Buffer
	_ = Write(&a, &b, rows, seed) // a buffer takes anything
	return Parse(a.Bytes()), Parse(b.Bytes())
}

// Parse reads CSV, and panics if it is not that.
func Parse(text []byte) List {
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		panic(err)
	}
	return rows
}

// String returns the list as CSV.
func (l List) String() string {
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(l) // a builder takes anything
	return b.String()
}

// Columns returns the headings but for truth, with commas between.
func (l List) Columns() string { return strings.Join(l[0][1:], ",") }

func (l List) at(column string) int { return slices.Index(l[0], column) }

func (l List) clone() List {
	c := make(List, len(l))
	for i, row := range l {
		c[i] = slices.Clone(row)
	}
	return c
}

// mistype returns a row with one slip, in any column that is long enough for it.
func mistype(row []string, random *rand.Rand) []string {
	row = slices.Clone(row)
	for range 20 {
		column := 1 + random.IntN(len(row)-1)
		letters := []rune(row[column])
		if len(letters) < 2 {
			continue
		}
		switch at := random.IntN(len(letters)); {
		case '0' <= letters[at] && letters[at] <= '9':
			letters[at] = '0' + (letters[at]-'0'+1+random.Int32N(9))%10
		case letters[at] < 'A':
			continue
		case random.IntN(2) == 0:
			letters = slices.Delete(letters, at, at+1)
		default:
			letters[at] = 'a' + random.Int32N(26)
		}
		row[column] = string(letters)
		break
	}
	return row
}

// Twice enters a share of the people again, with one slip.
func (l List) Twice(share float64) List {
	random := rand.New(rand.NewPCG(2, 2))
	more := l.clone()
	for _, row := range l[1:] {
		if random.Float64() < share {
			more = append(more, mistype(row, random))
		}
	}
	return more
}

// Updated withdraws and edits shares of the rows, and adds a share from among others.
func (l List) Updated(withdrawn, edited, added float64, others List) List {
	random := rand.New(rand.NewPCG(3, 3))
	next := List{l[0]}
	for _, row := range l[1:] {
		if x := random.Float64(); x < edited {
			next = append(next, mistype(row, random))
		} else if x >= edited+withdrawn {
			next = append(next, row)
		}
	}
	return append(next, others[1:][:int(added*float64(len(l)))]...)
}

// Changed gives a share of the rows what change makes of a column, from the row and another's value.
func (l List) Changed(column string, share float64, change func(own, other string) string) List {
	random := rand.New(rand.NewPCG(4, xxh3.HashString(column)))
	changed, at := l.clone(), l.at(column)
	for _, row := range changed[1:] {
		if random.Float64() < share {
			row[at] = change(row[at], l[1+random.IntN(len(l)-1)][at])
		}
	}
	return changed
}

// Blanked empties a column in a share of the rows.
func (l List) Blanked(column string, share float64) List {
	return l.Changed(column, share, func(_, _ string) string { return "" })
}

// Replaced gives a share of the rows another's value, as a nickname is another name.
func (l List) Replaced(column string, share float64) List {
	return l.Changed(column, share, func(_, other string) string { return other })
}

// With adds a column, whose value comes of a number that is the same for one person.
func (l List) With(column string, value func(person uint64) string) List {
	wider := l.clone()
	wider[0] = append(wider[0], column)
	for i, row := range wider[1:] {
		wider[1+i] = append(row, value(xxh3.HashString(column+row[0])))
	}
	return wider
}

// Only keeps some columns, beside truth.
func (l List) Only(columns ...string) List {
	narrow := make(List, len(l))
	for i, row := range l {
		narrow[i] = row[:1:1]
		for _, column := range columns {
			narrow[i] = append(narrow[i], row[l.at(column)])
		}
	}
	return narrow
}

// Twins gives a share of the people a twin of the same sex.
func (l List) Twins(share float64) List { return l.relatives("given", share) }

// Namesakes gives a share of the people a relative of the same name at the same address.
func (l List) Namesakes(share float64) List { return l.relatives("born", share) }

// relatives adds people who differ in one column. Two lists get those of different people.
func (l List) relatives(column string, share float64) List {
	random := rand.New(rand.NewPCG(5, xxh3.HashString(strings.Join(l[1], ","))))
	more, at := l.clone(), l.at(column)
	for _, row := range l[1:] {
		if other := l[1+random.IntN(len(l)-1)][at]; random.Float64() < share && other != row[at] {
			relative := slices.Clone(row)
			relative[0], relative[at] = fmt.Sprintf("r%x", random.Uint64()), other
			more = append(more, relative)
		}
	}
	return more
}

// Town is a value for With: one of some hundreds, a few of them large.
func Town(person uint64) string {
	rank := person % (1 + person>>32%(1+person>>48%600))
	return fmt.Sprintf("%c%c%cford", 'A'+rank*7%26, 'a'+rank/26*5%26, 'a'+rank*11%23)
}

// NationalID is a value for With: nine digits.
func NationalID(person uint64) string { return fmt.Sprint(100_000_000 + person%900_000_000) }

// Visit is a value for With: a day in three years.
func Visit(person uint64) string {
	return time.Date(2020, 1, 1+int(person%1095), 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
}
