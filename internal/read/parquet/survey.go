package parquet

import (
	"fmt"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/read/container"
)

// mostDifferent bounds the text in the different rows of a file whose size allows it less.
// Ten million UUIDs pass.
const mostDifferent = 384 << 20

// survey reads the rows once ahead, and keeps none, if there are so many that a cost would
// let too much text by. A caller holds each different row, and would have taken gigabytes
// by the time that the limit was met.
func (f *File) survey(columns []Column, allowed, most int64) error {
	var rows float64 // which no damaged count overflows
	for _, group := range f.meta.RowGroups {
		rows += float64(group.NumRows)
	}
	if uncounted := rows * float64(ordinaryRow-rowCost+len(columns)); uncounted <= float64(allowed)/2 {
		return nil
	}
	defer func(before cost) { f.cost = before }(f.cost)
	var size int64
	recent := make([]uint64, 1<<20)
	var row []byte
	err := f.each(columns, func(values [][]byte) error {
		row = row[:0]
		for _, value := range values {
			row = append(append(row, value...), 0)
		}
		hash := xxh3.Hash(row)
		if seen := &recent[hash%uint64(len(recent))]; *seen != hash {
			*seen = hash
			size += int64(len(row))
		}
		if size > most {
			return container.Exceeded("its different rows unpack to more than", most, "max-unpacked")
		}
		return nil
	})
	if err == nil && size > allowed {
		f.Warn(fmt.Sprintf("it is small, but its different rows unpack to %d MB, and take several times that in memory", size>>20))
	}
	return err
}
