package parquet

import (
	"bytes"
	"math"

	"github.com/espresso-psi/espresso/internal/read/container"
)

// A cost holds a file to the limit on unpacking. Rows count, and not only pages, since a page repeats values by
// reference.
//
// Sorted rows pack to almost nothing, so under the default limit a row of ordinary length counts only as
// rowCost bytes. That admits 16 million of them from a file of any size, if they pass the survey.
type cost struct {
	source *container.File
	spent  int64
	ahead  int64    // bytes of pages that are not yet read as rows
	last   [][]byte // the last long row
}

const (
	rowCost = 16
	// The bytes of a row that rowCost covers. A set keeps no second copy of a row.
	ordinaryRow, ordinaryRepeat = 64, 256
	// What a page may hold for a value besides its text: a length, or a number of eight bytes.
	valueOverhead = 8
)

func (c *cost) spend(n int64) error {
	c.spent += n
	return c.source.CheckUnpacked(c.spent + c.ahead)
}

func (c *cost) spendPage(header, content int64) error {
	c.ahead += content
	return c.spend(header)
}

// admit refuses at once more rows than could pass, at a byte each.
func (c *cost) admit(rows int64) error {
	return c.source.CheckUnpacked(c.spent + min(rows, math.MaxInt64/4))
}

func (c *cost) spendRow(values [][]byte) error {
	size := int64(1)
	for _, value := range values {
		size += int64(len(value))
	}
	if size > c.source.Limits.Piece {
		return container.Exceeded("a row is longer than", c.source.Limits.Piece, "max-line")
	}
	c.ahead = max(c.ahead-size-valueOverhead*int64(len(values)), 0)
	if c.source.Limits.Unpacked != 0 {
		return c.spend(size)
	}
	covered := int64(ordinaryRow)
	if size > covered && c.repeats(values) {
		covered = ordinaryRepeat
	}
	return c.spend(min(size, rowCost) + max(size-covered, 0))
}

func (c *cost) repeats(values [][]byte) bool {
	if len(c.last) != len(values) {
		c.last = make([][]byte, len(values))
	}
	same := true
	for i, value := range values {
		if !bytes.Equal(c.last[i], value) {
			same, c.last[i] = false, append(c.last[i][:0], value...)
		}
	}
	return same
}
