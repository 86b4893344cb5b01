package record

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"
)

// keyBytes is how much of an item one sort key holds.
const keyBytes = 7

// An entry stands for an item while a set is sorted. The key's top seven bytes
// are the item's at the current depth, padded with zeros. Its low byte is how
// many bytes remain from that depth, at most 8.
type entry struct {
	key   uint64
	index int // -1 once the item is known to repeat another
}

// sorted returns the distinct items of s in ascending order.
func sorted(s *Set) Set {
	entries := make([]entry, s.n)
	for i := range entries {
		entries[i].index = i
	}
	sortFrom(s, entries, make([]entry, s.n), 0)
	out := Set{data: make([]byte, 0, len(s.data))}
	for _, e := range entries {
		if e.index >= 0 {
			out.push(s.At(e.index))
		}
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
	sortByKey(entries, scratch)
	for len(entries) > 0 {
		n := 1
		for n < len(entries) && entries[n].key == entries[0].key {
			n++
		}
		if n > 1 && byte(entries[0].key) > keyBytes {
			sortFrom(s, entries[:n], scratch, depth+keyBytes)
		} else {
			for i := 1; i < n; i++ {
				entries[i].index = -1
			}
		}
		entries = entries[n:]
	}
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
func sortByKey(entries, scratch []entry) {
	if len(entries) <= 32 {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.key, b.key) })
		return
	}
	var differ uint64
	for _, e := range entries {
		differ |= e.key ^ entries[0].key
	}
	if differ == 0 {
		return
	}
	shift := max(bits.Len64(differ)-8, 0)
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
	start = 0
	for _, end := range next {
		if end-start > 1 {
			sortByKey(entries[start:end], scratch)
		}
		start = end
	}
}
