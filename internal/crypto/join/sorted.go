package join

import (
	"encoding/binary"
	"errors"
	"math"
	"math/bits"
)

// A sortedList is cards or entries, as Bob sent them: of one width, which is at least 16
// bytes, and each starting with a tag of at least four.
type sortedList struct {
	data              []byte
	width, tagSize    int
	highMask, lowMask uint64 // of a tag's bytes, among 16
	// starts has where the tags with each value of their top bits begin. Honest tags are
	// uniform, so that leaves one or two to compare.
	starts []uint32
	shift  int
}

func newSortedList(data []byte, width, tagSize int) (sortedList, error) {
	n := len(data) / width
	topBits := bits.Len(uint(n / 2))
	l := sortedList{data: data, width: width, tagSize: tagSize, starts: make([]uint32, 1<<topBits+1), shift: 64 - topBits}
	l.highMask, l.lowMask = ^(math.MaxUint64 >> (8 * tagSize)), ^(math.MaxUint64 >> (8 * max(tagSize-8, 0)))
	var high, low uint64
	for i := range n {
		lastHigh, lastLow := high, low
		high, low = l.tag(data[i*width:])
		if i > 0 && !before(lastHigh, lastLow, high, low) {
			return l, errors.New("its tags are out of order")
		}
		l.starts[high>>l.shift+1]++
	}
	for b := range 1 << topBits {
		l.starts[b+1] += l.starts[b]
	}
	return l, nil
}

func (l *sortedList) tag(member []byte) (high, low uint64) {
	return binary.BigEndian.Uint64(member) & l.highMask, binary.BigEndian.Uint64(member[8:]) & l.lowMask
}

// find returns the place and the bytes of the member with the tag, or nil bytes.
func (l *sortedList) find(whole *[16]byte) (at int, member []byte) {
	high, low := l.tag(whole[:])
	for first, end := int(l.starts[high>>l.shift]), int(l.starts[high>>l.shift+1]); first < end; {
		at = (first + end) / 2
		member = l.data[at*l.width:][:l.width]
		itsHigh, itsLow := l.tag(member)
		switch {
		case itsHigh == high && itsLow == low:
			return at, member
		case before(itsHigh, itsLow, high, low):
			first = at + 1
		default:
			end = at
		}
	}
	return 0, nil
}
