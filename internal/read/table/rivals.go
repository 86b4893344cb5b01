package table

import (
	"bytes"
	"fmt"
	"slices"
)

// against returns the likelier of d and a rival that fits no more rows, where no
// header tells them apart. It is in doubt unless the other's separator has a plain
// part to play within its cells.
func (d dialect) against(rival dialect) dialect {
	if d.separator < ' ' || 10*rival.fit < 9*d.fit || !rival.tabular() || len(rival.rows[d.top(rival)].cells) < 2 {
		return d
	}
	ours, theirs := d.typedBytes(), rival.typedBytes()
	if theirs > ours {
		d, rival = rival, d
	}
	if d.doubt == "" && !d.explains(rival.separator, ours != theirs) {
		d.doubt = fmt.Sprintf("read with the separator %q, though it may be %q; --separator settles it",
			d.separator, rival.separator)
	}
	return d
}

// top returns the rival's row that stands where the table of d starts.
func (d dialect) top(rival dialect) int {
	start := d.rows[d.rows.top()].number
	return max(slices.IndexFunc(rival.rows, func(r row) bool { return r.number >= start }), 0)
}

// typedBytes counts the bytes in cells that are one number or one address. A wrong
// separator leaves those stuck to their neighbours.
func (d dialect) typedBytes() (n int) {
	for _, r := range d.rows {
		for _, cell := range r.cells {
			if isNumber(cell) || kindOf(cell).typed() && !bytes.ContainsAny(cell, separators) {
				n += len(cell)
			}
		}
	}
	return n
}

// isNumber reports whether cell is like 12, 1,5 or 1,234,567.5
func isNumber(cell []byte) bool {
	if kindOf(cell) != number || bytes.ContainsAny(cell, "\t;|") {
		return false
	}
	groups := bytes.Split(cell, []byte{','})
	return len(groups) <= 2 || !slices.ContainsFunc(groups[1:len(groups)-1], func(g []byte) bool { return len(g) != 3 })
}

// explains reports whether, wherever a cell holds mark, that is a comma in a number
// or in prose, or, if lists are allowed, parts a list of like things.
func (d dialect) explains(mark byte, lists bool) bool {
	for _, r := range d.rows {
		for _, cell := range r.cells {
			parts := bytes.Split(cell, []byte{mark})
			prose := !slices.ContainsFunc(parts[1:], isTight)
			alike := !slices.ContainsFunc(parts[1:], func(part []byte) bool {
				return kindOf(part) != kindOf(parts[0]) && (kindOf(part).typed() || kindOf(parts[0]).typed())
			})
			explained := mark == ',' && (prose || isNumber(cell)) || lists && alike
			if len(parts) > 1 && !explained {
				return false
			}
		}
	}
	return true
}
