package ngram

import (
	"math"

	"github.com/espresso-psi/espresso/internal/read/gram"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A sieve says which items a set keeps.
type sieve struct {
	ceiling uint64 // the greatest hash of one
	least   int    // how many times it must occur, from 1
}

func newSieve(scaled, minCount int) sieve {
	return sieve{ceiling: gram.Ceiling(scaled), least: max(minCount, 1)}
}

func (s sieve) samples() bool { return s.ceiling < math.MaxUint64 }

// A tally holds the items that pass a sieve's hash, and counts each as far as the
// sieve needs.
type tally interface {
	// absorb adds another tally of the same type and sieve, which is spent.
	absorb(tally)
	// set returns the items that occur often enough. The tally is spent.
	set() *record.Set
	// peak is about how many bytes will be in use by the time that set returns.
	peak() int64
	census() *census
}

// A census says how much of the input a least count has cost.
type census struct {
	// Occurrences of the items that pass the hash, and of those that set found too rare.
	seen, dropped int64
	// assembled says that all the input is whole sequences, and none of it reads.
	assembled bool
}

func (c census) plus(other census) census {
	return census{seen: c.seen + other.seen, assembled: c.assembled && other.assembled}
}

// tooCostly reports whether more was dropped than the errors in reads can explain.
func (c census) tooCostly() bool {
	return 3*c.dropped > 2*c.seen || c.assembled && 20*c.dropped > c.seen
}

// items is a tally of any byte strings.
type items struct {
	sieve
	counted  census
	distinct record.SetBuilder // if once is enough
	counts   map[string]*int   // otherwise
	size     int64             // as peak returns it, were there no repeats in distinct
}

func (t *items) add(item []byte) {
	if !t.samples() || gram.Hash(item) <= t.ceiling {
		t.counted.seen++
		t.count(item, 1)
	}
}

func (t *items) count(item []byte, times int) {
	if t.least == 1 {
		t.distinct.Add(item)
		t.size += int64(2*len(item) + 24)
		return
	}
	count := t.counts[string(item)]
	if count == nil {
		if t.counts == nil {
			t.counts = map[string]*int{}
		}
		count = new(int)
		t.counts[string(item)] = count
		t.size += int64(2*len(item) + 100)
	}
	*count += times
}

func (t *items) absorb(other tally) {
	o := other.(*items)
	t.counted = t.counted.plus(o.counted)
	for item := range o.distinct.Set().All() {
		t.count(item, 1)
	}
	for item, count := range o.counts {
		t.count([]byte(item), *count)
	}
}

func (t *items) set() *record.Set {
	for item, count := range t.counts {
		if *count >= t.least {
			t.distinct.Add([]byte(item))
		} else {
			t.counted.dropped += int64(*count)
		}
	}
	t.counts = nil
	return t.distinct.Set()
}

func (t *items) peak() int64     { return t.size }
func (t *items) census() *census { return &t.counted }
