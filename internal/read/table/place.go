package table

import "slices"

// A Place says where the values that are being emitted come from.
type Place struct {
	Columns  []string // the chosen ones, by name or by number
	Headings []string // of those, where the table has a header
	All      []string // the headings of every column, with Options.Whole
	// Row is the number of the line, or of the sheet's row. It stays 0 in Parquet and
	// in JSON's objects.
	Row int
	// Stop may be set by an Emit, to end the reading with that error.
	Stop error
}

func (p *Place) stopped() error {
	if p == nil {
		return nil
	}
	return p.Stop
}

func (p *Place) setColumns(columns []string) {
	if p != nil {
		p.Columns, p.Headings = slices.Clone(columns), slices.Clone(columns)
	}
}

func (p *Place) setRow(r, header row, columns []int) {
	if p == nil {
		return
	}
	if p.Row == 0 {
		for i, column := range columns {
			p.Headings[i] = string(header.cell(column))
		}
		p.All = header.texts()
	}
	p.Row = r.number
}
