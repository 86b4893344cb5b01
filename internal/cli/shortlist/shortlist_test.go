package shortlist

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// collection returns sets of very unequal sizes, with some items that nearly all
// hold. Half are an earlier one, cut down and added to.
func collection(rng *rand.Rand, recipe string, n int) (sets []record.Record) {
	common := rand.NewZipf(rng, 1.05+rng.Float64(), 1+rng.Float64()*20, 5000)
	for i := range n {
		var set record.SetBuilder
		if i%2 == 1 {
			keep := rng.Float64() * 1.3
			for item := range sets[rng.IntN(i)].Set.All() {
				if rng.Float64() < keep {
					set.Add(item)
				}
			}
		}
		for range 1 + rng.IntN(1<<rng.IntN(9)) {
			set.Add(fmt.Append(nil, common.Uint64()))
		}
		sets = append(sets, record.Record{Name: fmt.Sprint(i), Recipe: recipe, Set: set.Set()})
	}
	return sets
}

var figures = map[string]func(*similarity.Row) float64{
	"jaccard":         func(r *similarity.Row) float64 { return r.Jaccard.Value },
	"low":             func(r *similarity.Row) float64 { return r.Low.Value },
	"a_in_b":          func(r *similarity.Row) float64 { return r.AInB.Value },
	"a_in_b_low":      func(r *similarity.Row) float64 { return r.AInBLow.Value },
	"b_in_a":          func(r *similarity.Row) float64 { return r.BInA.Value },
	"intersection":    func(r *similarity.Row) float64 { return float64(r.Intersection.Value) },
	"ani":             func(r *similarity.Row) float64 { return r.ANI.Value },
	"ani_containment": func(r *similarity.Row) float64 { return r.ANIContainment.Value },
}

// check holds a job to scoring every pair. Its thresholds are figures that some pair
// has, so that a bound which is out by one shows. It returns how many rows were spared.
func check(t *testing.T, rng *rand.Rand, job Job, fields ...string) (spared int) {
	t.Helper()
	job.Rule = similarity.NewRule(job.A[0])
	all := slices.DeleteFunc(rt.Clear(t, job.Rule, job.A, job.B), func(r similarity.Row) bool {
		return !job.Pairs.Has(r.IndexA, r.IndexB)
	})
	if len(all) != job.Pairs.Count(len(job.A), len(job.B)) {
		t.Fatalf("%d pairs", len(all))
	}
	for _, job.Field = range fields {
		figure := figures[job.Field]
		var values []float64
		for i := range all {
			values = append(values, figure(&all[i]))
		}
		slices.Sort(values)
		values = slices.Compact(values)
		for _, place := range []int{1, rng.IntN(len(values)), len(values) * 9 / 10, len(values) - 1} {
			job.Threshold = values[place]
			if job.Threshold == 0 {
				continue
			}
			var got []similarity.Row
			list := List{job, job.method(), 1 + rng.IntN(mostCare)}
			if err := list.Compare(t.Context(), rt.Collect(&got)); err != nil || got[0] != all[0] {
				t.Fatalf("the first row is %+v; %v", got[0], err)
			}
			spared += len(all) - len(got)
			var want []similarity.Row
			for i := range all {
				if figure(&all[i]) >= job.Threshold {
					want = append(want, all[i])
				}
			}
			got = slices.DeleteFunc(got, func(r similarity.Row) bool { return figure(&r) < job.Threshold })
			if !slices.Equal(got, want) {
				t.Fatalf("%v, %s at %v: %d rows, want %d", job.Rule.Form, job.Field, job.Threshold, len(got), len(want))
			}
		}
	}
	return spared
}

func job(records []record.Record, pairs Pairs) Job {
	if pairs == All {
		return Job{A: records[:len(records)/3], B: records[len(records)/3:]}
	}
	return Job{A: records, B: records, Pairs: pairs}
}

func TestSetsGiveTheSameRows(t *testing.T) {
	rng := rt.Rand(1)
	for round := range 6 {
		recipe := "trigram/1 dna n=21"
		fields := []string{"jaccard", "a_in_b", "b_in_a", "intersection", "ani", "ani_containment"}
		if round >= 3 {
			recipe, fields = recipe+" scaled=7", append(fields, "low", "a_in_b_low")
		}
		if check(t, rng, job(collection(rng, recipe, 70), Pairs(round%3)), fields...) == 0 {
			t.Error("no pair was ruled out")
		}
	}
}

func TestSketchesGiveTheSameRows(t *testing.T) {
	rng := rt.Rand(2)
	for round, p := range []minhash.Params{
		{Scheme: record.Multi, K: 50}, {Scheme: record.Fast, K: 9}, {Scheme: record.Bottom, K: 40},
		{Scheme: record.Multi, K: 130, Bits: 1}, {Scheme: record.Fast, K: 100, Bits: 4},
		{Scheme: record.Fast, K: 64, Bits: 8},
	} {
		sketches := rt.Sketches(p, collection(rng, rt.Recipe, 80)...)
		if check(t, rng, job(sketches, Pairs(round%3)), "jaccard", "low", "jaccard") == 0 {
			t.Errorf("%+v: no pair was ruled out", p)
		}
	}
}

func TestNoListWhereItWouldNotServe(t *testing.T) {
	var apart, alike []record.Record
	for i := range 200 {
		apart, alike = append(apart, rt.Range(300*i, 300*i+310)), append(alike, rt.Range(i, i+900))
	}
	sketches := rt.Sketches(minhash.Params{Scheme: record.Fast, K: 20}, apart...)
	for _, c := range []struct {
		records   []record.Record
		field     string
		threshold float64
		want      bool
	}{
		{apart, "jaccard", 0.1, true}, {sketches, "jaccard", 0.1, true}, {alike, "jaccard", 0.1, false},
		{apart, "jaccard", 0, false}, {apart, "high", 0.1, false}, {apart, "a_in_b_high", 0.1, false},
		{sketches, "a_in_b", 0.1, false},
	} {
		j := Job{similarity.NewRule(c.records[0]), c.records, c.records, Once, c.field, c.threshold}
		if got := New(j) != nil; got != c.want {
			t.Errorf("%v, %s at %v: a list is %v", j.Rule.Form, c.field, c.threshold, got)
		}
	}
}
