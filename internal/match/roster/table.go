// Package roster holds tables of people, and makes key records of their rows.
//
// A table is held whole, though packed, since much that decides one row's keys shows
// only in the others: the order of its dates, and which keys are too common.
package roster

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
)

// cells are the values of a column, end to end.
type cells struct {
	text []byte
	ends []uint32
}

func (c *cells) len() int { return len(c.ends) }

func (c *cells) at(i int) []byte {
	if i == 0 {
		return c.text[:c.ends[0]]
	}
	return c.text[c.ends[i-1]:c.ends[i]]
}

// end makes a value of what was last appended to the text.
func (c *cells) end() { c.ends = append(c.ends, uint32(len(c.text))) }

// A Table is the chosen columns of one file, as they were typed.
type Table struct {
	Name  string
	HasID bool // the last column chosen names the rows
	Order cell.Order
	Nulls []string
	// Except has the ids of rows to leave out. The first table's counts for all.
	Except []string
	Whole  bool // every cell is kept, for Cells
	// Warn hears of doubts, and Note of what was done.
	Warn, Note func(string)

	Columns []string // without that of the ids
	// headings only hint at kinds. They stay out of the key file, since a header that was
	// guessed may be somebody's row.
	headings []string
	choices  []choice
	sources  int // the file's columns that those and the ids are read from
	values   []cells
	ids      cells
	numbers  []uint32 // of the rows in the file

	allHeadings []string
	all         cells // for each row its cells, each after its length
	width       int   // the most cells of a row
}

// Read fills the table from a file.
func (t *Table) Read(f *container.File, o table.Options) error {
	var place table.Place
	var load load
	o.Place, o.Whole, o.MarkUTC = &place, t.Whole, true
	o.Warn = func(message string) { t.warnf("%s", message) }
	o.Derive = t.derive
	sources := t.derive(o.Columns, func(string) bool { return true }) // stays for a JSON list of plain values
	number := 0
	err := table.Read(f, o, func(values [][]byte) {
		number = max(number+1, place.Row)
		if !slices.ContainsFunc(values, func(value []byte) bool { return len(bytes.TrimSpace(value)) > 0 }) {
			return
		}
		if place.Stop == nil {
			place.Stop = load.add(values, t.sources)
			t.add(values, number)
		}
	})
	switch {
	case place.Stop != nil:
		return place.Stop
	case err != nil:
		return err
	case len(t.numbers) == 0:
		return table.ErrNoRows
	}
	if place.Headings == nil {
		place.Headings = sources
	}
	for _, c := range t.choices {
		t.Columns, t.headings = append(t.Columns, c.text), append(t.headings, c.heading(place.Headings))
	}
	t.allHeadings = place.All
	return nil
}

func (t *Table) add(values [][]byte, number int) {
	if t.HasID {
		t.ids.text = append(t.ids.text, bytes.TrimSpace(values[t.sources-1])...)
		t.ids.end()
	}
	if t.values == nil {
		t.values = make([]cells, len(t.choices))
	}
	for i, c := range t.choices {
		t.values[i].text = c.append(t.values[i].text, values)
		t.values[i].end()
	}
	if t.Whole {
		t.keep(values[t.sources:])
	}
	t.numbers = append(t.numbers, uint32(number))
}

func (t *Table) warnf(format string, args ...any) {
	t.Warn(t.Name + ": " + fmt.Sprintf(format, args...))
}

// place returns FILE:ROW.
func (t *Table) place(row int) string { return t.Name + ":" + strconv.Itoa(int(t.numbers[row])) }

// Describe returns the columns as a key file lists them. With no kinds, it guesses them.
func (t *Table) Describe(kinds []string) (columns []keyfile.Column, err error) {
	switch {
	case len(t.Columns) > keyfile.MaxColumns:
		return nil, fmt.Errorf("%d columns are chosen, and there can be at most %d", len(t.Columns), keyfile.MaxColumns)
	case len(kinds) > 0 && len(kinds) != len(t.Columns):
		return nil, fmt.Errorf(setting.Kinds.String()+" lists %d, but %d columns are chosen", len(kinds), len(t.Columns))
	}
	for i, kind := range cell.Guess(t.headings, t.samples()) {
		if t.choices[i].isLacking() {
			return nil, fmt.Errorf("%q stands for a column that is lacking, and keys are chosen only from those that are there", lacking)
		}
		if slices.Contains(t.Columns[:i], t.Columns[i]) {
			return nil, fmt.Errorf("the column %q is chosen twice", t.Columns[i])
		}
		if t.startsWithYear(i) {
			kind = cell.Date
		}
		if len(kinds) > 0 {
			if kind, err = cell.ParseKind(kinds[i]); err != nil {
				return nil, err
			}
		}
		columns = append(columns, keyfile.Column{Name: t.Columns[i], Kind: kind})
	}
	t.hintAtDate(columns)
	return columns, nil
}

// startsWithYear reports whether a column is made of several, of which the first has years.
func (t *Table) startsWithYear(column int) bool {
	var firsts [][]byte
	for row := range min(len(t.numbers), 1000) {
		first, _, _ := bytes.Cut(t.values[column].at(row), []byte{betweenParts})
		firsts = append(firsts, first)
	}
	return len(t.choices[column].parts) > 1 && cell.DatePart(firsts) == 0
}

// samples returns values of each column, from all through the table.
func (t *Table) samples() [][][]byte {
	const sampled = 1000
	samples := make([][][]byte, len(t.values))
	for i, column := range t.values {
		for row := 0; row < column.len(); row += 1 + column.len()/sampled {
			samples[i] = append(samples[i], t.choices[i].shown(column.at(row)))
		}
	}
	return samples
}

// checkKinds warns of a column that does not look like the one whose place it has in a key file.
func (t *Table) checkKinds(f *keyfile.File) {
	listed := f.Columns
	for i, sample := range t.samples() {
		name, want := t.Columns[i], listed[i]
		seems, known := cell.Recognise(t.headings[i], sample)
		moved := name != want.Name && slices.ContainsFunc(listed, func(c keyfile.Column) bool {
			return c.Name == name && name == t.headings[i]
		})
		loose := func(k cell.Kind) bool { return k == cell.Text || k == cell.Name || k == cell.ID }
		switch {
		case t.choices[i].isLacking():
		case moved, known && name != want.Name && seems != want.Kind && !loose(seems) && !loose(want.Kind):
			t.warnf("column %q stands for the key file's %q, which it does not seem to be; "+setting.Columns.String()+" goes in the key file's order",
				name, want.Name)
		case seems == cell.Email && want.Kind != cell.Email && f.HasTail(i):
			t.warnf("column %q has e-mail addresses, and the key file takes a shared domain for evidence; a new key file from %v mends that",
				name, setting.Suggest)
		case want.Kind == cell.Text && (seems == cell.Date || seems == cell.Phone):
			t.warnf("column %q seems to be of the kind %s, but the key file has it as text, so other spellings will not match",
				name, seems)
		}
	}
}

// hintAtDate warns of a date that is chosen as three columns.
func (t *Table) hintAtDate(columns []keyfile.Column) {
	var found [3]string
	for i, sample := range t.samples() {
		if part := cell.DatePart(sample); part >= 0 && columns[i].Kind == cell.Text {
			found[part] = t.Columns[i]
		}
	}
	if !slices.Contains(found[:], "") {
		t.warnf("three columns look like the parts of a date; as one, %v %s, they also match a table that has it whole",
			setting.Columns, safetext.Quote(strings.Join(found[:], "+")))
	}
}
