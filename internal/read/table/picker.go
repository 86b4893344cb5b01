package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// A picker takes the rows of a table and emits the chosen columns. It holds the
// first rows back until it has found the header among them.
type picker struct {
	Options
	emit      Emit
	unit      string // what the file's rows are called: "line" or "row"
	delimited bool   // a cell's place depends on the separators before it

	held    sample
	settled bool
	header  row // with no cells if there is none
	width   int
	regular bool // the sample's rows are nearly all of that width
	columns []int
	values  [][]byte

	warnedShort, warnedTotal bool
}

func (p *picker) take(r row) error {
	if p.settled {
		return p.pick(r)
	}
	if p.held.add(r) {
		return p.settle()
	}
	return nil
}

func (p *picker) finish() error {
	if p.settled {
		return nil
	}
	return p.settle()
}

func (p *picker) settle() error {
	if p.settled = true; len(p.held) == 0 {
		return errors.New("it has no rows")
	}
	p.Columns = p.held.columns(p.Options)
	top, headed, err := p.findColumns()
	if err != nil {
		return err
	}
	rows := p.held[top:]
	width, count := rows.commonest(func(r row) int { return len(r.cells) })
	if p.width = width; headed {
		p.header, p.width, rows = rows[0], len(rows[0].cells), rows[1:]
	}
	p.regular = p.width == width && 2*count > len(rows)
	p.values = make([][]byte, len(p.columns))
	for _, r := range rows {
		if err := p.pick(r); err != nil {
			return err
		}
	}
	return nil
}

// findColumns sets p.columns. It returns the table's first row, and whether that
// is a header.
func (p *picker) findColumns() (top int, headed bool, err error) {
	top, names := p.held.top(), namesAmong(p.Columns)
	if len(names) > 0 {
		if at := p.held.find(names); at >= 0 && !p.held.isData(at, top) {
			if at > top+1 && p.held[at].filled() <= p.held[at-1].filled() && p.held[at].filled() > 1 {
				p.Warn(fmt.Sprintf("%s %d is taken as the header, and the rows above it are left out", p.unit, p.held[at].number))
			}
			top = at
		}
	}
	width := 0
	for _, r := range p.held[top:] {
		width = max(width, len(r.cells))
	}
	for _, column := range p.Columns {
		found := []int{position(column) - 1}
		// A number beyond the last column may be a name, such as a year.
		if found[0] < 0 || found[0] >= width {
			found, headed = p.held[top].named(column), true
		}
		switch {
		case len(found) == 0:
			return 0, false, p.unknown(column, p.held[top])
		case len(found) > 1:
			return 0, false, fault.WithHint(fmt.Errorf("columns %d and %d are both called %q", found[0]+1, found[1]+1, column),
				fmt.Sprintf("choose by number: --column %d", found[0]+1))
		}
		p.columns = append(p.columns, found[0])
	}
	if headed {
		return top, true, nil
	}
	return p.placeHeader(top)
}

// placeHeader decides where the data starts when the columns are chosen by number.
func (p *picker) placeHeader(top int) (start int, headed bool, err error) {
	header, first := p.Header, p.held[top]
	if header == NoHeader {
		return 0, false, nil
	}
	if header == GuessHeader {
		header = p.held.judgeHeader(top, p.columns)
	}
	if header == GuessHeader {
		p.Warn(fmt.Sprintf("%s %d, with %.60q, is taken as a header and left out; --header or --no-header settles it",
			p.unit, first.number, first.cell(p.columns[0])))
	}
	for _, r := range p.held[:top] {
		if value := r.cell(p.columns[0]); header != HasHeader && !blank(value) {
			p.Warn(fmt.Sprintf("%s %d, with %.60q, is taken as a title and left out; --no-header keeps every row", p.unit, r.number, value))
			break
		}
	}
	return top, header != NoHeader, nil
}

func (p *picker) unknown(column string, header row) error {
	hint := "choose one of those, or give a column's number, from 1"
	if p.delimited && len(header.cells) == 1 {
		hint += "; if the line has several, name their separator with --separator"
	}
	return fault.WithHint(fmt.Errorf("it has no column %q; %s %d has %s", column, p.unit, header.number, list(header.texts())), hint)
}

func (p *picker) pick(r row) error {
	empty := true
	for i, column := range p.columns {
		p.values[i] = r.cell(column)
		empty = empty && blank(p.values[i])
	}
	switch {
	case p.delimited && len(r.cells) > p.width && r.reach() > p.width && (p.header.cells != nil || p.regular):
		return fault.WithHint(fmt.Errorf("line %d has %d cells, but the table has %d columns", r.number, r.reach(), p.width),
			"a cell that holds the separator must be in double quotes; if the separator is wrong, name it with --separator")
	case empty, p.repeatsHeader(r):
		return nil
	case p.delimited && p.regular && len(r.cells) < p.width && !p.warnedShort:
		p.warnedShort = true
		p.Warn(fmt.Sprintf("line %d has %d of the %d cells: it is read, but may be a note or a total, or cut off", r.number, len(r.cells), p.width))
	}
	if len(r.cells) > 1 && r.filled() < p.width {
		p.checkTotal(r)
	}
	p.emit(p.values)
	return nil
}

// checkTotal warns of a row, with some cells blank, that seems to sum up the others.
func (p *picker) checkTotal(r row) {
	first := bytes.TrimRight(r.cells[slices.IndexFunc(r.cells, func(cell []byte) bool { return !blank(cell) })], ": ")
	for _, word := range []string{"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計"} {
		if !p.warnedTotal && bytes.EqualFold(first, []byte(word)) {
			p.warnedTotal = true
			p.Warn(fmt.Sprintf("%s %d is read as an item, but looks like a total", p.unit, r.number))
		}
	}
}

// repeatsHeader reports whether r is the header again, as where files were joined.
func (p *picker) repeatsHeader(r row) bool {
	return slices.EqualFunc(r.cells, p.header.cells, func(a, b []byte) bool {
		return bytes.Equal(bytes.TrimPrefix(a, []byte("\ufeff")), b)
	})
}
