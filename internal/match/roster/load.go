package roster

import (
	"errors"
	"fmt"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// A table is held whole, and a small compressed file can stand for a huge one. So a large table
// must look like one of people.
const (
	maxRows = 50_000_000
	maxSize = math.MaxInt32

	largeRows, largeSize = 1_000_000, 32 << 20
	maxMeanRow           = 1000 // bytes in the chosen cells of a large table
)

// A load is what has been read of a table.
type load struct {
	rows, repeats int64
	chosen, all   int64           // bytes
	recent        [1 << 16]uint32 // hashes of rows
}

// add takes a row, of which the first cells are chosen. It fails if the table is not to be held.
func (l *load) add(values [][]byte, chosen int) error {
	var hash uint64
	for i, value := range values {
		hash = 31*hash + xxh3.Hash(value)
		if l.all += int64(len(value)) + 1; i < chosen {
			l.chosen += int64(len(value))
		}
	}
	l.rows++
	if seen := &l.recent[hash%uint64(len(l.recent))]; *seen == uint32(hash>>32) {
		l.repeats++
	} else {
		*seen = uint32(hash >> 32)
	}
	switch {
	case l.rows < largeRows && l.all < largeSize:
	case l.chosen > largeSize && l.chosen > maxMeanRow*l.rows:
		return fault.WithHint(fmt.Errorf("the chosen columns hold over %d MB, at over %d bytes a row: that is no table of people",
			largeSize>>20, maxMeanRow), "leave long text, such as notes, out of "+setting.Columns.String())
	case l.repeats > (l.rows-l.repeats)*maxShared:
		return fault.WithHint(fmt.Errorf("its first %d rows are a few, each repeated over %d times, and such rows get no key",
			l.rows, maxShared), "give each person one row")
	case l.rows > maxRows:
		return fmt.Errorf("it has over %d million rows: split the table into several files", maxRows/1_000_000)
	case l.all > maxSize:
		return errors.New("the columns hold over 2 GB: split the table into several files")
	}
	return nil
}
