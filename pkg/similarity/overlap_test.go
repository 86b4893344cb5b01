package similarity_test

import (
	"math"
	"math/rand/v2"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func withRecipe(r similarity.Rule, recipe string) similarity.Rule {
	r.Form.Recipe = recipe
	return r
}

func near(m similarity.Maybe[float64], want float64) bool {
	return m.Known && math.Abs(m.Value-want) < 1e-12
}

func TestIdentityGoesByTheRecipesK(t *testing.T) {
	for recipe, k := range map[string]float64{
		"trigram/1 dna n=11": 11, "trigram/1 dna n=31": 31, "trigram/1 dna n=31 scaled=1000": 31,
	} {
		s := withRecipe(similarity.Rule{}, recipe).Sets(50, 100, 100)
		if !near(s.ANI, 1-math.Ln2/k) || !near(s.ANIContainment, math.Exp(-math.Ln2/k)) {
			t.Errorf("%s: %v and %v", recipe, s.ANI, s.ANIContainment)
		}
	}
}

func TestAnIdenticalTenthIsWhollyContained(t *testing.T) {
	dna := withRecipe(similarity.Rule{}, "trigram/1 dna n=21")
	for _, s := range []similarity.Score{dna.Sets(100, 100, 1000), dna.Sets(100, 1000, 100)} {
		if !near(s.ANIContainment, 1) || s.ANI.Value > 0.93 || s.ANIContainmentLow.Known {
			t.Errorf("%+v", s)
		}
	}
	if dna.Sets(100, 100, 0).ANIContainment.Known {
		t.Error("there is an identity by containment with a size hidden")
	}
}

func TestNoisyCountsAreClamped(t *testing.T) {
	for _, c := range []struct{ count, sizeB, want, low, high int }{
		{20, 50, 20, 17, 23}, {-2, 50, 0, 0, 1}, {-9, 50, 0, 0, 0},
		{52, 50, 50, 49, 50}, {52, 0, 52, 49, 55}, {81, 0, 80, 78, 80},
	} {
		s := withRecipe(similarity.Rule{}, "trigram/1 dna n=21").Noisy(c.count, 3, 80, c.sizeB)
		want, low, high := float64(c.want), float64(c.low), float64(c.high)
		ok := s.Method == similarity.Noisy && s.Intersection.Value == c.want && s.IntersectionLow.Known &&
			s.IntersectionLow.Value == c.low && s.IntersectionHigh.Value == c.high &&
			near(s.AInB, want/80) && near(s.AInBLow, low/80) && near(s.AInBHigh, high/80)
		if c.sizeB == 0 {
			ok = ok && !s.Jaccard.Known && !s.Low.Known && !s.BInA.Known && !s.ANI.Known && !s.SizeB.Known
		} else {
			ok = ok && near(s.Jaccard, want/(130-want)) &&
				near(s.Low, low/(130-low)) && near(s.High, high/(130-high)) &&
				near(s.BInALow, low/50) && near(s.BInAHigh, high/50) && near(s.ANIHigh, max(0, 1+math.Log(high/65)/21))
		}
		if !ok {
			t.Errorf("%+v: %+v", c, s)
		}
	}
}

func binomial(rng *rand.Rand, n int, p float64) (successes int) {
	for at := 0; ; successes++ {
		at += 1 + int(rng.ExpFloat64()/-math.Log1p(-p))
		if at > n {
			return successes
		}
	}
}

func TestScaledIntervalsCoverTheWholeSets(t *testing.T) {
	const scale, shared, onlyA, onlyB, k, trials = 100, 10_000, 5_000, 15_000, 200, 2000
	const recipe = "trigram/1 dna n=21 scaled=100"
	rng, sets := rt.Rand(6), withRecipe(similarity.Rule{}, recipe)
	truth := withRecipe(sets, "trigram/1 dna n=21").Sets(shared, shared+onlyA, shared+onlyB)
	for method, score := range map[similarity.Method]func(n, a, b int) similarity.Score{
		similarity.Scaled: sets.Sets,
		similarity.Noisy: func(n, a, b int) similarity.Score {
			return sets.Noisy(n+int(math.Round(rng.NormFloat64()*8)), 16, a, b)
		},
		similarity.MinHash: func(n, a, b int) similarity.Score {
			j := float64(n) / float64(a+b-n)
			return withRecipe(bitSketch(k, 4), recipe).Sketches(binomial(rng, k, j+(1-j)/16), k, a, b)
		},
	} {
		covered, sizes := map[string]int{}, 0
		for range trials {
			n := binomial(rng, shared, 1.0/scale)
			s := score(n, n+binomial(rng, onlyA, 1.0/scale), n+binomial(rng, onlyB, 1.0/scale))
			if s.Method != method {
				t.Fatalf("%s: %+v", method, s)
			}
			sizes += s.SizeA.Value + s.SizeB.Value
			for name, f := range map[string][3]float64{
				"jaccard":         {s.Low.Value, truth.Jaccard.Value, s.High.Value},
				"intersection":    {float64(s.IntersectionLow.Value), shared, float64(s.IntersectionHigh.Value)},
				"a_in_b":          {s.AInBLow.Value, truth.AInB.Value, s.AInBHigh.Value},
				"b_in_a":          {s.BInALow.Value, truth.BInA.Value, s.BInAHigh.Value},
				"ani":             {s.ANILow.Value, truth.ANI.Value, s.ANIHigh.Value},
				"ani_containment": {s.ANIContainmentLow.Value, truth.ANIContainment.Value, s.ANIContainmentHigh.Value},
			} {
				if f[0] <= f[1] && f[1] <= f[2] {
					covered[name]++
				}
			}
		}
		if len(covered) != 6 {
			t.Errorf("%s: only these are ever covered: %v", method, covered)
		}
		t.Log(method, covered)
		for name, n := range covered {
			if n < trials*93/100 || n > trials*97/100 {
				t.Errorf("%s: %s is covered %d times in %d", method, name, n, trials)
			}
		}
		if mean := sizes / trials; mean < 39_600 || mean > 40_400 {
			t.Errorf("%s: the sizes add up to %d", method, mean)
		}
	}
}

func TestLuckSupportsNoDerivedFigure(t *testing.T) {
	rule := withRecipe(bitSketch(100, 4), "trigram/1 dna n=21")
	// Disjoint sets agree in 21 positions or more once in a million times.
	for agree := range 101 {
		s := rule.Sketches(agree, 100, 5000, 5000)
		for _, known := range []bool{
			s.ANI.Known, s.AInB.Known, s.BInA.Known, s.Intersection.Known, s.ANIContainment.Known,
		} {
			if agree <= 21 && known || agree >= 23 && !known {
				t.Fatalf("%d agree: %+v", agree, s)
			}
		}
		if !s.Jaccard.Known || !s.ANIHigh.Known || !s.ANI.Known && (!near(s.ANILow, 0) || !near(s.AInBLow, 0)) {
			t.Fatalf("%d agree: %+v", agree, s)
		}
	}
}

func TestASketchCannotSeeATinySet(t *testing.T) {
	for agree := range 3 {
		s := similarity.Rule{}.Sketches(agree, 100, 100, 100_000)
		if s.AInB.Known || s.Intersection.Known || !near(s.AInBLow, 0) || !near(s.AInBHigh, 1) {
			t.Errorf("%d agree: %+v", agree, s)
		}
	}
	if s := (similarity.Rule{}).Sketches(10, 100, 100, 1000); !near(s.AInB, 1) || !near(s.AInBLow, 0.57) {
		t.Errorf("a tenth: %+v", s)
	}
}

func TestTheBestOfManyTurnsIsSeldomAFalseMatch(t *testing.T) {
	form := record.Form{Kind: record.KindVector, Length: 2048, Masked: true}
	rng, rule := rt.Rand(7), similarity.Rule{Form: form, Sample: 25, Rotations: 5, MinOverlap: 256, Threshold: 0.32}
	const trials = 32_000 // a hundred strangers, and a list of 320
	matched, covered := 0, 0
	for range trials {
		tallies := make([]similarity.Tally, 11)
		for i := range tallies {
			valid := binomial(rng, 25, 7.0/16)
			tallies[i] = similarity.Tally{Valid: valid, Differ: binomial(rng, valid, 0.5)}
		}
		s := rule.Vectors(tallies, 0, 0)
		if s.Match.Value {
			matched++
		}
		if s.Low.Value <= 0.5 && 0.5 <= s.High.Value {
			covered++
		}
	}
	if matched > 1 || covered < trials*95/100 {
		t.Errorf("%d matches, and %d of %d intervals cover", matched, covered, trials)
	}
}

func TestASmallSetAgainstALargeOne(t *testing.T) {
	small, large := []record.Record{rt.Range(995, 1003)}, []record.Record{rt.Range(0, 1000)}
	rule := similarity.NewRule(small[0])
	there, back := rt.Clear(t, rule, small, large)[0], rt.Clear(t, rule, large, small)[0]
	if there.Intersection.Value != 5 || !near(there.AInB, 5.0/8) || !near(back.BInA, 5.0/8) || !near(back.AInB, 0.005) {
		t.Errorf("%+v\n%+v", there, back)
	}
}

func TestAScaledIntersectionAllowsForWhatWasSeen(t *testing.T) {
	half := withRecipe(similarity.Rule{}, "trigram/1 word n=3 scaled=2")
	if s := half.Sets(1, 9, 9); s.Intersection.Value != 2 || s.IntersectionLow.Value != 1 {
		t.Errorf("one item is certainly shared: %+v", s)
	}
	// Keeping half of 20,000 has a standard deviation of 70.7, which is then doubled.
	if s := half.Sets(10_000, 20_000, 20_000); s.IntersectionLow.Value != 19_724 || s.IntersectionHigh.Value != 20_280 {
		t.Errorf("%+v", s)
	}
}

func TestBottomSketchesDrawFromTheUnion(t *testing.T) {
	sketch := func(values ...uint64) []record.Record {
		return []record.Record{{Recipe: rt.Recipe, Sketch: &record.Sketch{Scheme: record.Bottom, K: 4, Values: values}}}
	}
	for want, pair := range map[float64][2][]record.Record{
		0.25:    {sketch(1), sketch(1, 2, 3, 4)},
		1.0 / 3: {sketch(1, 2, 3), sketch(1)},
		0.5:     {sketch(1, 2, 4, 9), sketch(2, 3, 4, 9)},
	} {
		if got := rt.Clear(t, similarity.NewRule(pair[0][0]), pair[0], pair[1])[0].Jaccard; !near(got, want) {
			t.Errorf("%v, want %v", got, want)
		}
	}
}
