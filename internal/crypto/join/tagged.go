package join

import (
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/espresso-psi/espresso/internal/base/parallel"
)

// A tagged is 16 bytes that are to be sent in the order of their tag, which is uniform and
// says nothing of where they came from.
type tagged struct {
	high, low uint64
	value     secret
}

func (t *tagged) setTag(b []byte) {
	t.high, t.low = binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])
}

func (t *tagged) putTag(b []byte) {
	binary.BigEndian.PutUint64(b, t.high)
	binary.BigEndian.PutUint64(b[8:], t.low)
}

// before compares two tags, each in two words.
func before(high, low, otherHigh, otherLow uint64) bool {
	_, borrow := bits.Sub64(low, otherLow, 0)
	_, borrow = bits.Sub64(high, otherHigh, borrow)
	return borrow == 1
}

// sortByTag sets sorted to the members of list, which it overwrites. Their tags agree in so
// many of their first bits.
func sortByTag(sorted, list []tagged, agreed int) {
	const fitsCache, wide = 1 << 14, 8
	if len(list) > fitsCache && agreed < 64 {
		ends := deal(sorted, list, agreed, wide)
		_ = parallel.Each(context.Background(), 1<<wide, func(pile int) error { // nothing fails
			lo, hi := ends[pile], ends[pile+1]
			copy(list[lo:hi], sorted[lo:hi])
			sortByTag(sorted[lo:hi], list[lo:hi], agreed+wide)
			return nil
		})
		return
	}
	// With a pile or more for each member, few are left out of order.
	deal(sorted, list, agreed, bits.Len(uint(len(list)))+1)
	for i := 1; i < len(sorted); i++ {
		for j := i; j > 0 && before(sorted[j].high, sorted[j].low, sorted[j-1].high, sorted[j-1].low); j-- {
			sorted[j], sorted[j-1] = sorted[j-1], sorted[j]
		}
	}
}

// deal sorts by the next bits of the tags, and returns 0 and then where each pile ends.
func deal(piles, list []tagged, agreed, width int) []uint32 {
	next := make([]uint32, 1<<width+2)
	pileOf := func(t *tagged) uint64 { return t.high << (agreed & 63) >> ((64 - width) & 63) }
	for i := range list {
		next[pileOf(&list[i])+2]++
	}
	for pile := range 1 << width {
		next[pile+2] += next[pile+1]
	}
	for i := range list {
		at := &next[pileOf(&list[i])+1]
		piles[*at] = list[i]
		*at++
	}
	return next
}
