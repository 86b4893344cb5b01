package ngram

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/read/gram"
	"github.com/espresso-psi/espresso/pkg/record"
)

const (
	bucketBits = 8
	blockSize  = 512     // integers
	maxSlab    = 1 << 20 // integers
	minTidy    = 8 << 20 // integers held before repeats are first dropped
)

// integers is a tally of millions of them. A hash table would miss the processor's
// cache on every one; these are dealt into buckets by their top bits, and each
// bucket is sorted while it fits in the cache. A count is kept as so many copies.
type integers struct {
	sieve
	counted census
	width   int                       // bytes in an item
	shift   uint                      // what leaves a bucket's number
	open    [1 << bucketBits][]uint64 // each bucket's last block
	full    [1 << bucketBits][][]uint64
	slab    []uint64 // from whose capacity new blocks are cut
	free    [][]uint64
	held    int // the capacity of the blocks in use
	tidyAt  int
}

func newIntegers(bits int, s sieve) *integers {
	return &integers{sieve: s, width: (bits + 7) / 8, shift: uint(max(bits-bucketBits, 0)), tidyAt: minTidy}
}

// sample adds the values that pass the hash. It overwrites values.
func (s *integers) sample(values []uint64) {
	if s.samples() {
		kept, ceiling := 0, s.ceiling
		for _, v := range values {
			if gram.HashPiece(v) <= ceiling {
				values[kept] = v
				kept++
			}
		}
		values = values[:kept]
	}
	s.counted.seen += int64(len(values))
	s.add(values)
}

func (s *integers) absorb(other tally) {
	o := other.(*integers)
	s.counted = s.counted.plus(o.counted)
	for b := range o.open {
		for _, block := range o.full[b] {
			s.add(block)
		}
		s.add(o.open[b])
	}
}

// peak allows for the blocks, the set as it grows, and the garbage between collections.
func (s *integers) peak() int64 { return 22 * int64(s.held) }

func (s *integers) census() *census { return &s.counted }

func (s *integers) add(values []uint64) {
	shift := s.shift & 63
	for _, v := range values {
		open := &s.open[uint8(v>>shift)]
		if len(*open) == cap(*open) {
			s.makeRoom(v)
		}
		*open = append(*open, v)
	}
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
		if cap(s.slab) == 0 {
			s.slab = hugepages.Make[uint64](min(max(8*s.held, blockSize<<bucketBits), maxSlab))
		}
		s.open[b], s.slab = s.slab[:0:blockSize], s.slab[blockSize:blockSize]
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
// Its integers then ascend through its full blocks, with no needless copy.
func (s *integers) sorted(yield func(int) bool) {
	sorters := make(chan *sorter, parallel.Workers())
	for range cap(sorters) {
		sorters <- new(sorter)
	}
	buckets := func(yield func(int) bool) {
		for b := range len(s.open) {
			if !yield(b) {
				return
			}
		}
	}
	parallel.Map(buckets, func(b int) int {
		if s.open[b] != nil {
			s.full[b], s.open[b] = append(s.full[b], s.open[b]), nil
		}
		worker := <-sorters
		worker.sort(s.full[b], s.shift, s.least)
		sorters <- worker
		return b
	})(yield)
}

func (s *integers) set() *record.Set {
	var set record.SetBuilder
	var item [8]byte
	for b := range s.sorted {
		var last uint64
		copies := 0
		for _, block := range s.full[b] {
			s.counted.dropped += int64(len(block))
			for _, v := range block {
				if v != last {
					last, copies = v, 0
				}
				copies++
				if copies == s.least {
					binary.BigEndian.PutUint64(item[:], v)
					set.Add(item[8-s.width:])
					s.counted.dropped -= int64(copies)
				}
			}
		}
		s.full[b] = nil
	}
	return set.Set()
}

// maxDigit keeps a radix sort's counters in the processor's first cache.
const maxDigit = 11

// A sorter is the working space for sorting a bucket.
type sorter struct {
	halfway, values []uint64
	low, high       [1 << maxDigit]uint32 // enough for a bucket of 32 GB
}

// sort rewrites blocks with at most so many copies of each of their values, which
// differ only in their low bits. Two counting passes order them by so many of those
// that few ties are left.
func (w *sorter) sort(blocks [][]uint64, lowBits uint, copies int) {
	n := 0
	for _, block := range blocks {
		n += len(block)
	}
	digit := min(uint(bits.Len(uint(n))+6)/2, lowBits/2, maxDigit)
	shift := lowBits - 2*digit
	values := w.byTwoDigits(blocks, n, shift, digit)
	for i := 1; i < n; i++ {
		if values[i-1] > values[i] {
			start, tie := i-1, values[i]>>shift
			for start > 0 && values[start-1]>>shift == tie {
				start--
			}
			for i+1 < n && values[i+1]>>shift == tie {
				i++
			}
			slices.Sort(values[start : i+1])
		}
	}
	kept := min(copies, n)
	for _, v := range values[kept:] {
		if v != values[kept-copies] {
			values[kept] = v
			kept++
		}
	}
	values = values[:kept]
	for i, block := range blocks {
		n := copy(block[:blockSize], values)
		blocks[i], values = block[:n], values[n:]
	}
}

// byTwoDigits returns the n values of blocks in the order of the two digits above
// their lowest shift bits.
func (w *sorter) byTwoDigits(blocks [][]uint64, n int, shift, digit uint) []uint64 {
	w.halfway, w.values = slices.Grow(w.halfway[:0], n), slices.Grow(w.values[:0], n)
	halfway, values := w.halfway[:n], w.values[:n]
	// The constant masks spare the compiler its checks.
	low, high, mask := shift&63, (shift+digit)&63, (uint64(1)<<digit-1)&(1<<maxDigit-1)
	clear(w.low[:mask+1])
	clear(w.high[:mask+1])
	for _, block := range blocks {
		for _, v := range block {
			w.low[v>>low&mask]++
			w.high[v>>high&mask]++
		}
	}
	var lows, highs uint32
	for d := range mask + 1 {
		w.low[d], lows = lows, lows+w.low[d]
		w.high[d], highs = highs, highs+w.high[d]
	}
	for _, block := range blocks {
		scatter(halfway, block, &w.low, low, mask)
	}
	scatter(values, halfway, &w.high, high, mask)
	return values
}

// scatter deals values out by one digit. Inlined, its loop would run out of registers.
//
//go:noinline
func scatter(to, from []uint64, next *[1 << maxDigit]uint32, shift uint, mask uint64) {
	shift, mask = shift&63, mask&(1<<maxDigit-1)
	for _, v := range from {
		at := &next[v>>shift&mask]
		to[*at] = v
		*at++
	}
}
