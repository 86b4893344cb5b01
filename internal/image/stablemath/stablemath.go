// Package stablemath has the arithmetic that image recipes need, with the same
// bits on every processor. Package math has assembly for some processors, and
// the compiler fuses a product with a sum on others.
package stablemath

import "math"

// Mul returns a*b, rounded so that it cannot be fused with a sum.
func Mul(a, b float64) float64 { return float64(a * b) }

// Exp returns e to a power that is not far from 0.
func Exp(power float64) float64 {
	sum, term := 1.0, 1.0
	for n := 1.0; term > sum/(1<<60); n++ {
		term = term * math.Abs(power) / n
		sum += term
	}
	if power < 0 {
		return 1 / sum
	}
	return sum
}

// Gauss returns exp(-x²/2σ²).
func Gauss(x, sigma float64) float64 { return Exp(-x * x / (2 * sigma * sigma)) }

// Cosine returns the weight of sample i of n at a frequency of the DCT-II, times
// scale and rounded. The weights keep the cosine's symmetries exactly.
func Cosine(frequency, i, n int, scale float64) int64 {
	// The angle is in units of π/2n.
	angle, sign := frequency*(2*i+1)%(4*n), 1.0
	if angle = min(angle, 4*n-angle); angle > n {
		angle, sign = 2*n-angle, -1
	}
	x := math.Pi * float64(angle) / float64(2*n)
	sum, term := 1.0, 1.0
	for k := 2.0; k < 30; k += 2 {
		term = -term * x * x / (k * (k - 1))
		sum += term
	}
	return int64(math.Round(Mul(sign*sum, scale)))
}
