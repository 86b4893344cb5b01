package roster

import (
	"context"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// A Roster is the rows of some tables, one after another, with clean values.
type Roster struct {
	parts   []*Table // with clean values in place of their own
	starts  []int    // the first row of each, and then the number of rows
	left    []bool   // for each row, if there are exceptions
	leftOut int
}

// New cleans tables whose columns are those that a key file lists. It leaves them as they are.
func New(tables []*Table, f *keyfile.File) (*Roster, error) {
	r := Roster{starts: []int{0}}
	for _, t := range tables {
		if len(t.Columns) != len(f.Columns) {
			return nil, fault.WithHint(fmt.Errorf("%s: %d columns are chosen, and the keys need %d", t.Name, len(t.Columns),
				len(f.Columns)), fmt.Sprintf("give %v one for each line \"column\" of the key file, in that order, and %s for one "+
				"that you lack", setting.Columns, lacking))
		}
		t.checkKinds(f)
		part, err := t.cleaned(f)
		if err != nil {
			return nil, err
		}
		r.parts = append(r.parts, part)
		r.starts = append(r.starts, r.Len()+len(t.numbers))
	}
	if listed := tables[0].Except; listed != nil {
		r.leaveOut(listed)
	}
	return &r, nil
}

func (t *Table) cleaned(f *keyfile.File) (*Table, error) {
	part := *t
	part.values = make([]cells, len(f.Columns))
	columns := make([]column, len(f.Columns))
	for i, c := range f.Columns {
		columns[i] = column{table: t, at: i, kind: c.Kind, old: f.Version == 1, typed: &t.values[i], clean: &part.values[i]}
	}
	if given, surname := keyfile.FirstOf(f.Columns, cell.Given), keyfile.FirstOf(f.Columns, cell.Surname); min(given, surname) >= 0 {
		nobody := t.nobodies(given, surname)
		columns[given].nobody, columns[surname].nobody = nobody, nobody
	}
	_ = parallel.Each(context.Background(), len(columns), func(i int) error { // errors are taken in order, below
		columns[i].err = columns[i].fill()
		return nil
	})
	for i, c := range columns {
		if c.err != nil {
			return nil, fmt.Errorf("%s: column %q: %w", t.Name, t.Columns[i], c.err)
		}
		for _, doubt := range c.doubts {
			t.warnf("column %q: %s", t.Columns[i], doubt)
		}
	}
	return &part, nil
}

// nobodies returns, for each row, whether its two names are like John Doe; or nil if none are.
func (t *Table) nobodies(given, surname int) (nobody []bool) {
	for row := range t.numbers {
		if cell.IsNobody(t.values[given].at(row), t.values[surname].at(row)) {
			if nobody == nil {
				nobody = make([]bool, len(t.numbers))
			}
			nobody[row] = true
		}
	}
	return nobody
}

// Len returns the number of rows.
func (r *Roster) Len() int { return r.starts[len(r.starts)-1] }

func (r *Roster) locate(row int) (*Table, int) {
	after, _ := slices.BinarySearch(r.starts, row+1)
	return r.parts[after-1], row - r.starts[after-1]
}

// Row appends the values of a row, which the caller must not change.
func (r *Roster) Row(values [][]byte, row int) [][]byte {
	if r.IsLeftOut(row) {
		return append(values, make([][]byte, len(r.parts[0].values))...)
	}
	t, row := r.locate(row)
	for i := range t.values {
		values = append(values, t.values[i].at(row))
	}
	return values
}

// Value returns one of a row's.
func (r *Roster) Value(row, column int) []byte {
	if r.IsLeftOut(row) {
		return nil
	}
	t, row := r.locate(row)
	return t.values[column].at(row)
}

// Warnf warns of something that concerns all the tables.
func (r *Roster) Warnf(format string, args ...any) { r.parts[0].Warn(fmt.Sprintf(format, args...)) }

// Notef says what was done.
func (r *Roster) Notef(format string, args ...any) { r.parts[0].Note(fmt.Sprintf(format, args...)) }
