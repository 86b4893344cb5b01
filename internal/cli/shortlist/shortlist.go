// Package shortlist compares collections in the clear without scoring the pairs
// that cannot reach a threshold. It only ever rules pairs out, by bounds that hold
// for certain; the rest are scored by the rule, so no row that passes is changed.
package shortlist

import (
	"context"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Pairs says which pairs of two collections are compared.
type Pairs int

// Once and BothWays are for a collection against itself, and leave out each record's
// pair with itself.
const (
	All Pairs = iota
	Once
	BothWays
)

// Has reports whether record i of the first collection meets record j of the second.
func (p Pairs) Has(i, j int) bool { return p == All || j > i || p == BothWays && j != i }

// Count returns the number of pairs, for collections of the given lengths.
func (p Pairs) Count(a, b int) int {
	switch p {
	case Once:
		return a * (a - 1) / 2
	case BothWays:
		return a * (a - 1)
	}
	return a * b
}

// A Job is a comparison whose rows are wanted only where the result field of the
// given name is at least Threshold.
type Job struct {
	Rule      similarity.Rule
	A, B      []record.Record
	Pairs     Pairs
	Field     string
	Threshold float64
}

// A finder returns, in any order, the records of B that record i of A may pass with,
// and the steps that it took. It is not safe for concurrent use, and its next call
// overwrites the result.
type finder func(i int) (found []int, steps int)

// A method makes finders. With more care, from 1 to mostCare, they take more steps
// and return fewer pairs that do not pass.
type method func(care int) finder

const mostCare = 16

// A List is a job that is ready to run.
type List struct {
	job    Job
	method method
	care   int
}

// fewest is the number of records on each side from which a shortlist repays its making.
const fewest = 32

// These are rough costs, in the steps of a finder.
const (
	mergeSteps = 4   // for each item of a pair that is scored by itself
	rowSteps   = 128 // for a row, when every pair is scored
	indexSteps = 64  // for each item of a record, when every pair is scored
)

// New returns nil where it is quicker to score every pair: there are few records,
// no bound applies to the field or the form, or many pairs come near the threshold.
// The records must be valid, and of the rule's form.
func New(job Job) *List {
	if min(len(job.A), len(job.B)) < fewest || job.Threshold <= 0 {
		return nil
	}
	l := &List{job: job, method: job.method(), care: 2}
	if l.method == nil {
		return nil
	}
	for ; ; l.care *= 2 {
		finding, scoring, scoringAll := l.try()
		switch {
		case scoring > finding && l.care < mostCare:
		case scoring > max(scoringAll, finding):
			return nil
		default:
			return l
		}
	}
}

// try estimates, on a sample of the records, the costs of the list and of having none.
func (l *List) try() (finding, scoring, scoringAll int) {
	const samples = 64
	find := l.method(l.care)
	for i := 0; i < len(l.job.A); i += 1 + len(l.job.A)/samples {
		length := lengthOf(l.job.A[i])
		found, steps := find(i)
		for _, j := range found {
			if l.job.Pairs.Has(i, j) {
				scoring += mergeSteps * (length + lengthOf(l.job.B[j]))
			}
		}
		finding += steps
		scoringAll += rowSteps*len(l.job.B) + indexSteps*length
	}
	return finding, scoring, scoringAll
}

func lengthOf(r record.Record) int {
	if r.Set != nil {
		return r.Set.Len()
	}
	return r.Form().Length
}

// Compare passes to emit, in order, every row that reaches the threshold and some
// that do not. The first pair's is always among them, to show what rows are like.
func (l *List) Compare(ctx context.Context, emit func(similarity.Row) error) error {
	finders := make(chan finder, parallel.Workers())
	for range cap(finders) {
		finders <- l.method(l.care)
	}
	batch := make([][]int, 256)
	for start := 0; start < len(l.job.A); start += len(batch) {
		batch = batch[:min(len(batch), len(l.job.A)-start)]
		err := parallel.Chunks(ctx, len(batch), 4, func(lo, hi int) error {
			find := <-finders
			for n := lo; n < hi; n++ {
				batch[n] = l.partners(start+n, find)
			}
			finders <- find
			return nil
		})
		for n := 0; n < len(batch) && err == nil; n++ {
			err = l.score(ctx, start+n, batch[n], emit)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *List) partners(i int, find finder) (partners []int) {
	found, _ := find(i)
	for _, j := range found {
		if l.job.Pairs.Has(i, j) {
			partners = append(partners, j)
		}
	}
	if i == 0 && l.job.Pairs == All {
		partners = append(partners, 0)
	} else if i == 0 {
		partners = append(partners, 1)
	}
	slices.Sort(partners)
	return slices.Compact(partners)
}

func (l *List) score(ctx context.Context, i int, partners []int, emit func(similarity.Row) error) error {
	if len(partners) == 0 {
		return nil
	}
	b := make([]record.Record, len(partners))
	for n, j := range partners {
		b[n] = l.job.B[j]
	}
	return l.job.Rule.Compare(ctx, l.job.A[i:i+1], b, func(r similarity.Row) error {
		r.IndexA, r.IndexB = i, partners[r.IndexB]
		return emit(r)
	})
}
