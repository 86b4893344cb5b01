package similarity

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Compare scores each record of a against each of b, in the clear and on every
// core, and passes the rows to emit in order. All must be of the rule's form.
func (r Rule) Compare(ctx context.Context, a, b []record.Record, emit func(Row) error) error {
	return r.compare(ctx, a, b, fromStart, nil, emit)
}

// CompareWithin is like [Rule.Compare], for every pair of the records once.
func (r Rule) CompareWithin(ctx context.Context, records []record.Record, emit func(Row) error) error {
	return r.compare(ctx, records, records, fromNext, nil, emit)
}

// These give the first record of b that record i of a is compared with.
func fromStart(int) int  { return 0 }
func fromNext(i int) int { return i + 1 }

// A scorer readies a record for comparison with a collection, and returns the
// function, safe for concurrent use, that scores it against member j.
type scorer func(a record.Record) func(j int) Score

// compare gives scores, or the answers of d if it is not nil.
func (r Rule) compare(
	ctx context.Context, a, b []record.Record, first func(i int) int, d *Decision, emit func(Row) error,
) error {
	if err := r.Check(a, b); err != nil {
		return err
	}
	against, grain := r.sketchScorer(b), 256
	switch r.Form.Kind {
	case record.KindSet:
		against, grain = r.setScorer(len(a), b), 4
	case record.KindVector:
		against = r.vectorScorer(b, d)
	}
	block := make([]Score, min(len(b), 4096))
	for i, rec := range a {
		score := against(rec)
		for start := first(i); start < len(b); start += len(block) {
			scores := block[:min(len(block), len(b)-start)]
			err := parallel.Chunks(ctx, len(scores), grain, func(lo, hi int) error {
				for j := lo; j < hi; j++ {
					scores[j] = score(start + j)
				}
				return nil
			})
			for j := 0; j < len(scores) && err == nil; j++ {
				err = emit(Row{A: rec.Name, B: b[start+j].Name, IndexA: i, IndexB: start + j, Score: scores[j]})
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// Check reports why the rule is not valid, or does not apply to all the records.
func (r Rule) Check(collections ...[]record.Record) error {
	if err := r.Validate(); err != nil {
		return err
	}
	for _, records := range collections {
		for _, rec := range records {
			if err := rec.Validate(); err != nil {
				return fmt.Errorf("%s: %w", rec.Name, err)
			}
			if f := rec.Form(); f != r.Form {
				return fmt.Errorf("%s: it is a %s of recipe %q, not a %s of recipe %q",
					rec.Name, f, f.Recipe, r.Form, r.Form.Recipe)
			}
		}
	}
	return nil
}

func (r Rule) sketchScorer(b []record.Record) scorer {
	return func(a record.Record) func(int) Score {
		return func(j int) Score {
			x, y := a.Sketch, b[j].Sketch
			if x.Scheme == record.Bottom {
				return r.bottomSketches(x, y)
			}
			agree := 0
			for i, v := range x.Values {
				if v == y.Values[i] {
					agree++
				}
			}
			return r.Sketches(agree, x.K, x.Size, y.Size)
		}
	}
}

// bottomSketches counts how many of the union's k least values lie in both
// sketches. They are a sample of the union, drawn without replacement.
func (r Rule) bottomSketches(a, b *record.Sketch) Score {
	x, y, drawn, shared := a.Values, b.Values, 0, 0
	for ; drawn < a.K && len(x) > 0 && len(y) > 0; drawn++ {
		switch {
		case x[0] < y[0]:
			x = x[1:]
		case x[0] > y[0]:
			y = y[1:]
		default:
			x, y, shared = x[1:], y[1:], shared+1
		}
	}
	drawn = min(a.K, drawn+len(x)+len(y))
	jaccard, trials := float64(shared)/float64(drawn), float64(drawn)
	switch {
	case drawn < a.K:
		trials = independent(drawn, trials)
	case a.Size > 0 && b.Size > 0:
		trials = independent(drawn, float64((a.Size+b.Size)*drawn)/float64(drawn+shared))
	}
	return r.estimate(wilson(jaccard, trials), false, a.Size, b.Size)
}
