package protocol

import (
	"crypto/rand"
	"encoding/binary"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A list is the items that one party brings to a count. It returns those from lo up to hi.
type list func(lo, hi int) [][]byte

// fillerSize is the length of a random item: enough that it matches nothing.
const fillerSize = 16

// listOf returns the list of a set or a whole sketch.
func listOf(r record.Record) list {
	if r.Set != nil {
		return setList(r.Set)
	}
	return sketchList(r.Sketch.Values)
}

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

// setList continues past the end of the set with random items, for padding. A range
// that needs any draws them for all its places, so that the time does not show how many.
func setList(set *record.Set) list {
	return func(lo, hi int) [][]byte {
		items := make([][]byte, hi-lo)
		if hi > set.Len() {
			fillers := make([]byte, len(items)*fillerSize)
			rand.Read(fillers)
			for j := range items {
				items[j] = fillers[j*fillerSize:][:fillerSize]
			}
		}
		for i := lo; i < min(hi, set.Len()); i++ {
			items[i-lo] = set.At(i)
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
