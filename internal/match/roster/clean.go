package roster

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// A Roster is the rows of some tables, one after another, with clean values.
type Roster struct {
	parts  []*Table // with clean values in place of their own
	starts []int    // the first row of each, and then the number of rows
}

// New cleans tables whose columns are those that a key file lists. It leaves them as they are.
func New(tables []*Table, listed []keyfile.Column) (*Roster, error) {
	r := Roster{starts: []int{0}}
	for _, t := range tables {
		if len(t.Columns) != len(listed) {
			return nil, fault.WithHint(fmt.Errorf("%s: %d columns are chosen, and the keys need %d", t.Name, len(t.Columns),
				len(listed)), "give "+setting.Columns.String()+" one for each line \"column\" of the key file, in that order")
		}
		t.checkKinds(listed)
		part := *t
		part.values = make([]cells, len(listed))
		columns := make([]column, len(listed))
		for i, c := range listed {
			columns[i] = column{table: t, name: t.Columns[i], kind: c.Kind, typed: &t.values[i], clean: &part.values[i]}
		}
		_ = parallel.Each(context.Background(), len(columns), func(i int) error { // errors are taken in order, below
			columns[i].err = columns[i].fill()
			return nil
		})
		for _, c := range columns {
			if c.err != nil {
				return nil, fmt.Errorf("%s: column %q: %w", t.Name, c.name, c.err)
			}
			for _, doubt := range c.doubts {
				t.warnf("column %q: %s", c.name, doubt)
			}
		}
		r.parts = append(r.parts, &part)
		r.starts = append(r.starts, r.Len()+len(t.numbers))
	}
	return &r, nil
}

// Len returns the number of rows.
func (r *Roster) Len() int { return r.starts[len(r.starts)-1] }

func (r *Roster) locate(row int) (*Table, int) {
	after, _ := slices.BinarySearch(r.starts, row+1)
	return r.parts[after-1], row - r.starts[after-1]
}

// Row appends the values of a row, which the caller must not change.
func (r *Roster) Row(values [][]byte, row int) [][]byte {
	t, row := r.locate(row)
	for i := range t.values {
		values = append(values, t.values[i].at(row))
	}
	return values
}

// Warnf warns of something that concerns all the tables.
func (r *Roster) Warnf(format string, args ...any) { r.parts[0].Warn(fmt.Sprintf(format, args...)) }

// A column is one that is being cleaned.
type column struct {
	table        *Table
	name         string
	kind         cell.Kind
	typed, clean *cells
	doubts       []string
	err          error
}

func (c *column) doubtf(format string, args ...any) {
	c.doubts = append(c.doubts, fmt.Sprintf(format, args...))
}

func (c *column) fill() (err error) {
	var cleaner cell.Cleaner
	if c.kind == cell.Date {
		if cleaner.Order, err = c.order(); err != nil {
			return err
		}
	}
	nulls := map[string]bool{}
	for _, null := range c.table.Nulls {
		nulls[string(cleaner.Append(nil, []byte(null), c.kind))] = true
	}
	*c.clean = cells{make([]byte, 0, len(c.typed.text)), make([]uint32, 0, c.typed.len())}
	filled, unread, firstUnread := 0, 0, 0
	for row := range c.typed.len() {
		typed, start := c.typed.at(row), len(c.clean.text)
		cleaner.Unread = 0
		c.clean.text = cleaner.Append(c.clean.text, typed, c.kind)
		switch {
		case cleaner.Unread > 0 && !slices.Contains(c.table.Nulls, string(typed)):
			if unread++; unread == 1 {
				firstUnread = row
			}
		case nulls[string(c.clean.text[start:])]:
			c.clean.text = c.clean.text[:start]
		case len(c.clean.text) > start:
			filled++
		}
		c.clean.end()
	}
	if err := c.judgeUnread(filled, unread, firstUnread); err != nil {
		return err
	}
	c.checkNumbers()
	if c.kind == cell.Date || c.kind == cell.Phone {
		c.checkCommonest()
	}
	return nil
}

func (c *column) order() (cell.Order, error) {
	var poll cell.Poll
	for row := range c.typed.len() {
		poll.Add(c.typed.at(row))
	}
	if c.table.Order == "" {
		return poll.Order()
	}
	if date := poll.Contradiction(c.table.Order); date != "" {
		c.doubtf("%q cannot be in the order of "+setting.Dates.String()+" %s; such dates are read as they can be, but others may be misread",
			date, c.table.Order)
	}
	return c.table.Order, nil
}

func (c *column) judgeUnread(filled, unread, first int) error {
	what := map[cell.Kind]string{cell.Date: "a date", cell.Phone: "a telephone number", cell.Sex: "male or female"}[c.kind]
	example := fmt.Sprintf("such as %.40q in row %d", c.typed.at(first), c.table.numbers[first])
	switch {
	case unread > filled && c.kind != cell.Sex:
		return fault.WithHint(fmt.Errorf("most of its values cannot be read as %s, %s", what, example),
			"check the order of "+setting.Columns.String()+" and the column's kind; if that value means unknown, name it with "+setting.Nulls.String())
	case unread > 0 && (c.kind != cell.Sex || 10*unread > filled):
		c.doubtf("values that cannot be read as %s count as blank: %d, %s", what, unread, example)
	case filled == 0:
		c.doubtf("it has no values, so no row has the keys that need it")
	}
	return nil
}

// checkNumbers warns of ids that a spreadsheet has taken for quantities.
func (c *column) checkNumbers() {
	if !bytes.Contains(c.typed.text, []byte("E+")) && !bytes.Contains(c.typed.text, []byte("e+")) {
		return
	}
	scientific := regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	for row := range c.typed.len() {
		if value := c.typed.at(row); scientific.Match(value) {
			c.doubtf("%.40q looks like a long number that a spreadsheet has rounded; "+
				"use the workbook, or export the column as text", value)
			return
		}
	}
}

// checkCommonest warns of a date or a number that stands out as only a placeholder does.
func (c *column) checkCommonest() {
	const sampled, least = 50_000, 10
	counts, rows := map[string]int{}, map[string]int{}
	for row := 0; row < c.clean.len(); row += 1 + c.clean.len()/sampled {
		if value := c.clean.at(row); len(value) > 0 {
			counts[string(value)]++
			rows[string(value)] = row
		}
	}
	values := slices.SortedFunc(maps.Keys(counts), func(a, b string) int {
		return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b))
	})
	if len(values) < least {
		return
	}
	if top := values[0]; counts[top] >= least && counts[top] > 8*counts[values[least-1]] {
		typed := string(c.typed.at(rows[top]))
		c.doubtf("%.40q is far commoner than other values; if it means unknown, add "+setting.Nulls.String()+" %s", typed, safetext.Quote(typed))
	}
}
