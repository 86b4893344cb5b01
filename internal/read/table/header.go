package table

import (
	"bytes"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A header is the row that names a table's columns. It has no cells if there is none.
// Where files were joined another follows, perhaps with its columns in another order.
type header struct {
	row
	places map[string]int // of each label's first column
	// lengths has a bit for the length of each name that starts with a byte, in either
	// case. It spares nearly every row the cost of a label.
	lengths [256]uint64
}

// bare returns a name without its spaces, or the byte-order mark of a file joined on.
func bare(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0] > ' ' && cell[0] != "\ufeff"[0] && cell[n-1] > ' ' {
		return cell
	}
	cell = bytes.TrimSpace(cell)
	if rest, marked := bytes.CutPrefix(cell, []byte("\ufeff")); marked {
		return bytes.Trim(rest, `"`) // the mark has hidden the quotes from the parser
	}
	return cell
}

func newHeader(r row) header {
	h := header{row: r, places: map[string]int{}}
	h.cells = slices.Clone(r.cells)
	for i, cell := range slices.Backward(r.cells) {
		name := bare(cell)
		h.cells[i] = bytes.Clone(name)
		if len(name) == 0 {
			continue
		}
		h.places[label(name)] = i
		first, _ := utf8.DecodeRune(name)
		for _, c := range []byte{name[0], string(unicode.ToLower(first))[0], string(unicode.ToUpper(first))[0]} {
			h.lengths[c] |= 1 << (len(name) % 64)
		}
	}
	return h
}

// resembles reports whether enough cells of r might be names for it to be a header.
func (h *header) resembles(r row) bool {
	names := 0
	for _, cell := range r.cells {
		if cell = bare(cell); len(cell) > 0 {
			names += int(h.lengths[cell[0]] >> (len(cell) % 64) & 1)
		}
	}
	return names > 0 && h.suffice(names, r)
}

// suffice reports whether so many of the header's names make a header of r.
func (h *header) suffice(names int, r row) bool {
	return names >= min(len(h.places), 2) && 2*names >= min(len(h.places), r.filled())
}

// takeHeader reports whether r is a header, and if so follows its order of columns.
func (p *picker) takeHeader(r row) bool {
	oneName := len(p.header.places) < 2
	if slices.EqualFunc(r.cells, p.header.cells, func(a, b []byte) bool { return bytes.Equal(bare(a), b) }) {
		if oneName && p.hasWords {
			p.doubtHeader(r)
		}
		return true
	}
	if oneName && !p.isUnlikeData(r) {
		return false
	}
	moved := p.header.namesIn(r)
	if moved == nil {
		return false
	}
	sure := p.isUnlikeData(r)
	// Under a header that was only guessed, or that is like its rows, data can repeat some of it.
	if !sure && len(moved) < len(p.header.places) {
		return false
	}
	inPlace := !slices.ContainsFunc(p.columns, func(column int) bool { return moved[column] != column })
	if inPlace && (!sure || oneName && p.hasWords) {
		p.doubtHeader(r)
	}
	p.follow(r, moved, sure)
	return true
}

// doubtHeader deals with a second header that may be a row, whose value is the name of its column.
func (p *picker) doubtHeader(r row) {
	switch {
	case bytes.HasPrefix(r.cell(0), []byte("\ufeff")): // a file starts here
	case p.Except:
		p.heading(r, p.columns)
		p.emit(p.chosen(r))
	default:
		p.warnOnce("%s %d, with %.60q, is taken as a second header and left out; --column %d --no-header keeps every row",
			p.unit, r.number, r.cell(p.columns[0]), p.columns[0]+1)
	}
}

// namesIn returns, for each column of h, where r has its name; or nil if r has too
// few of them to be a header, or has values.
func (h *header) namesIn(r row) map[int]int {
	moved := map[int]int{}
	for i, cell := range slices.Backward(r.cells) {
		if from, ok := h.places[label(bare(cell))]; ok {
			moved[from] = i
		}
	}
	if len(moved) == 0 || !h.suffice(len(moved), r) || slices.ContainsFunc(r.cells, h.isValue) {
		return nil
	}
	return moved
}

// isValue reports whether cell is a number or an address that the header does not have.
func (h *header) isValue(cell []byte) bool {
	_, isName := h.places[label(cell)]
	return !isName && kindOf(cell).typed()
}

// isUnlikeData reports whether r has words where the table has numbers or addresses.
func (p *picker) isUnlikeData(r row) bool {
	for column, k := range p.kinds {
		if k.typed() && !blank(r.cell(column)) && !r.has(column, k) && !p.header.has(column, k) {
			return true
		}
	}
	return false
}

// follow makes r the header.
func (p *picker) follow(r row, moved map[int]int, sure bool) {
	for i, column := range p.columns {
		to, ok := moved[column]
		switch {
		case !ok:
			p.warnOnce("%s %d is a second header, without the column %q: the one in its place, %.60q, is read",
				p.unit, r.number, p.header.cell(column), r.cell(column))
			continue
		case to != column && (!sure || position(p.Columns[i]) > 0):
			p.warnOnce("%s %d is taken as a second header, and under it %q is read from column %d",
				p.unit, r.number, p.header.cell(column), to+1)
		}
		p.columns[i] = to
	}
	p.followWhole(moved)
	kinds := make([]kind, len(r.cells))
	for from, to := range moved {
		kinds[to] = p.kinds[from]
	}
	p.usual += len(r.cells) - p.width
	p.header, p.kinds = newHeader(r), kinds
	p.width = len(r.cells)
}
