package table

import (
	"bytes"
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
	separator byte

	held     sample
	located  bool
	header   header
	width    int
	regular  bool   // the sample's rows are nearly all of that width
	usual    int    // the commonest number of cells under the header
	kinds    []kind // of each column
	hasWords bool   // the first chosen column has values that are like a name
	columns  []int
	values   [][]byte
	places   []int // of the first header's columns, under a second one; -1 for those that it lacks

	backslashes backslashWatch
	warned      map[string]bool // by format
}

// warnOnce gives each kind of warning for the first row that earns it.
func (p *picker) warnOnce(format string, args ...any) {
	if p.warned == nil {
		p.warned = map[string]bool{}
	}
	if !p.warned[format] {
		p.warned[format] = true
		p.Warn(fmt.Sprintf(format, args...))
	}
}

func (p *picker) take(r row) error {
	if p.located {
		return p.pick(r)
	}
	if p.held.add(r) {
		return p.locateColumns()
	}
	return nil
}

func (p *picker) finish() error {
	if !p.located {
		if err := p.locateColumns(); err != nil {
			return err
		}
	}
	p.backslashes.finish(p.Warn)
	return nil
}

func (p *picker) locateColumns() error {
	p.located = true
	if len(p.held) == 0 {
		return ErrNoRows
	}
	p.Columns = p.held.columns(p.Options)
	top, headed, err := p.findColumns()
	if err != nil {
		return err
	}
	rows := p.held[top:]
	width, count := rows.commonest(func(r row) int { return len(r.cells) })
	p.width = width
	if headed {
		p.header, rows = newHeader(rows[0]), rows[1:]
		p.width = len(p.header.cells)
	}
	if headed && anyByNumber(p.Columns) {
		p.heading(p.header.row, p.columns)
	}
	p.regular = p.width == width && 2*count > len(rows)
	p.usual, _ = rows.commonest(func(r row) int { return len(r.cells) })
	p.learnKinds(rows)
	if p.delimited && headed && p.usual == p.width+1 {
		p.checkRowNames(rows)
	}
	p.values = make([][]byte, len(p.columns))
	if p.Except {
		p.takeTitles(p.held[:top], rows)
	}
	for _, r := range rows {
		if err := p.pick(r); err != nil {
			return err
		}
	}
	return nil
}

// learnKinds goes by the rows that are not in doubt: those of the usual shape, and
// ahead of any second header.
func (p *picker) learnKinds(rows sample) {
	var plain sample
	for _, r := range rows {
		if len(plain) > 0 && p.header.resembles(r) && p.header.namesIn(r) != nil {
			break
		}
		if len(r.cells) == p.usual {
			plain = append(plain, r)
		}
	}
	for column := range p.width {
		p.kinds = append(p.kinds, plain.kindAt(column))
	}
	p.hasWords = plain.kindAt(p.columns[0]) != address && slices.ContainsFunc(rows, func(r row) bool {
		value := r.cell(p.columns[0])
		_, isName := p.header.places[label(bare(value))]
		return !blank(value) && !isName && !kindOf(value).typed()
	})
}

// findColumns sets p.columns. It returns the table's first row, and whether that
// is a header.
func (p *picker) findColumns() (top int, headed bool, err error) {
	top, names := p.held.top(), namesAmong(p.Columns)
	if len(names) > 0 {
		if at := p.held.find(names); at >= 0 && !p.held.isData(at, top) {
			if !p.Except && p.held.hasRowsAbove(at, top) {
				p.Warn(fmt.Sprintf("%s %d is taken as the header, and the rows above it are left out", p.unit,
					p.held[at].number))
			}
			top = at
		}
	}
	width := 0
	for _, r := range p.held[top:] {
		width = max(width, len(r.cells))
	}
	for _, column := range p.Columns {
		at, byName, err := p.held[top].locate(column, width)
		if err != nil {
			return 0, false, err
		}
		if at < 0 {
			return 0, false, p.unknown(column, p.held[top])
		}
		p.columns, headed = append(p.columns, at), headed || byName
	}
	if headed {
		return top, true, nil
	}
	return p.placeHeader(top)
}

// hasRowsAbove reports whether what stands above the header at i looks like more than titles.
func (s sample) hasRowsAbove(i, top int) bool {
	const mostTitles = 3
	if s[i].filled() > 1 {
		return i > top+1 && s[i].filled() <= s[i-1].filled()
	}
	return i > mostTitles || i > 0 && s[i-1].has(0, s[i+1:].kindAt(0))
}

// locate returns the place of a column in a table of this width whose header r may
// be, or -1. A number beyond the last column may be a name, such as a year.
func (r row) locate(column string, width int) (at int, byName bool, err error) {
	if n := position(column); 0 < n && n <= width {
		return n - 1, false, nil
	}
	switch found := r.named(column); len(found) {
	case 0:
		return -1, true, nil
	case 1:
		return found[0], true, nil
	default:
		err := fmt.Errorf("columns %d and %d are both called %q", found[0]+1, found[1]+1, column)
		return 0, true, fault.WithHint(err, fmt.Sprintf("choose by number: --column %d", found[0]+1))
	}
}

// placeHeader decides where the data starts when the columns are chosen by number.
func (p *picker) placeHeader(top int) (start int, headed bool, err error) {
	header, first := p.Header, p.held[top]
	if header == NoHeader {
		return 0, false, nil
	}
	if p.Except {
		return top, p.headsExceptions(top), nil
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
			p.Warn(fmt.Sprintf("%s %d, with %.60q, is taken as a title and left out; --no-header keeps every row",
				p.unit, r.number, value))
			break
		}
	}
	return top, header != NoHeader, nil
}

const chooseOther = "choose one of those, or give a column's number, from 1"

func (p *picker) unknown(column string, header row) error {
	hint := chooseOther
	if p.delimited && len(header.cells) == 1 {
		hint += "; if the line has several, name their separator with --separator"
	}
	return fault.WithHint(fmt.Errorf("it has no column %q; %s %d has %s", column, p.unit, header.number,
		list(header.texts())), hint)
}

func (p *picker) pick(r row) error {
	if p.header.resembles(r) && p.takeHeader(r) {
		return nil
	}
	values := p.chosen(r)
	empty := row{cells: values}.reach() == 0
	if p.delimited {
		p.backslashes.take(r, values)
	}
	if p.delimited && (len(r.cells) != p.width || r.spans) {
		if err := p.checkShape(r, empty); err != nil {
			return err
		}
	}
	if !empty && len(r.cells) > 1 && r.filled() < p.width {
		p.checkTotal(r)
	}
	if !empty || (p.Except || p.Whole) && r.reach() > 0 {
		p.Place.setRow(r, p.header.row, p.columns)
		if p.Whole {
			values = p.appendWhole(values, r)
		}
		p.emit(values)
	}
	return p.Place.stopped()
}

// chosen returns the values of r, which are valid until the next call.
func (p *picker) chosen(r row) [][]byte {
	for i, column := range p.columns {
		p.values[i] = r.cell(column)
	}
	return p.values
}

var totals = []string{"total", "totals", "grand total", "subtotal", "sum", "summe", "gesamt", "totale", "итого", "合计", "合計"}

// checkTotal warns of a row, with some cells blank, that seems to sum up the others.
func (p *picker) checkTotal(r row) {
	first := bytes.TrimRight(r.cells[slices.IndexFunc(r.cells, func(cell []byte) bool { return !blank(cell) })], ": ")
	for _, word := range totals {
		if bytes.EqualFold(first, []byte(word)) {
			p.warnOnce("%s %d is read as an item, but looks like a total", p.unit, r.number)
		}
	}
}
