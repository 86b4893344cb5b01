package record

import (
	"bytes"
	"iter"
	"slices"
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
		if lo, hi = 0, s.ends[i]; i > 0 {
			lo = s.ends[i-1]
		}
	}
	return s.data[lo:hi:hi]
}

// All yields the items in order. The caller must not change them.
func (s *Set) All() iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for i := 0; i < s.n && yield(s.At(i)); i++ {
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
	s.data = append(doubled(s.data, len(item)), item...)
	if s.ends != nil {
		s.ends = append(doubled(s.ends, 1), len(s.data))
	}
	s.n++
}

// doubled makes room for n more elements. It grows faster than append does,
// which would copy a large set five times over.
func doubled[E byte | int](s []E, n int) []E {
	if len(s)+n <= cap(s) {
		return s
	}
	return slices.Grow(s, len(s)+n)
}

// A SetBuilder collects items in any order. It drops repeats as it goes, so its
// memory follows the size of the set. The zero value is ready to use.
type SetBuilder struct {
	items    Set
	unsorted bool
	tidyAt   int // the footprint at which repeats are next dropped
}

// minTidy is the footprint, in bytes, below which repeats are left until the end.
const minTidy = 32 << 20

// Add copies item into the set. Ascending order is the fastest.
func (b *SetBuilder) Add(item []byte) {
	if n := b.items.n; n > 0 && !b.unsorted {
		order := bytes.Compare(b.items.At(n-1), item)
		if order == 0 {
			return
		}
		b.unsorted = order > 0
	}
	b.items.push(item)
	if b.unsorted && b.footprint() > max(b.tidyAt, minTidy) {
		b.tidy()
		b.tidyAt = 3 * b.footprint()
	}
}

// footprint is the memory that the items take while they are being sorted.
func (b *SetBuilder) footprint() int { return len(b.items.data) + 16*b.items.n }

func (b *SetBuilder) tidy() {
	if b.unsorted {
		b.items, b.unsorted = sorted(&b.items), false
	}
}

// Set returns the items added so far, and empties the builder.
func (b *SetBuilder) Set() *Set {
	b.tidy()
	s := b.items
	*b = SetBuilder{}
	// Collections hold many small sets for a long time; trim those.
	if len(s.data) < 1<<20 {
		s.data, s.ends = slices.Clone(s.data), slices.Clone(s.ends)
	}
	return &s
}
