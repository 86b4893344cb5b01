package shortlist

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A tokenizer appends a hash of each part of a record. Parts that collide can only
// make two records seem to share more than they do.
type tokenizer func(tokens []uint64, r record.Record) []uint64

// A bound returns the fewest tokens that records of a and of b tokens must share to
// pass. It never falls as b grows, nor rises faster than b.
type bound func(a, b int) int

// An index lists, for each token, the records of B that hold it.
//
// Counting a record's tokens in those lists is quadratic only because of the few that
// most records hold. But a pair that must share n tokens still shares some once its
// commonest n-1 are passed over, so those long lists need not be read. This is the
// prefix filter of Chaudhuri, Ganti and Kaushik (2006).
type index struct {
	job      Job
	tokenize tokenizer
	need     bound

	// Records are ranked by their number of tokens, the fewest first.
	order, sizes []int
	// Bucket n of tokens is entries[starts[n]:starts[n+1]], in order of rank. An entry
	// is a rank above checkBits further bits of the token.
	starts, entries []uint32
	checkBits       int
}

func newIndex(job Job, tokenize tokenizer, need bound) method {
	if need == nil || need(1, 1) < 1 {
		return nil
	}
	x := &index{job: job, tokenize: tokenize, need: need, checkBits: 32 - bits.Len(uint(len(job.B)))}
	total := 0
	for _, r := range job.B {
		total += lengthOf(r)
	}
	if total > math.MaxInt32 {
		return nil
	}
	x.starts = make([]uint32, total/2+2)
	x.fill(x.count())
	return func(care int) finder { return (&probe{index: x, care: care, shared: make([]int32, len(job.B))}).find }
}

func (x *index) bucket(token uint64) uint64 { return token >> 32 * uint64(len(x.starts)-1) >> 32 }

// count ranks the records, sets each start to the end of its bucket, and returns the
// number of tokens.
func (x *index) count() (total uint32) {
	var tokens []uint64
	sizes := make([]int, len(x.job.B))
	for j, r := range x.job.B {
		tokens = x.tokenize(tokens[:0], r)
		for _, token := range tokens {
			x.starts[x.bucket(token)]++
		}
		sizes[j], x.order = len(tokens), append(x.order, j)
	}
	slices.SortFunc(x.order, func(i, j int) int { return cmp.Compare(sizes[i], sizes[j]) })
	slices.Sort(sizes)
	x.sizes = sizes
	for n, count := range x.starts {
		total += count
		x.starts[n] = total
	}
	return total
}

// fill writes each bucket from its end, which leaves its start in place.
func (x *index) fill(total uint32) {
	x.entries = make([]uint32, total)
	var tokens []uint64
	var places []uint32
	for rank, j := range slices.Backward(x.order) {
		// Two short loops let the processor wait for many cache misses at once.
		tokens, places = x.tokenize(tokens[:0], x.job.B[j]), places[:0]
		for _, token := range tokens {
			start := &x.starts[x.bucket(token)]
			*start--
			places = append(places, *start)
		}
		for n, token := range tokens {
			x.entries[places[n]] = uint32(rank)<<x.checkBits | x.check(token)
		}
	}
}

func (x *index) check(token uint64) uint32 { return uint32(token) & (1<<x.checkBits - 1) }

// A probe is one goroutine's use of an index.
type probe struct {
	*index
	care, steps int
	shared      []int32 // by rank; all 0 between calls
	met         []int32 // the ranks at which shared is not 0
	tokens      []uint64
	lists, long []list
	found       []int
	touched     uint32 // only so that a load is not optimised away
}

// A list is the bucket of one token.
type list struct{ start, end, check uint32 }

// lookUpSteps is the cost of finding a list, in entries read.
const lookUpSteps = 16

// shortList is the length up to which a list is read without asking whether it must be.
const shortList = 16

// spare returns how many of a's tokens may be passed over, for a partner of b tokens.
// It stops short of the most that could be, so that a token or two shared by chance
// is not enough to have a pair scored. Like the bound, it never falls as b grows.
func (p *probe) spare(a, b int) int {
	need := p.need(a, b)
	return max(0, need-1-max(0, min(need, a-need))*p.care/mostCare)
}

func (p *probe) find(i int) (found []int, steps int) {
	p.lookUp(p.job.A[i])
	a := len(p.tokens)
	p.steps = lookUpSteps * a
	for _, l := range p.lists {
		p.read(l, 0, len(p.sizes))
	}
	// Long list n, the longest being 0, is read only for the partners that are large
	// enough to pass, and too small to spare it.
	slices.SortFunc(p.long, func(x, y list) int { return cmp.Compare(y.end-y.start, x.end-x.start) })
	from := sort.Search(len(p.sizes), func(rank int) bool { return p.sizes[rank] >= p.need(a, p.sizes[rank]) })
	to := from
	for n, l := range p.long {
		if to < len(p.sizes) && p.spare(a, p.sizes[to]) <= n {
			to += sort.Search(len(p.sizes)-to, func(step int) bool { return p.spare(a, p.sizes[to+step]) > n })
		}
		if from < to {
			p.read(l, from, to)
		}
	}
	p.found = p.found[:0]
	least := int32(p.leastShared(a, from))
	for _, rank := range p.met {
		if b := p.sizes[rank]; p.shared[rank] >= least && int(rank) >= from &&
			int(p.shared[rank])+min(len(p.long), p.spare(a, b)) >= p.need(a, b) {
			p.found = append(p.found, p.order[rank])
		}
		p.shared[rank] = 0
	}
	p.met = p.met[:0]
	return p.found, p.steps
}

// leastShared is a count that every partner from the given rank on must reach. What
// must be shared beyond the spare tokens rises and then falls, so it is least at an end.
func (p *probe) leastShared(a, from int) int {
	if from == len(p.sizes) {
		return 1
	}
	beyond := func(b int) int { return p.need(a, b) - p.spare(a, b) }
	return min(beyond(p.sizes[from]), beyond(p.sizes[len(p.sizes)-1]))
}

// lookUp sorts a record's buckets into the short lists and the long.
func (p *probe) lookUp(r record.Record) {
	p.tokens, p.lists, p.long = p.tokenize(p.tokens[:0], r), p.lists[:0], p.long[:0]
	for _, token := range p.tokens {
		n := p.bucket(token)
		p.lists = append(p.lists, list{p.starts[n], p.starts[n+1], p.check(token)})
	}
	// Touching every list first, in a loop with no branch to guess, overlaps the cache misses.
	last := uint32(len(p.entries) - 1)
	for _, l := range p.lists {
		p.touched += p.entries[min(l.start, last)]
	}
	short := p.lists[:0]
	for _, l := range p.lists {
		if l.end-l.start <= shortList {
			short = append(short, l)
		} else {
			p.long = append(p.long, l)
		}
	}
	p.lists = short
}

// read counts a token for the records that hold it, among the ranks from one up to another.
func (p *probe) read(l list, from, to int) {
	entries, shift := p.entries[l.start:l.end], uint(p.checkBits)&31
	if from > 0 {
		first, _ := slices.BinarySearch(entries, uint32(from)<<shift)
		entries = entries[first:]
	}
	shared, n := p.shared[:to], 0
	for ; n < len(entries); n++ {
		rank := entries[n] >> shift
		if int(rank) >= len(shared) {
			break
		}
		if entries[n]^rank<<shift == l.check {
			if shared[rank] == 0 {
				p.met = append(p.met, int32(rank))
			}
			shared[rank]++
		}
	}
	p.steps += n
}
