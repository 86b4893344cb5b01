package ngram

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/parallel"
	"github.com/espresso-psi/espresso/pkg/record"
)

const (
	bucketBits = 8
	blockSize  = 512     // integers
	minTidy    = 8 << 20 // integers held before repeats are first dropped
)

// integers is a set of millions of them. A hash table would miss the processor's
// cache on every one; these are dealt into buckets by their top bits, and each
// bucket is sorted while it fits in the cache.
type integers struct {
	width  int                       // bytes in an item
	shift  uint                      // what leaves a bucket's number
	open   [1 << bucketBits][]uint64 // each bucket's last block
	full   [1 << bucketBits][][]uint64
	free   [][]uint64
	held   int // the capacity of the blocks in use
	tidyAt int
}

func newIntegers(bits int) *integers {
	return &integers{width: (bits + 7) / 8, shift: uint(max(bits-bucketBits, 0)), tidyAt: minTidy}
}

func (s *integers) add(v uint64) {
	open := &s.open[uint8(v>>(s.shift&63))]
	if len(*open) == cap(*open) {
		s.makeRoom(v)
	}
	*open = append(*open, v)
}

// makeRoom gives a new block to v's bucket.
func (s *integers) makeRoom(v uint64) {
	if s.held >= s.tidyAt {
		s.tidy()
	}
	b := v >> s.shift
	if len(s.open[b]) > 0 {
		s.full[b] = append(s.full[b], s.open[b])
	}
	if n := len(s.free); n > 0 {
		s.open[b], s.free = s.free[n-1], s.free[:n-1]
	} else {
		s.open[b] = make([]uint64, 0, blockSize)
	}
	s.held += blockSize
}

// tidy drops repeats, so that memory follows the set however deep the reads are.
func (s *integers) tidy() {
	s.held = 0
	for b := range s.sorted {
		for _, block := range s.full[b] {
			if len(block) == 0 {
				s.free = append(s.free, block)
			}
		}
		s.full[b] = slices.DeleteFunc(s.full[b], func(block []uint64) bool { return len(block) == 0 })
		s.held += blockSize * len(s.full[b])
	}
	s.tidyAt = max(minTidy, 2*s.held)
}

// sorted sorts the buckets on every core, and yields the number of each in turn.
// Its distinct integers then ascend through its full blocks.
func (s *integers) sorted(yield func(int) bool) {
	sorters := make(chan *sorter, parallel.Workers())
	for range cap(sorters) {
		sorters <- new(sorter)
	}
	buckets := func(yield func(int) bool) {
		for b := 0; b < len(s.open) && yield(b); b++ {
		}
	}
	parallel.Map(buckets, func(b int) int {
		if s.open[b] != nil {
			s.full[b], s.open[b] = append(s.full[b], s.open[b]), nil
		}
		worker := <-sorters
		worker.sort(s.full[b], s.shift)
		sorters <- worker
		return b
	})(yield)
}

func (s *integers) set() *record.Set {
	var set record.SetBuilder
	var item [8]byte
	for b := range s.sorted {
		for _, block := range s.full[b] {
			for _, v := range block {
				binary.BigEndian.PutUint64(item[:], v)
				set.Add(item[8-s.width:])
			}
		}
		s.full[b] = nil
	}
	return set.Set()
}

// A sorter is the working space for sorting a bucket.
type sorter struct {
	values []uint64
	ends   []int
}

// sort rewrites blocks with their distinct values, which differ only in their low
// bits. One counting pass leaves each value within a place or two of its own.
func (w *sorter) sort(blocks [][]uint64, lowBits uint) {
	n := 0
	for _, block := range blocks {
		n += len(block)
	}
	digitBits := min(uint(bits.Len(uint(n))), lowBits, 18)
	shift, mask := (lowBits-digitBits)&63, uint64(1)<<digitBits-1
	w.values, w.ends = slices.Grow(w.values[:0], n), slices.Grow(w.ends[:0], 1<<digitBits)
	values, ends := w.values[:n], w.ends[:1<<digitBits]
	clear(ends)
	for _, block := range blocks {
		for _, v := range block {
			ends[v>>shift&mask]++
		}
	}
	start, most := 0, 0
	for digit, count := range ends {
		ends[digit], start, most = start, start+count, max(most, count)
	}
	for _, block := range blocks {
		for _, v := range block {
			end := &ends[v>>shift&mask]
			values[*end] = v
			*end++
		}
	}
	const crowd = 48 // past which an insertion sort is slow
	for digit, start := 0, 0; most > crowd && digit < len(ends); digit, start = digit+1, ends[digit] {
		if ends[digit]-start > crowd {
			slices.Sort(values[start:ends[digit]])
		}
	}
	for i, v := range values {
		for ; i > 0 && values[i-1] > v; i-- {
			values[i] = values[i-1]
		}
		values[i] = v
	}
	values = slices.Compact(values)
	for i, block := range blocks {
		n := copy(block[:blockSize], values)
		blocks[i], values = block[:n], values[n:]
	}
}
