package similarity_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func TestSetsByMergeAndByIndex(t *testing.T) {
	rng := rt.Rand(1)
	for _, n := range []int{5, 40} {
		var sets []record.Record
		var spans [][2]int
		for range n {
			lo := rng.IntN(100)
			hi := lo + 1 + rng.IntN(60)
			sets, spans = append(sets, rt.Range(lo, hi)), append(spans, [2]int{lo, hi})
		}
		var rows []similarity.Row
		if err := similarity.NewRule(sets[0]).CompareWithin(t.Context(), sets, rt.Collect(&rows)); err != nil ||
			len(rows) != n*(n-1)/2 {
			t.Fatalf("%d rows, %v", len(rows), err)
		}
		for _, r := range rows {
			a, b := spans[r.IndexA], spans[r.IndexB]
			shared := max(0, min(a[1], b[1])-max(a[0], b[0]))
			if r.IndexA >= r.IndexB || r.Intersection.Value != shared ||
				r.Jaccard.Value != float64(shared)/float64(a[1]-a[0]+b[1]-b[0]-shared) {
				t.Fatalf("%v against %v: %+v", a, b, r)
			}
		}
	}
}

func TestVectorsEqualANaiveCount(t *testing.T) {
	rng := rt.Rand(2)
	for range 300 {
		form, rotations := rt.Form(rng, 1+rng.IntN(200))
		rule := similarity.Rule{Form: form, Rotations: rotations, Sample: rng.IntN(2) * rng.IntN(form.Length+1),
			Seed: rng.Uint64()}
		v := rt.Vectors(rng, form, 2)
		got := rt.Clear(t, rule, v[:1], v[1:])[0].Score
		least := math.Inf(1)
		for _, tally := range rt.Tallies(v[0].Vector, v[1].Vector, rule.Positions(), rotations) {
			if tally.Valid > 0 {
				least = min(least, float64(tally.Differ)/float64(tally.Valid))
			}
		}
		if got.Distance.Known == math.IsInf(least, 1) || got.Distance.Known && got.Distance.Value != least {
			t.Fatalf("%+v: distance %v, want %v", rule, got.Distance, least)
		}
	}
}

func TestSamplingEveryPositionIsExact(t *testing.T) {
	rng := rt.Rand(3)
	for range 100 {
		form, rotations := rt.Form(rng, 48)
		v := rt.Vectors(rng, form, 2)
		exact := rt.Clear(t, similarity.Rule{Form: form, Rotations: rotations, MinOverlap: 9}, v[:1], v[1:])[0]
		all := rt.Clear(t, similarity.Rule{Form: form, Rotations: rotations, MinOverlap: 9, Sample: 48, Seed: rng.Uint64()},
			v[:1], v[1:])[0]
		if all.Distance != exact.Distance || all.Low != exact.Distance || all.High != exact.Distance {
			t.Fatalf("sampled %+v, exact %+v", all, exact)
		}
	}
}

func TestSampledEstimatesAreUnbiasedAndIntervalsCover(t *testing.T) {
	for _, masked := range []bool{false, true} {
		form := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 512, Alphabet: 2, Masked: masked}
		v := rt.Vectors(rt.Rand(4), form, 2)
		copy(v[0].Vector.Symbols, v[1].Vector.Symbols[:200])
		for i := range v[0].Vector.Mask {
			v[0].Vector.Mask[i], v[1].Vector.Mask[i] = i%5 > 0, i%7 > 0
		}
		truth := rt.Clear(t, similarity.Rule{Form: form}, v[:1], v[1:])[0].Distance.Value
		for _, k := range []int{25, 100, 400} { // at 400, an interval that ignored the finite length would cover all
			trials := rt.Trials{Truth: truth}
			for seed := range uint64(2000) {
				score := rt.Clear(t, similarity.Rule{Form: form, Sample: k, Seed: seed}, v[:1], v[1:])[0].Score
				trials.Add(score.Distance.Value, score)
			}
			trials.Check(t, fmt.Sprintf("masked %v, %d positions", masked, k), 0.98)
		}
	}
}

func TestTooLittleOverlapIsNeverAMatch(t *testing.T) {
	rule := similarity.Rule{Rotations: 1, MinOverlap: 40, Threshold: 0.3}
	rule.Form = record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: 100, Alphabet: 2, Masked: true,
		Ring: 100, Step: 1}
	s := rule.Vectors([]similarity.Tally{{Valid: 39}, {Valid: 10}, {}}, 0, 0)
	if s.Distance.Known || !s.Match.Known || s.Match.Value || s.Overlap.Value != 39 {
		t.Errorf("no turn overlaps enough, and the score is %+v", s)
	}
	s = rule.Vectors([]similarity.Tally{{Valid: 39}, {Valid: 50, Differ: 25}, {Valid: 40, Differ: 12}}, 0, 0)
	if s.Distance.Value != 0.3 || s.Rotation.Value != 1 || !s.Match.Value {
		t.Errorf("the last turn is the best that counts, and the score is %+v", s)
	}
}

func TestASampleDecidesOnlyWhenItsIntervalDoes(t *testing.T) {
	rule := similarity.Rule{Form: record.Form{Kind: record.KindVector, Length: 2048}, Sample: 25, Threshold: 0.32}
	for differ, want := range map[int]similarity.Maybe[bool]{1: {Value: true, Known: true}, 7: {}, 9: {},
		14: {Known: true}} {
		if got := rule.Vectors([]similarity.Tally{{Valid: 25, Differ: differ}}, 0, 0).Match; got != want {
			t.Errorf("%d of 25 differ: %+v", differ, got)
		}
	}
}

func TestIntervalsAreSoundAtTheEnds(t *testing.T) {
	none, all := similarity.Rule{}.Sketches(0, 100, 50, 70), similarity.Rule{}.Sketches(100, 100, 70, 70)
	got := []float64{none.Low.Value, math.Round(none.High.Value * 1e4), math.Round(all.Low.Value * 1e4), all.High.Value}
	if !slices.Equal(got, []float64{0, 370, 9630, 1}) || none.Intersection.Value != 0 || all.Intersection.Value != 70 {
		t.Errorf("%+v\n%+v", none, all)
	}
}

func TestOnlyDNAHasAnIdentity(t *testing.T) {
	dna := similarity.Rule{Form: record.Form{Recipe: "trigram/1 dna n=21"}}
	// 2J/(1+J) is 1/2 here.
	if got := dna.Sets(50, 100, 100).ANI.Value; math.Abs(got-(1-math.Ln2/21)) > 1e-15 {
		t.Errorf("ani %v", got)
	}
	if none := dna.Sets(0, 9, 9).ANI; !none.Known || none.Value != 0 || (similarity.Rule{}).Sets(1, 2, 2).ANI.Known {
		t.Error("ani is wrong with nothing shared, or given for text")
	}
}

func TestOtherFormsAreNeverScored(t *testing.T) {
	a, b := rt.Range(0, 5), rt.Range(0, 5)
	b.Recipe = "another/1"
	var rows []similarity.Row
	if err := similarity.NewRule(a).Compare(t.Context(), []record.Record{a}, []record.Record{a, b},
		rt.Collect(&rows)); err == nil || len(rows) > 0 {
		t.Errorf("%d rows, %v", len(rows), err)
	}
}
