package similarity

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/odds"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Decision answers yes or no for two vectors from one sum, which can be taken
// under encryption. A pair passes at a rotation if
//
//	Least <= PerValid*valid + PerDiffer*differ <= Most
//
// and matches if it passes at any. The rule's MinOverlap and Threshold play no part.
type Decision struct {
	Rule                             Rule
	PerValid, PerDiffer, Least, Most int

	threshold float64
}

// YesNo returns the decision at a threshold T. B-bit sketches pass if their
// estimate is at least T, and vectors with no mask if their distance is at most T.
//
// With masks a distance is a ratio, not a sum. So vectors of n positions pass if
// 2·valid - 5·differ >= (2 - 5T)·7n/16. That is a distance of T where 7/16 of the
// positions are valid in both, as is usual for irises; it is stricter where fewer
// are, and looser where more are.
func (r Rule) YesNo(threshold float64) (Decision, error) {
	if err := r.checkYesNo(threshold); err != nil {
		return Decision{}, err
	}
	// Each boundary is found with the one division that gives a row its score, so
	// that no rounding can set the two apart.
	n := r.Form.Length
	d := Decision{Rule: r, PerValid: 1, PerDiffer: -1, Most: n, threshold: threshold}
	passes := func(agree int) bool { return float64(n-agree)/float64(n) <= threshold }
	switch {
	case r.Form.Bits() > 0:
		passes = func(agree int) bool { return corrected(agree, n, r.Form.Alphabet) >= threshold }
	case r.Form.Masked:
		d.PerValid, d.PerDiffer, d.Most = 2, -5, 2*n
		passes = func(sum int) bool { return float64(14*n-16*sum)/float64(35*n) <= threshold }
	}
	d.Least = sort.Search(d.Most, passes)
	return d, nil
}

func (r Rule) checkYesNo(t float64) error {
	if err := r.Validate(); err != nil {
		return err
	}
	f := r.Form
	switch {
	case f.Kind == record.KindSet:
		return fault.WithHint(errors.New("yes or no is decided on b-bit sketches and vectors, and these are sets"),
			"sketch them first: "+setting.ShortSketch.String())
	case f.Kind == record.KindSketch:
		return fault.WithHint(
			errors.New("yes or no is decided on b-bit sketches and vectors, and these are whole sketches"),
			"sketch them with "+setting.Bits.String()+" 4")
	case r.Sample > 0:
		return fault.WithHint(errors.New("yes or no is decided on whole vectors, not on a sample"),
			"leave out "+setting.Sample.String())
	case f.Bits() > 0 && !(t > 0 && t <= 1):
		return fmt.Errorf("the threshold is %v, and for sketches it is a Jaccard index above 0 and at most 1", t)
	case f.Masked && !(t >= 0 && t < 0.4):
		return fmt.Errorf("the threshold is %v, and for vectors with masks it is a distance from 0 to under 0.4", t)
	case f.Bits() == 0 && !(t >= 0 && t < 1):
		return fmt.Errorf("the threshold is %v, and for vectors it is a distance from 0 to under 1", t)
	}
	return nil
}

// Passes reports whether a pair passes at the rotation that gave t.
func (d Decision) Passes(t Tally) bool {
	sum := d.PerValid*t.Valid + d.PerDiffer*t.Differ
	return d.Least <= sum && sum <= d.Most
}

// Compare is like [Rule.Compare], with scores that have only a Method and a Match.
func (d Decision) Compare(ctx context.Context, a, b []record.Record, emit func(Row) error) error {
	return d.Rule.compare(ctx, a, b, fromStart, &d, emit)
}

// CompareWithin is like [Decision.Compare], for every pair of the records once.
func (d Decision) CompareWithin(ctx context.Context, records []record.Record, emit func(Row) error) error {
	return d.Rule.compare(ctx, records, records, fromNext, &d, emit)
}

func (d Decision) decide(tallies []Tally) Score {
	return Score{Method: YesNo, Match: known(slices.ContainsFunc(tallies, d.Passes))}
}

// CheckLength reports a b-bit sketch so short that sets of half the threshold's
// similarity would pass more than once in a million times, and names a k that will
// do. Any other form is long enough. The decision must come from [Rule.YesNo].
func (d Decision) CheckLength() error {
	f := d.Rule.Form
	if f.Bits() == 0 {
		return nil
	}
	p := odds.Agreement(d.threshold/2, f.Alphabet)
	chance := odds.AtLeast(d.Least, f.Length, p)
	if chance <= 1e-6 {
		return nil
	}
	why := fmt.Sprintf("k=%d is too small for yes or no at %v with %d-bit sketches: "+
		"sets of similarity %v would pass once in %.0f times, and the limit is once in a million",
		f.Length, d.threshold, f.Bits(), d.threshold/2, 1/chance)
	f.Length = odds.RoundAbove(f.Length, record.MaxLength, func(k int) bool {
		longer := Rule{Form: f}
		longer.Form.Length = k
		other, err := longer.YesNo(d.threshold)
		return err == nil && odds.AtLeast(other.Least, k, p) <= 1e-6
	})
	if f.Length == 0 {
		return fault.WithHint(errors.New(why+"; no k will do"),
			"raise the threshold, or keep more bits: "+setting.Bits.String()+" 8")
	}
	return fault.WithHint(fmt.Errorf("%s; k=%d will do", why, f.Length), recipe.Sketcher(f))
}
