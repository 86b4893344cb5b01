package table

import (
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/read/parquet"
)

// These give Options.Whole the cells of a row, in each format.

func (p *picker) appendWhole(values [][]byte, r row) [][]byte {
	values = slices.Clip(values)
	for _, place := range p.places {
		if place < 0 {
			values = append(values, nil)
		} else {
			values = append(values, r.cell(place))
		}
	}
	for i, cell := range r.cells[:r.reach()] {
		if !slices.Contains(p.places, i) {
			values = append(values, cell)
		}
	}
	return values
}

// followWhole keeps the first header's order under a second, which has moved its columns.
func (p *picker) followWhole(moved map[int]int) {
	if !p.Whole {
		return
	}
	for i := len(p.places); i < len(p.header.cells); i++ {
		p.places = append(p.places, i)
	}
	for i, place := range p.places {
		to, ok := moved[place]
		if !ok {
			to = -1
		}
		p.places[i] = to
	}
}

// appendWhole gives each key a column when it first comes. A list or an object stays as its JSON.
func (o *objects) appendWhole(values [][]byte, object []byte) [][]byte {
	if o.places == nil {
		o.places = map[string]int{}
	}
	start := len(values)
	values = slices.Clip(values)
	for key, value := range members(object) {
		place, known := o.places[string(key)]
		if !known {
			place = len(o.places)
			o.places[string(key)] = place
			o.options.Place.All = append(o.options.Place.All, string(key))
		}
		for len(values) <= start+place {
			values = append(values, nil)
		}
		if !nested(value) {
			value = jsonText(value)
		}
		values[start+place] = value
	}
	return values
}

func wholeParquet(f *parquet.File, o Options) (columns []parquet.Column) {
	for _, c := range f.Columns {
		if !c.HasText() {
			o.Warn(fmt.Sprintf("the column %q holds lists or another type that has no form as text, and is left out", c.Name))
			continue
		}
		columns, o.Place.All = append(columns, c), append(o.Place.All, c.Name)
	}
	return columns
}
