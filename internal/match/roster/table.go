// Package roster holds tables of people, and makes key records of their rows.
//
// A table is held whole, though packed, since much that decides one row's keys shows
// only in the others: the order of its dates, and which keys are too common.
package roster

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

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
	Warn  func(string)

	Columns []string // without that of the ids
	// headings only hint at kinds. They stay out of the key file, since a header that was
	// guessed may be somebody's row.
	headings []string
	values   []cells
	ids      cells
	numbers  []uint32 // of the rows in the file
}

// Read fills the table from a file.
func (t *Table) Read(f *container.File, o table.Options) error {
	var place table.Place
	o.Place = &place
	o.Warn = func(message string) { t.warnf("%s", message) }
	size, number := int64(0), 0
	err := table.Read(f, o, func(values [][]byte) {
		number = max(number+1, place.Row)
		before := size
		for _, value := range values {
			size += int64(len(bytes.TrimSpace(value)))
		}
		if size > before && size <= maxSize {
			t.add(values, number)
		}
	})
	switch {
	case err != nil:
		return err
	case size > maxSize:
		return errors.New("the chosen columns hold over 2 GB: split the table into several files")
	case len(t.numbers) == 0:
		return table.ErrNoRows
	}
	if place.Columns == nil { // a JSON list of plain values
		place.Columns, place.Headings = o.Columns, o.Columns
	}
	t.Columns, t.headings = place.Columns[:len(t.values)], place.Headings[:len(t.values)]
	return nil
}

const maxSize = math.MaxInt32

func (t *Table) add(values [][]byte, number int) {
	if t.HasID {
		last := len(values) - 1
		t.ids.text = append(t.ids.text, bytes.TrimSpace(values[last])...)
		t.ids.end()
		values = values[:last]
	}
	if t.values == nil {
		t.values = make([]cells, len(values))
	}
	for i, value := range values {
		t.values[i].text = append(t.values[i].text, bytes.TrimSpace(value)...)
		t.values[i].end()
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
		if slices.Contains(t.Columns[:i], t.Columns[i]) {
			return nil, fmt.Errorf("the column %q is chosen twice", t.Columns[i])
		}
		if len(kinds) > 0 {
			if kind, err = cell.ParseKind(kinds[i]); err != nil {
				return nil, err
			}
		}
		columns = append(columns, keyfile.Column{Name: t.Columns[i], Kind: kind})
	}
	return columns, nil
}

// samples returns values of each column, from all through the table.
func (t *Table) samples() [][][]byte {
	const sampled = 1000
	samples := make([][][]byte, len(t.values))
	for i, column := range t.values {
		for row := 0; row < column.len(); row += 1 + column.len()/sampled {
			samples[i] = append(samples[i], column.at(row))
		}
	}
	return samples
}

// checkKinds warns of a column that does not look like the one whose place it has in a key file.
func (t *Table) checkKinds(listed []keyfile.Column) {
	for i, sample := range t.samples() {
		name, want := t.Columns[i], listed[i]
		seems, known := cell.Recognise(t.headings[i], sample)
		moved := name != want.Name && slices.ContainsFunc(listed, func(c keyfile.Column) bool {
			return c.Name == name && name == t.headings[i]
		})
		loose := func(k cell.Kind) bool { return k == cell.Text || k == cell.Name }
		switch {
		case moved, known && name != want.Name && seems != want.Kind && !loose(seems) && !loose(want.Kind):
			t.warnf("column %q stands for the key file's %q, which it does not seem to be; "+setting.Columns.String()+" goes in the key file's order",
				name, want.Name)
		case want.Kind == cell.Text && (seems == cell.Date || seems == cell.Phone):
			t.warnf("column %q seems to be of the kind %s, but the key file has it as text, so other spellings will not match",
				name, seems)
		}
	}
}
