package joinkey

import (
	"bytes"
	"context"
	"hash/maphash"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
)

// MaxHolders is the most of Bob's records that may have one key. A key of more is
// treated as missing, since it would link each of Alice's that has it to them all.
const MaxHolders = 1000

// An Index finds the elements of one part by their keys. The zero value is ready for Build.
type Index struct {
	table *Table
	part  int
	seed  maphash.Seed
	slots []slot
	// earlier has, for each element, the last before it with its key, plus 1.
	earlier []uint32
	// Crowded is the number of keys that have more than MaxHolders.
	Crowded int
	// fetched keeps the compiler from dropping reads that only fill the cache.
	fetched uint32
}

// A slot is one key, or is free if it has no holders.
type slot struct{ hash, last, holders uint32 }

// Build indexes a part of a table, in the memory of the part before.
func (x *Index) Build(t *Table, part int) {
	size := 1 << bits.Len(uint(t.Len()+t.Len()/2))
	*x = Index{
		table: t, part: part, seed: maphash.MakeSeed(),
		slots: slices.Grow(x.slots[:0], size)[:size], earlier: slices.Grow(x.earlier[:0], t.Len())[:t.Len()],
	}
	clear(x.slots)
	for lo := 0; lo < t.Len(); lo += atOnce {
		x.add(lo, min(atOnce, t.Len()-lo))
	}
}

// atOnce elements go through each step together, so that their memory is fetched at once.
const atOnce = 64

// add indexes n elements from lo on.
func (x *Index) add(lo, n int) {
	var (
		keys    [atOnce][]byte
		present [atOnce]bool
		hashes  [atOnce]uint64
	)
	x.table.Keys(keys[:n], present[:n], x.part, lo)
	for i, key := range keys[:n] {
		hashes[i] = maphash.Bytes(x.seed, key)
	}
	for _, whole := range hashes[:n] {
		x.fetched += x.slots[whole&uint64(len(x.slots)-1)].holders
	}
	for i, key := range keys[:n] {
		if !present[i] {
			x.earlier[lo+i] = 0
			continue
		}
		s, hash := x.find(key, hashes[i])
		x.earlier[lo+i] = s.last
		*s = slot{hash, uint32(lo + i + 1), s.holders + 1}
		if s.holders == MaxHolders+1 {
			x.Crowded++
		}
	}
}

// find returns the slot of a key with its whole hash, or the free one where it belongs.
func (x *Index) find(key []byte, whole uint64) (*slot, uint32) {
	hash := uint32(whole >> 32)
	for at := whole; ; at++ {
		s := &x.slots[at&uint64(len(x.slots)-1)]
		if s.holders == 0 {
			return s, hash
		}
		if s.hash != hash {
			continue
		}
		if other, _ := x.table.Key(x.part, int(s.last-1)); bytes.Equal(other, key) {
			return s, hash
		}
	}
}

// Holders calls each with every record that has the key, unless it is crowded.
func (x *Index) Holders(key []byte, each func(record int)) {
	s, _ := x.find(key, maphash.Bytes(x.seed, key))
	for next := s.last; next != 0 && s.holders <= MaxHolders; next = x.earlier[next-1] {
		each(x.table.Owner(int(next - 1)))
	}
}

// Ranks returns, for each element, how many up to and including it have its key. That
// is 0 where the key is missing or crowded.
func (x *Index) Ranks() []uint16 {
	ranks := make([]uint16, len(x.earlier))
	for _, s := range x.slots {
		for next, rank := s.last, s.holders; next != 0 && s.holders <= MaxHolders; next = x.earlier[next-1] {
			ranks[next-1] = uint16(rank)
			rank--
		}
	}
	return ranks
}

// EachIndex calls do with the index of each part, on every core. That lasts for the call.
func (t *Table) EachIndex(do func(part int, x *Index)) {
	share := (t.Parts() + parallel.Workers() - 1) / parallel.Workers()
	_ = parallel.Chunks(context.Background(), t.Parts(), share, func(lo, hi int) error { // nothing fails
		var x Index
		for part := lo; part < hi; part++ {
			x.Build(t, part)
			do(part, &x)
		}
		return nil
	})
}

// Repeats returns, for each element of each part, 0 unless an earlier one has its key, and
// else the first of those, plus 1. The first call finds them.
func (t *Table) Repeats() [][]uint32 {
	t.findRepeats.Do(func() {
		t.repeats = make([][]uint32, t.Parts())
		t.EachIndex(func(part int, x *Index) {
			firsts := slices.Clone(x.earlier)
			for element, earlier := range firsts {
				if earlier != 0 && firsts[earlier-1] != 0 {
					firsts[element] = firsts[earlier-1]
				}
			}
			t.repeats[part] = firsts
		})
	})
	return t.repeats
}
