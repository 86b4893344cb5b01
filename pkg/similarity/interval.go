package similarity

import "math"

// In this package a conversion round a product keeps the compiler from fusing a
// multiply and an add, so that every processor prints the same digits.

// z95 is how many standard errors a 95% interval reaches each way.
const z95 = 1.959963984540054

// A span is a figure and its 95% interval.
type span struct{ value, low, high float64 }

func exactly(v float64) span { return span{v, v, v} }

// through applies a function that never falls.
func (s span) through(f func(float64) float64) span { return span{f(s.value), f(s.low), f(s.high)} }

// and joins the interval that a second, independent source of error gives the same
// value: on each side the two margins add in squares.
func (s span) and(t span) span {
	margin := func(x, y float64) float64 {
		x, y = x-s.value, y-s.value
		return math.Sqrt(float64(x*x) + float64(y*y))
	}
	return span{s.value, max(0, s.value-margin(s.low, t.low)), s.value + margin(s.high, t.high)}
}

// wilson returns Wilson's 95% interval for a share p of n independent trials.
func wilson(p, n float64) span { return wilsonAt(z95, p, n) }

// wilsonAt is wilson for an interval that reaches z standard errors each way.
func wilsonAt(z, p, n float64) span {
	if math.IsInf(n, 1) {
		return exactly(p)
	}
	w := z * z / n
	centre := p + float64(w/2)
	half := math.Sqrt(float64(w*p*(1-p)) + float64(w*w/4))
	low, high := (centre-half)/(1+w), (centre+half)/(1+w)
	if p == 0 {
		low = 0
	}
	if p == 1 {
		high = 1
	}
	return span{p, low, high}
}

// independent returns the number of independent trials that are worth as much
// as n draws without replacement from a population of the given size.
func independent(n int, population float64) float64 {
	if population <= float64(n) {
		return math.Inf(1)
	}
	return float64(n) * (population - 1) / (population - float64(n))
}

// thinned returns the 95% interval for the mean of a count that was drawn by
// keeping one item in scale.
func thinned(count float64, scale int) span {
	w := z95 * z95 * (1 - 1/float64(scale))
	centre, half := count+float64(w/2), math.Sqrt(float64(w*count)+float64(w*w/4))
	return span{count, max(0, centre-half), centre + half}
}
