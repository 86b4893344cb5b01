package similarity_test

import (
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func bitSketch(k, bits int) similarity.Rule {
	f := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: k, Scheme: record.Multi, Alphabet: 1 << bits}
	return similarity.Rule{Form: f}
}

func vector(n int, masked bool) similarity.Rule {
	f := record.Form{Kind: record.KindVector, Recipe: rt.Recipe, Length: n, Alphabet: 2, Masked: masked}
	return similarity.Rule{Form: f}
}

func TestYesNoAgreesWithTheScoreAtEveryCount(t *testing.T) {
	for _, n := range []int{1, 7, 100, 256, 400} {
		for _, rule := range []similarity.Rule{bitSketch(n, 1), bitSketch(n, 4), bitSketch(n, 8), vector(n, false)} {
			for percent := 1; percent < 100; percent++ {
				threshold := float64(percent) / 100
				d := rt.Must(rule.YesNo(threshold))
				for differ := range n + 1 {
					tally := similarity.Tally{Valid: n, Differ: differ}
					s := rule.Vectors([]similarity.Tally{tally}, 0, 0)
					want := s.Jaccard.Known && s.Jaccard.Value >= threshold ||
						s.Distance.Known && s.Distance.Value <= threshold
					if d.Passes(tally) != want {
						t.Fatalf("%v at %v, %d differ: %+v", rule.Form, threshold, differ, d)
					}
				}
			}
		}
	}
}

func TestYesNoWithMasksIsExactInWholeNumbers(t *testing.T) {
	for _, n := range []int{8, 160, 1600, 2048, 12800} {
		for mille := range 400 {
			d := rt.Must(vector(n, true).YesNo(float64(mille) / 1000))
			least := ((2000-5*mille)*7*n + 15999) / 16000
			if d.Least != least || d.Most != 2*n || d.PerValid != 2 || d.PerDiffer != -5 {
				t.Fatalf("n=%d at 0.%03d: %+v, want %d", n, mille, d, least)
			}
		}
	}
}

func TestYesNoRowsHoldOnlyTheAnswer(t *testing.T) {
	rng, seen := rt.Rand(5), map[bool]int{}
	for range 200 {
		form, rotations := rt.Form(rng, 8+rng.IntN(24))
		rule := similarity.Rule{Form: form, Rotations: rotations, MinOverlap: form.Length, Threshold: 0.01}
		d, v := rt.Must(rule.YesNo(0.39)), rt.Vectors(rng, form, 4)
		var rows []similarity.Row
		if err := d.CompareWithin(t.Context(), v, rt.Collect(&rows)); err != nil || len(rows) != 6 {
			t.Fatal(len(rows), err)
		}
		for _, r := range rows {
			want := similarity.Score{Method: similarity.YesNo, Match: similarity.Maybe[bool]{Known: true}}
			for _, tally := range rt.Tallies(v[r.IndexA].Vector, v[r.IndexB].Vector, rule.Positions(), rotations) {
				want.Match.Value = want.Match.Value || d.Passes(tally)
			}
			if r.Score != want {
				t.Fatalf("%+v: %+v", d, r)
			}
			seen[want.Match.Value]++
		}
	}
	if seen[true] < 20 || seen[false] < 20 {
		t.Errorf("the answers were %v", seen)
	}
}

func TestYesNoNamesWhatItCannotDecide(t *testing.T) {
	sampled := vector(8, false)
	sampled.Sample = 2
	whole := record.Form{Kind: record.KindSketch, Recipe: rt.Recipe, Length: 9, Scheme: record.Fast}
	for _, c := range []struct {
		rule      similarity.Rule
		threshold float64
		want      string
	}{
		{similarity.NewRule(rt.Range(0, 1)), 0.3, "are sets"},
		{similarity.Rule{Form: whole}, 0.3, "whole sketches"},
		{sampled, 0.3, "not on a sample"},
		{bitSketch(8, 4), 0, "above 0"},
		{bitSketch(8, 4), 1.1, "at most 1"},
		{bitSketch(8, 4), math.NaN(), "NaN"},
		{vector(8, true), 0.4, "under 0.4"},
		{vector(8, false), 1, "under 1"},
		{vector(8, false), -0.1, "from 0"},
	} {
		if _, err := c.rule.YesNo(c.threshold); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want %q, got %v", c.want, err)
		}
	}
}

// tooLikely sums, in exact fractions, the chance that sets of similarity 0.15 pass.
func tooLikely(d similarity.Decision) bool {
	n, q := int64(d.Most), int64(d.Rule.Form.Alphabet)
	agree, all := 3*q+17, 20*q
	power := func(x, y int64) *big.Int { return new(big.Int).Exp(big.NewInt(x), big.NewInt(y), nil) }
	sum := new(big.Int)
	for i := int64(d.Least); i <= n; i++ {
		term := new(big.Int).Binomial(n, i)
		sum.Add(sum, term.Mul(term, power(agree, i)).Mul(term, power(all-agree, n-i)))
	}
	return sum.Mul(sum, big.NewInt(1e6)).Cmp(power(all, n)) > 0
}

func TestCheckLengthIsTheExactTail(t *testing.T) {
	seen := map[bool]int{}
	for k := 1; k < 260; k += 1 + 20*max(0, 180-k)/100 {
		d := rt.Must(bitSketch(k, 4).YesNo(0.3))
		want := tooLikely(d)
		if err := d.CheckLength(); (err != nil) != want {
			t.Errorf("k=%d: %v", k, err)
		}
		seen[want]++
	}
	if seen[true] == 0 || seen[false] == 0 {
		t.Errorf("the verdicts were %v", seen)
	}
}

func TestCheckLengthNamesAKThatWillDo(t *testing.T) {
	for _, bits := range []int{1, 4, 8} {
		for _, threshold := range []float64{0.02, 0.3, 1} {
			err := rt.Must(bitSketch(4, bits).YesNo(threshold)).CheckLength()
			k := rt.Must(strconv.Atoi(regexp.MustCompile(`k=(\d+) will do`).FindStringSubmatch(err.Error())[1]))
			again := rt.Must(bitSketch(k, bits).YesNo(threshold)).CheckLength()
			if again != nil || fault.Hint(err) != fmt.Sprintf("minhash -k %d --bits %d", k, bits) {
				t.Errorf("%v (%s), and then %v", err, fault.Hint(err), again)
			}
		}
	}
	longest := rt.Must(bitSketch(record.MaxLength, 1).YesNo(1e-4))
	if err := longest.CheckLength(); !strings.Contains(err.Error(), "no k") {
		t.Error(err)
	}
	if err := rt.Must(vector(2, false).YesNo(0.5)).CheckLength(); err != nil {
		t.Error(err)
	}
}
