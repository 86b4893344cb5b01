// Package odds works out how often luck alone gives a result.
package odds

import "math"

// AtLeast returns the chance of least or more successes in n independent trials
// that each succeed with the chance p. It takes time in proportion to √n.
func AtLeast(least, n int, p float64) float64 {
	switch {
	case least > n:
		return 0
	case least <= 0 || p >= 1:
		return 1
	case p <= 0:
		return 0
	case float64(least) <= float64(n)*p:
		return 1 - upperTail(n-least+1, n, 1-p)
	}
	return upperTail(least, n, p)
}

// upperTail is AtLeast from above the mean, where the terms only shrink.
func upperTail(least, n int, p float64) (sum float64) {
	term := math.Exp(logFactorial(n) - logFactorial(least) - logFactorial(n-least) +
		float64(least)*math.Log(p) + float64(n-least)*math.Log1p(-p))
	for i := least; i <= n && term > sum*1e-16; i++ {
		sum += term
		term *= float64(n-i) / float64(i+1) * p / (1 - p)
	}
	return min(sum, 1)
}

func logFactorial(n int) float64 {
	v, _ := math.Lgamma(float64(n + 1))
	return v
}

// Agreement returns the chance that a position of two b-bit sketches agrees, for
// sets of the given Jaccard index: different values agree once in alphabet times.
func Agreement(jaccard float64, alphabet int) float64 {
	return jaccard + (1-jaccard)/float64(alphabet)
}

// RoundAbove returns the least round number above n, and no more than most, that
// will do, or 0 if there is none. Round numbers are multiples of ten with at most
// two significant digits. It tries each, since a tail does not fall steadily as
// whole counts are added.
func RoundAbove(n, most int, willDo func(int) bool) int {
	for k, step := 10, 10; k <= most; k += step {
		if k > n && willDo(k) {
			return k
		}
		if k == 100*step {
			step *= 10
		}
	}
	return 0
}

// JaccardAt returns the Jaccard index at which sets of k-mers have the given average
// nucleotide identity.
func JaccardAt(identity float64, k int) float64 {
	survival := math.Exp(float64(k) * (identity - 1))
	return survival / (2 - survival)
}
