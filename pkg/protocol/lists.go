package protocol

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A list is the items of one PSI-CA exchange. It returns those from lo up to hi.
type list func(lo, hi int) [][]byte

// fillerSize is the length of a random item: enough that it matches nothing.
const fillerSize = 16

// A lister makes the lists of records, for one shape of query.
type lister struct {
	shape
	positions []int
}

func newLister(s shape) lister {
	l := lister{shape: s}
	if s.Protocol == protocolSample {
		l.positions = s.rule().Positions()
	}
	return l
}

// list returns the list of r for one of a pair's exchanges. Alice's records do
// not turn, so hers are those of unturned(run).
func (l lister) list(r record.Record, exchange int) list {
	switch {
	case r.Set != nil:
		return setList(r.Set)
	case r.Sketch != nil:
		return sketchList(r.Sketch.Values)
	}
	return l.sampleList(r.Vector, exchange/l.runs()-l.Rotations, exchange%l.runs())
}

func (l lister) unturned(run int) int { return l.Rotations*l.runs() + run }

// fixedWidth returns the list whose item i is what fill writes.
func fixedWidth(width int, fill func(item []byte, i int)) list {
	return func(lo, hi int) [][]byte {
		items, data := make([][]byte, hi-lo), make([]byte, (hi-lo)*width)
		for j := range items {
			items[j] = data[j*width:][:width]
			fill(items[j], lo+j)
		}
		return items
	}
}

// setList continues past the end of the set with random items, for padding.
func setList(set *record.Set) list {
	return func(lo, hi int) [][]byte {
		items := make([][]byte, hi-lo)
		for j := range items {
			if lo+j < set.Len() {
				items[j] = set.At(lo + j)
			} else {
				items[j] = make([]byte, fillerSize)
				rand.Read(items[j])
			}
		}
		return items
	}
}

// padded rounds a size up to a multiple of pad, if that is not 0.
func padded(size, pad int) int {
	if pad == 0 {
		return size
	}
	return (size + pad - 1) / pad * pad
}

// maxPad keeps a padded size within the 32 bits that carry it.
const maxPad = 1 << 30

// sketchList has the items (i, value i).
func sketchList(values []uint64) list {
	return fixedWidth(12, func(item []byte, i int) {
		binary.BigEndian.PutUint32(item, uint32(i))
		binary.BigEndian.PutUint64(item[4:], values[i])
	})
}

// The runs of a sample.
const (
	agreeRun = 0 // on (position, symbol)
	validRun = 1 // on (position, "valid")
)

// sampleList makes a masked position a random item, so that a list's length says
// nothing of the mask.
func (l lister) sampleList(v *record.Vector, turns, run int) list {
	const validSymbol = 256
	return fixedWidth(fillerSize, func(item []byte, i int) {
		position := l.positions[i]
		at := l.Form.Turn(position, turns)
		symbol := uint16(v.Symbols[at])
		if run == validRun {
			symbol = validSymbol
		}
		binary.BigEndian.PutUint32(item, uint32(position))
		binary.BigEndian.PutUint16(item[4:], symbol)
		if v.Mask != nil {
			var filler [fillerSize]byte
			rand.Read(filler[:])
			masked := 1
			if v.Mask[at] {
				masked = 0 // a move, not a branch
			}
			subtle.ConstantTimeCopy(masked, item, filler[:])
		}
	})
}
