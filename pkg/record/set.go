package record

import (
	"bytes"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
)

// A Set is an immutable set of byte strings in ascending order. The zero value
// is empty. Items lie end to end in one block, so millions of them cost the
// garbage collector nothing.
type Set struct {
	data  []byte
	n     int
	width int   // the length of every item, while ends is nil
	ends  []int // where each item ends in data, once lengths differ
}

// NewSet returns the set of the given items, which may repeat.
func NewSet[Item ~string | ~[]byte](items ...Item) *Set {
	var b SetBuilder
	for _, item := range items {
		b.Add([]byte(item))
	}
	return b.Set()
}

// Len returns the number of items.
func (s *Set) Len() int { return s.n }

// At returns item i, which the caller must not change.
func (s *Set) At(i int) []byte {
	lo, hi := i*s.width, (i+1)*s.width
	if s.ends != nil {
		lo, hi = 0, s.ends[i]
		if i > 0 {
			lo = s.ends[i-1]
		}
	}
	return s.data[lo:hi:hi]
}

// All yields the items in order. The caller must not change them.
func (s *Set) All() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := range s.n {
			if !yield(s.At(i)) {
				return
			}
		}
	}
}

func (s *Set) push(item []byte) {
	switch {
	case s.n == 0:
		s.width = len(item)
	case s.ends == nil && len(item) != s.width:
		s.ends = make([]int, s.n, 2*s.n)
		for i := range s.ends {
			s.ends[i] = (i + 1) * s.width
		}
	}
	if len(s.data)+len(item) > cap(s.data) {
		s.data = grown(s.data, len(item), math.MaxInt)
	}
	s.data = append(s.data, item...)
	if s.ends != nil {
		if len(s.ends) == cap(s.ends) {
			s.ends = grown(s.ends, 1, math.MaxInt)
		}
		s.ends = append(s.ends, len(s.data))
	}
	s.n++
}

// grown makes room for n more elements, and for up to likely more. It grows far
// faster than append does, which would copy a large set five times over; room that
// stays unused is never touched.
func grown[E byte | int](s []E, n, likely int) []E {
	more := len(s)
	if 1<<16 <= more && more < 1<<24 {
		more *= 7
	}
	return append(hugepages.Make[E](len(s)+n+min(more, likely)), s...)
}

// A SetBuilder collects items in any order. It drops repeats as it goes, so its
// memory follows the size of the set. The zero value is ready to use.
type SetBuilder struct {
	items   Set
	ordered int    // how many of the first items are known to ascend
	last    uint64 // the shortKey of the last item, or more if that is not known
	tidyAt  int    // the footprint at which repeats are next dropped
}

// minTidy is the footprint, in bytes, below which repeats are left until the end.
const minTidy = 4 << 20

// Add copies item into the set. Ascending order is the fastest.
func (b *SetBuilder) Add(item []byte) {
	// Millions of k-mers come this way: short, of one length, and in order.
	if s := &b.items; len(item) == s.width && b.takesShort() {
		if key, at := shortKey(item), len(s.data); key > b.last {
			binary.BigEndian.PutUint64(s.data[at:at+8], key)
			s.data, s.n, b.ordered, b.last = s.data[:at+len(item)], s.n+1, s.n+1, key
			return
		}
	}
	b.add(item)
}

// takesShort reports whether the items so far ascend and are of one length that
// shortKey takes, and there is room to write a whole key after them.
func (b *SetBuilder) takesShort() bool {
	s := &b.items
	return uint(s.width-4) <= 4 && b.ordered == s.n && s.ends == nil && len(s.data)+8 <= cap(s.data)
}

// shortKey returns an item of four to eight bytes as the top of an integer.
func shortKey(item []byte) uint64 {
	return uint64(binary.BigEndian.Uint32(item))<<32 | uint64(binary.BigEndian.Uint32(item[len(item)-4:]))<<((64-8*len(item))&63)
}

func (b *SetBuilder) add(item []byte) {
	if n := b.items.n; n == b.ordered {
		order := -1
		if n > 0 {
			order = bytes.Compare(b.items.At(n-1), item)
		}
		if order == 0 {
			return
		}
		if order < 0 {
			b.ordered++
			if 4 <= len(item) && len(item) <= 8 {
				b.last = shortKey(item)
			}
		}
	}
	b.items.push(item)
	if b.ordered < b.items.n && b.footprint() > max(b.tidyAt, minTidy) {
		b.tidy()
		b.tidyAt = max(3*b.footprint(), min(12*b.footprint(), 12*minTidy))
	}
}

// footprint is the memory that the items take while they are being sorted.
func (b *SetBuilder) footprint() int { return len(b.items.data) + 16*b.items.n }

func (b *SetBuilder) tidy() {
	if b.ordered < b.items.n {
		b.items = sorted(&b.items, b.ordered)
		b.ordered, b.last = b.items.n, math.MaxUint64
	}
}

// Set returns the items added so far, and empties the builder.
func (b *SetBuilder) Set() *Set {
	b.tidy()
	s := b.items
	*b = SetBuilder{}
	// Collections hold many small sets for a long time; trim those.
	if len(s.data) < 1<<20 || cap(s.data) > 4*len(s.data) {
		s.data, s.ends = slices.Clone(s.data), slices.Clone(s.ends)
	}
	return &s
}
