package results

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/odds"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// These are numbers of unrelated pairs that are expected to pass in one run: the
// least that draws a warning, and the most that a setting we recommend allows.
const (
	worrying  = 0.05
	tolerable = 0.01
)

// chanceWarning returns "" unless unrelated pairs are likely to pass by luck.
func (w *Writer) chanceWarning() string {
	s, pairs := &w.selection, int(w.pairs.Load())
	switch {
	case w.items != nil || w.current.Method == similarity.YesNo:
		return ""
	case s.join:
		return w.loneBandWarning()
	case w.current.Method == similarity.Noisy:
		return w.noise.warning(w.rule, s.measure.field, s.threshold.Value)
	case w.rule.Form.Bits() > 0 && s.threshold.Value > 0:
		return sketchChance(w.rule, s.measure.field, s.threshold.Value, pairs)
	case !strings.HasPrefix(w.rule.Form.Recipe, "irisextract/") || !strings.Contains(w.rule.Form.Recipe, " gabor "):
		return ""
	case s.setsMatch():
		return irisChance(w.rule, s.threshold.Value, pairs)
	case s.matches || !s.threshold.Known && slices.Contains(namesOf(w.columns), "match"):
		return irisChance(w.rule, ownThreshold(w.rule), pairs)
	}
	return ""
}

// loneBandWarning is for rows whose score is taken at its word. One shared band gives the
// least estimate that a row can have, however far below it the pair is.
func (w *Writer) loneBandWarning() string {
	s, columns := &w.selection, namesOf(w.columns)
	byEstimate := s.threshold.Value > 0 && !isCount(s.by) && !isBound(s.by)
	bare := slices.Contains(columns, "jaccard") && !slices.Contains(columns, "low") && !slices.Contains(columns, "intersection")
	if bands, _ := joinkey.BandsOf(w.rule.Form.Recipe); bands.Count < 2 || w.lone == 0 || !byEstimate && !bare {
		return ""
	}
	r := joinRow(w.rule)
	mend := fmt.Sprintf("--threshold %v", math.Floor(100*s.measure.figure(r).Value+1)/100)
	if s.measure.name != "jaccard" {
		mend = "--by intersection --threshold 2"
	}
	return fmt.Sprintf("one band is all that links %s, and gives a jaccard of %.2f however little a pair shares; "+
		"to leave such rows out, use %s", pairs(w.lone), r.Jaccard.Value, mend)
}

// sketchRate is the chance that b-bit sketches of disjoint sets reach the threshold.
// It is 0 for a field that needs the sets' sizes: luck leaves such a figure empty.
func sketchRate(rule similarity.Rule, by field, k int, threshold float64) float64 {
	var r row
	least := sort.Search(k+1, func(agree int) bool {
		r.Score = rule.Sketches(agree, k, 0, 0)
		return by.figure(&r).Value >= threshold
	})
	return odds.AtLeast(least, k, odds.Agreement(0, rule.Form.Alphabet))
}

func sketchChance(rule similarity.Rule, by field, threshold float64, pairs int) string {
	k := rule.Form.Length
	expected := func(k int, threshold float64) float64 { return float64(pairs) * sketchRate(rule, by, k, threshold) }
	if expected(k, threshold) < worrying {
		return ""
	}
	var mends []string
	longer := odds.RoundAbove(k, record.MaxLength, func(k int) bool { return expected(k, threshold) <= tolerable })
	if longer > 0 {
		mends = append(mends, fmt.Sprintf("minhash -k %d", longer))
	}
	for percent := int(threshold*100) + 1; percent <= 100; percent++ {
		if expected(k, float64(percent)/100) <= tolerable {
			mends = append(mends, fmt.Sprintf("--threshold %v", float64(percent)/100))
			break
		}
	}
	if len(mends) == 0 {
		mends = []string{"the sets themselves"}
	}
	return fmt.Sprintf("chance alone is expected to pass about %s of these %d pairs at --threshold %v, "+
		"with %d-bit sketches of k=%d; use %s",
		roughly(expected(k, threshold)), pairs, threshold, rule.Form.Bits(), k, strings.Join(mends, ", or "))
}

// The distance between the codes of two different eyes, at one turn, is taken to be
// normal about 0.5. docs/reference/results.md sets this model beside measured rates.
const (
	irisSpread  = 0.0377
	irisOverlap = 7.0 / 16 // the usual share of positions that are valid in both
)

// sampleVariance is that of a sampled distance near 0.5, about the exact one.
func sampleVariance(rule similarity.Rule) float64 {
	if rule.Sample == 0 {
		return 0
	}
	return 0.25 / irisOverlap * (1/float64(rule.Sample) - 1/float64(rule.Form.Length))
}

// ownThreshold is the distance that the records' own threshold passes. A sample must
// beat that by its margin of error, of about three standard errors.
func ownThreshold(rule similarity.Rule) float64 {
	return rule.Threshold - 3*math.Sqrt(sampleVariance(rule))
}

// irisRate is the chance that two different eyes pass the threshold at some turn.
func irisRate(rule similarity.Rule, threshold float64) float64 {
	if threshold < 0 {
		return 0
	}
	spread := math.Sqrt(irisSpread*irisSpread + sampleVariance(rule))
	once := math.Erfc((0.5-threshold)/spread/math.Sqrt2) / 2
	return -math.Expm1(float64(2*rule.Rotations+1) * math.Log1p(-once))
}

func irisChance(rule similarity.Rule, threshold float64, pairs int) string {
	expected := func(threshold float64) float64 { return float64(pairs) * irisRate(rule, threshold) }
	if expected(threshold) < worrying {
		return ""
	}
	// A threshold under this would miss too many true matches to be worth giving.
	const strictest = 20
	mend := "compare whole codes, with no --sample"
	for percent := int(threshold * 100); percent >= strictest; percent-- {
		if expected(float64(percent)/100) <= tolerable || percent == strictest && rule.Sample == 0 {
			mend = fmt.Sprintf("use --threshold %v", float64(percent)/100)
			break
		}
	}
	return fmt.Sprintf("chance alone is expected to match about %s of these %d pairs of eyes; %s",
		roughly(expected(threshold)), pairs, mend)
}

// roughly writes a positive number to two significant digits.
func roughly(v float64) string {
	v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'e', 1, 64), 64) // it parses what it wrote
	return strconv.FormatFloat(v, 'f', -1, 64)
}
