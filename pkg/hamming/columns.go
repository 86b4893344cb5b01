package hamming

import (
	"fmt"

	"github.com/espresso-psi/espresso/internal/crypto/counters"
	"github.com/espresso-psi/espresso/pkg/record"
)

// columns is a block of vectors turned on its side: for each position, a list
// with one lane for each vector.
type columns struct {
	shape   Shape
	width   counters.Width
	size    int    // bytes in a list, before it is rounded up to whole blocks
	symbols []byte // a list for each position
	valid   []byte // likewise; without masks, one list of 1s for them all
}

func (c *columns) load(s Shape, vectors []*record.Vector) error {
	if len(vectors) < 1 || len(vectors) > s.BlockSize() {
		return fmt.Errorf("a block holds from 1 to %d vectors, not %d", s.BlockSize(), len(vectors))
	}
	c.shape, c.width = s, s.width()
	c.size = len(vectors) * int(c.width)
	pitch, validLists := c.pitch(), 1
	if s.Form.Masked {
		validLists = s.Form.Length
	}
	c.symbols, c.valid = zeroed(c.symbols, s.Form.Length*pitch), zeroed(c.valid, validLists*pitch)
	for j, v := range vectors {
		if err := s.check(v); err != nil {
			return err
		}
		lane := j * int(c.width)
		for i, symbol := range v.Symbols {
			c.symbols[i*pitch+lane] = symbol
		}
		c.valid[lane] = 1
		for i, valid := range v.Mask {
			c.valid[i*pitch+lane] = bit(valid)
		}
	}
	return nil
}

// pitch is the distance between lists: an odd number of blocks, which keeps them
// from falling on the same cache sets.
func (c *columns) pitch() int { return counters.Whole(c.size) | counters.Block }

// bit compiles to a move, not a branch.
func bit(b bool) (n byte) {
	if b {
		n = 1
	}
	return n
}

// contribution sets f to f(i, x).
func (c *columns) contribution(f []byte, i, x int) {
	form := &c.shape.Form
	if x == form.Alphabet { // Alice's position is masked
		clear(f)
		return
	}
	for turns := -c.shape.Rotations; turns <= c.shape.Rotations; turns++ {
		column, valid := form.Turn(i, turns)*c.pitch(), c.valid
		if form.Masked {
			valid = valid[column:]
		}
		c.width.Differ(f[:counters.Whole(c.size)], c.symbols[column:], valid, byte(x))
		f = f[c.size:]
		if form.Masked {
			f = f[copy(f, valid[:c.size]):]
		}
	}
}
