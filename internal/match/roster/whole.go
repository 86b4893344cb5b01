package roster

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/setting"
)

func (t *Table) keep(row [][]byte) {
	for _, value := range row {
		t.all.text = append(binary.AppendUvarint(t.all.text, uint64(len(value))), value...)
	}
	t.all.end()
	t.width = max(t.width, len(row))
}

// Headings returns one for every column of the tables, which must all have the same. Those
// that the tables lack are "".
func (r *Roster) Headings() ([]string, error) {
	first := r.parts[0]
	width := len(first.allHeadings)
	for _, t := range r.parts {
		switch {
		case !t.Whole:
			return nil, fmt.Errorf("%s was not read with %v", t.Name, setting.Whole)
		case !slices.Equal(t.allHeadings, first.allHeadings):
			return nil, fmt.Errorf("%s has other columns than %s, so they cannot be written as one table", t.Name, first.Name)
		}
		width = max(width, t.width)
	}
	return append(slices.Clone(first.allHeadings), make([]string, width-len(first.allHeadings))...), nil
}

// Cells appends those of a row, as they were typed. Blank ones at its end may be left off.
func (r *Roster) Cells(cells [][]byte, row int) [][]byte {
	t, row := r.locate(row)
	for text := t.all.at(row); len(text) > 0; {
		size, n := binary.Uvarint(text)
		cells, text = append(cells, text[n:][:size]), text[n:][size:]
	}
	return cells
}
