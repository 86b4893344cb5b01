package roster

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
)

// A column is one that is being cleaned.
type column struct {
	table        *Table
	at           int // in the table
	kind         cell.Kind
	old          bool // it is read for key file 1
	typed, clean *cells
	nobody       []bool // for each row, if any is a John Doe and this is part of that name
	doubts       []string
	err          error
}

func (c *column) doubtf(format string, args ...any) {
	c.doubts = append(c.doubts, fmt.Sprintf(format, args...))
}

func (c *column) choice() choice { return c.table.choices[c.at] }

func (c *column) example(t tally) string {
	return fmt.Sprintf("such as %.40q in row %d", c.choice().shown(c.typed.at(t.first)), c.table.numbers[t.first])
}

// A reader gives the clean values of a column, by one version of the key file.
type reader struct {
	cell.Cleaner
	column     *column
	impossible bool // the last value was the parts of a date that cannot be
	parts      [][]byte
	joined     []byte
}

// newReader also returns its doubts.
func (c *column) newReader(old bool) (r *reader, doubts []string, err error) {
	r = &reader{column: c}
	r.Old = old
	switch {
	case c.kind == cell.Date && len(c.choice().parts) > 3:
		err = errors.New("a date has at most three parts: year, month and day")
	case c.kind == cell.Date && len(c.choice().parts) == 1:
		poll := cell.Poll{Old: old}
		for row := range c.typed.len() {
			if typed := c.typed.at(row); old || len(typed) <= cell.MaxCell {
				poll.Add(r.join(typed))
			}
		}
		doubts, err = poll.Settle(&r.Cleaner, c.table.Order)
	case c.kind == cell.Sex && !old:
		counts := map[string]int{}
		for row := 0; row < c.typed.len() && len(counts) < 100; row++ {
			counts[string(c.typed.at(row))]++
		}
		r.SettleSexes(c.table.headings[c.at], counts)
	}
	return r, doubts, err
}

// join returns a value as one cell would have it. It is valid until the next call.
func (r *reader) join(typed []byte) []byte {
	c := r.column
	if c.choice().isPlain() {
		return typed
	}
	r.parts, r.joined = c.choice().split(r.parts[:0], typed, &r.Cleaner, c.kind), r.joined[:0]
	for _, part := range r.parts {
		if len(r.parts) == 1 || !r.IsBlank(part, c.kind) && !slices.Contains(c.table.Nulls, string(part)) {
			r.joined = append(append(r.joined, part...), ' ')
		}
	}
	return bytes.TrimSpace(r.joined)
}

func (r *reader) append(dst, typed []byte) []byte {
	c := r.column
	r.Unread, r.Nameless = 0, 0
	if c.kind != cell.Date || len(c.choice().parts) == 1 {
		return r.Append(dst, r.join(typed), c.kind)
	}
	r.parts = c.choice().split(r.parts[:0], typed, &r.Cleaner, c.kind)
	for i, part := range r.parts {
		if slices.Contains(c.table.Nulls, string(part)) {
			r.parts[i] = nil
		}
	}
	dst, possible := r.AppendDateParts(dst, r.parts)
	r.impossible = !possible
	return dst
}

// A census counts what became of a column's values.
type census struct{ filled, unread, nameless, long, impossible tally }

func (c *column) fill() error {
	r, doubts, err := c.newReader(c.old)
	if c.doubts = doubts; err != nil {
		return err
	}
	nulls := map[string]bool{}
	for _, null := range c.table.Nulls {
		nulls[string(r.Append(nil, []byte(null), c.kind))] = true
	}
	*c.clean = cells{make([]byte, 0, len(c.typed.text)), make([]uint32, 0, c.typed.len())}
	var n census
	for row := range c.typed.len() {
		typed, start := c.typed.at(row), len(c.clean.text)
		if len(typed) > cell.MaxCell {
			if n.long.add(row); !c.old {
				typed = nil
			}
		}
		c.clean.text = r.append(c.clean.text, typed)
		if r.impossible {
			n.impossible.add(row)
		}
		switch {
		case r.Unread > 0 && len(c.clean.text) == start && !slices.Contains(c.table.Nulls, string(typed)):
			n.unread.add(row)
		case r.Nameless > 0 && len(c.clean.text) == start, c.nobody != nil && c.nobody[row] && !c.old:
			n.nameless.add(row)
			fallthrough
		case nulls[string(c.clean.text[start:])]:
			c.clean.text = c.clean.text[:start]
		case len(c.clean.text) > start:
			n.filled.add(row)
		}
		c.clean.end()
	}
	if err := c.judge(n); err != nil {
		return err
	}
	c.checkNumbers()
	if c.kind == cell.Date || c.kind == cell.Phone || c.kind == cell.ID || c.kind == cell.Email {
		c.checkCommonest()
	}
	if c.old {
		c.checkOldReading()
	}
	return nil
}

func (c *column) judge(n census) error {
	what := map[cell.Kind]string{
		cell.Date: "a date", cell.Phone: "a telephone number", cell.Sex: "male or female", cell.Email: "an e-mail address",
	}[c.kind]
	switch {
	case n.impossible.count > max(n.filled.count/5, 1), n.impossible.count > 0 && n.impossible.count >= n.filled.count:
		return fault.WithHint(fmt.Errorf("its parts often make no date, %s", c.example(n.impossible)),
			"the parts of a date go year, month, day")
	case n.impossible.count > 0:
		c.doubtf("parts that make no date: %d, %s", n.impossible.count, c.example(n.impossible))
	}
	switch {
	case n.long.count > n.filled.count && !c.old:
		return fault.WithHint(fmt.Errorf("most of its values have over %d bytes, %s", cell.MaxCell, c.example(n.long)),
			"leave long text, such as notes, out of "+setting.Columns.String())
	case n.long.count > 0 && c.old:
		c.doubtf("values of over %d bytes are hardly a person's details: %d, %s", cell.MaxCell, n.long.count, c.example(n.long))
	case n.long.count > 0:
		c.doubtf("values of over %d bytes count as blank: %d, %s", cell.MaxCell, n.long.count, c.example(n.long))
	}
	if n.nameless.count > 0 {
		c.doubtf("names that stand for a newborn or an unknown person count as blank: %d, %s", n.nameless.count, c.example(n.nameless))
	}
	switch {
	case n.unread.count > n.filled.count && c.kind != cell.Sex:
		return fault.WithHint(fmt.Errorf("most of its values cannot be read as %s, %s", what, c.example(n.unread)),
			fmt.Sprintf("check the order of %v and the column's kind; if that value means unknown, name it with %v",
				setting.Columns, setting.Nulls))
	case n.unread.count > 0 && (c.kind != cell.Sex || 10*n.unread.count > n.filled.count):
		c.doubtf("values that cannot be read as %s count as blank: %d, %s", what, n.unread.count, c.example(n.unread))
	case n.filled.count == 0 && !c.choice().isLacking():
		c.doubtf("it has no values, so no row has the keys that need it")
	}
	return nil
}

// checkOldReading warns of the values that key file 1 is known to get wrong.
func (c *column) checkOldReading() {
	mend := fmt.Sprintf("a new key file from %v mends that", setting.Suggest)
	r, doubts, err := c.newReader(false)
	if err != nil {
		c.doubtf("key file 1 may misread it: %v; %s", err, mend)
		return
	}
	for _, doubt := range doubts {
		if !slices.Contains(c.doubts, doubt) && !r.IsDayEarly() {
			c.doubtf("%s", doubt)
		}
	}
	var wrong tally
	var right []byte
	for row := range c.typed.len() {
		typed, old := c.typed.at(row), c.clean.at(row)
		if len(old) == 0 && !c.kind.IsName() || len(typed) > cell.MaxCell {
			continue // of which there has been a warning, if it is no placeholder
		}
		right = r.append(right[:0], typed)
		isNull := len(old) == 0 && len(right) > 0 && len(c.table.Nulls) > 0
		if !bytes.Equal(old, right) && !isNull || c.nobody != nil && c.nobody[row] {
			wrong.add(row)
		}
	}
	if wrong.count > 0 {
		c.doubtf("key file 1 misreads some values, which may then miss a link or make a false one: %d, %s; %s",
			wrong.count, c.example(wrong), mend)
	}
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
		if value := c.clean.at(row); len(value) > 0 && !bytes.Contains(value, []byte(cell.Gap)) {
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
		typed := string(c.choice().shown(c.typed.at(rows[top])))
		c.doubtf("%.40q is far commoner than other values; if it means unknown, add "+setting.Nulls.String()+" %s", typed, safetext.Quote(typed))
	}
}
