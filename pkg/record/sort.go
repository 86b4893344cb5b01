package record

import (
	"bytes"
	"context"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
)

const (
	keyBytes   = 7       // how much of an item one sort key holds
	fewEntries = 48      // that an insertion sort takes
	manyShared = 1 << 16 // entries that are worth every core
)

// An entry stands for an item while a set is sorted. The key's top seven bytes
// are the item's at the current depth, padded with zeros. Its low byte is how
// many bytes remain from that depth, at most 8.
type entry struct {
	key   uint64
	index int // -1 once the item is known to repeat another
}

// sorted returns the distinct items of s in ascending order. Its first items, up
// to the one numbered ordered, are so already.
func sorted(s *Set, ordered int) Set {
	if ordered < s.n/8 { // merging so few would cost more than sorting them again
		ordered = 0
	}
	n := s.n - ordered
	entries, scratch := hugepages.Make[entry](n)[:n], hugepages.Make[entry](n)[:n]
	for i := range entries {
		entries[i].index = ordered + i
	}
	sortFrom(s, entries, scratch, 0)
	entries = slices.DeleteFunc(entries, func(e entry) bool { return e.index < 0 })

	out := Set{data: hugepages.Make[byte](len(s.data) + keyBytes)}
	if s.ends != nil {
		out.ends = hugepages.Make[int](ordered + len(entries))
	}
	next := 0
	var items [64][]byte
	var keys [len(items)]uint64
	for batch := range slices.Chunk(entries, len(items)) {
		// The items lie all over memory. Loops this short let their loads overlap.
		for i, e := range batch {
			items[i] = s.At(e.index)
		}
		for i := range batch {
			keys[i] = sortKey(items[i])
		}
		for i, item := range items[:len(batch)] {
			for ; next < ordered; next++ {
				old := s.At(next)
				if key := sortKey(old); key > keys[i] || key == keys[i] && bytes.Compare(old, item) > 0 {
					break
				} else if key != keys[i] || !bytes.Equal(old, item) {
					out.push(old)
				}
			}
			out.push(item)
		}
	}
	for ; next < ordered; next++ {
		out.push(s.At(next))
	}
	return out
}

// sortFrom orders entries whose items agree in their first depth bytes.
func sortFrom(s *Set, entries, scratch []entry, depth int) {
	if depth > 64*keyBytes {
		sortByComparing(s, entries)
		return
	}
	for i := range entries {
		entries[i].key = sortKey(s.At(entries[i].index)[depth:])
	}
	sortByKey(s, entries, scratch, depth)
}

func sortKey(rest []byte) uint64 {
	if len(rest) > keyBytes {
		return binary.BigEndian.Uint64(rest)&^0xff | (keyBytes + 1)
	}
	key := uint64(len(rest))
	for i, c := range rest {
		key |= uint64(c) << (56 - 8*i)
	}
	return key
}

// sortByComparing bounds the recursion on items with a long common start.
func sortByComparing(s *Set, entries []entry) {
	slices.SortFunc(entries, func(a, b entry) int { return bytes.Compare(s.At(a.index), s.At(b.index)) })
	for i := len(entries) - 1; i > 0; i-- {
		if bytes.Equal(s.At(entries[i].index), s.At(entries[i-1].index)) {
			entries[i].index = -1
		}
	}
}

// sortByKey is a radix sort on the highest eight bits in which the keys differ.
func sortByKey(s *Set, entries, scratch []entry, depth int) {
	if len(entries) <= fewEntries {
		sortFew(s, entries, scratch, depth)
		return
	}
	var differ uint64
	for _, e := range entries {
		differ |= e.key ^ entries[0].key
	}
	if differ == 0 {
		sortEqual(s, entries, scratch, depth)
		return
	}
	// Whole bytes make the best digits of text, whose high bits vary least.
	shift := (bits.Len64(differ) - 1) &^ 7
	var next [256]int
	for _, e := range entries {
		next[byte(e.key>>shift)]++
	}
	start := 0
	for digit, n := range next {
		next[digit], start = start, start+n
	}
	for _, e := range entries {
		digit := byte(e.key >> shift)
		scratch[next[digit]] = e
		next[digit]++
	}
	copy(entries, scratch)
	if len(entries) >= manyShared {
		sortShared(s, entries, scratch, depth, append([]int{0}, next[:]...))
		return
	}
	start = 0
	for _, end := range next {
		if end-start > 1 {
			sortByKey(s, entries[start:end], scratch, depth)
		}
		start = end
	}
}

// sortShared sorts the entries between each two bounds, on every core.
func sortShared(s *Set, entries, scratch []entry, depth int, bounds []int) {
	_ = parallel.Each(context.Background(), len(bounds)-1, func(i int) error {
		sortByKey(s, entries[bounds[i]:bounds[i+1]], scratch[bounds[i]:bounds[i+1]], depth)
		return nil
	})
}

func sortFew(s *Set, entries, scratch []entry, depth int) {
	for i, e := range entries {
		for ; i > 0 && entries[i-1].key > e.key; i-- {
			entries[i] = entries[i-1]
		}
		entries[i] = e
	}
	for len(entries) > 1 {
		n := 1
		for n < len(entries) && entries[n].key == entries[0].key {
			n++
		}
		if n > 1 {
			sortEqual(s, entries[:n], scratch, depth)
		}
		entries = entries[n:]
	}
}

// sortEqual orders entries that have one key.
func sortEqual(s *Set, entries, scratch []entry, depth int) {
	if byte(entries[0].key) > keyBytes {
		sortFrom(s, entries, scratch, depth+keyBytes)
		return
	}
	for i := 1; i < len(entries); i++ {
		entries[i].index = -1
	}
}
