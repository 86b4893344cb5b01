package table

import (
	"fmt"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/parquet"
)

func readParquet(source *container.File, o Options, emit Emit) error {
	f, err := parquet.Open(source)
	if err != nil {
		return err
	}
	f.Warn = o.Warn
	var names row
	for _, c := range f.Columns {
		names.cells = append(names.cells, []byte(c.Name))
	}
	if len(o.Columns) == 0 {
		return fault.WithHint(needsColumn("a Parquet table", names.texts()), chooseColumn)
	}
	var columns []parquet.Column
	var chosen, floats []int
	o.Columns = o.expand(func(name string) bool { return len(names.named(name)) > 0 })
	for _, name := range o.Columns {
		at, _, err := names.locate(name, len(names.cells))
		switch {
		case err != nil:
			return err
		case at < 0:
			return fault.WithHint(fmt.Errorf("it has no column %q; it has %s", name, list(names.texts())), chooseOther)
		case f.Columns[at].List:
			return fault.WithHint(fmt.Errorf("the column %q holds lists, not values", f.Columns[at].Name),
				"flatten it first, to a row for each value")
		}
		if f.Columns[at].ExactBelow > 0 {
			floats = append(floats, len(columns))
		}
		columns, chosen = append(columns, f.Columns[at]), append(chosen, at)
	}
	if anyByNumber(o.Columns) {
		o.heading(names, chosen)
	}
	if o.Whole {
		columns = append(columns, wholeParquet(f, o)...)
	}
	isText := !o.Encoding.IsBytes()
	return f.Each(columns, func(values [][]byte) error {
		for i := 0; i < len(values) && isText; i++ {
			if !utf8.Valid(values[i]) {
				return fault.WithHint(fmt.Errorf("the column %q holds bytes that are not text", columns[i].Name),
					"to take them as they are: --exact --encoding bytes")
			}
			values[i] = withLF(values[i])
			if o.MarkUTC && i < len(chosen) && columns[i].InUTC() && len(values[i]) > len(time.DateOnly) {
				values[i] = append(slices.Clip(values[i]), 'Z')
			}
		}
		for _, i := range floats {
			o.rounding.takeFloat(values[i], columns[i].ExactBelow)
		}
		emit(values)
		return o.Place.stopped()
	})
}
