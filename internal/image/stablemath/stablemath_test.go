package stablemath

import (
	"math"
	"testing"
)

func TestAgainstPackageMath(t *testing.T) {
	for x := -12.0; x < 12; x += 0.37 {
		if got, want := Gauss(x, 1.5), math.Exp(-x*x/4.5); math.Abs(got/want-1) > 1e-13 {
			t.Errorf("Gauss(%v) = %v, want %v", x, got, want)
		}
	}
	for frequency := range 20 {
		for i := range 64 {
			want := math.Cos(math.Pi*float64(frequency*(2*i+1))/128) * 1e9
			if got := Cosine(frequency, i, 64, 1e9); math.Abs(float64(got)-want) > 0.501 {
				t.Errorf("Cosine(%d, %d) = %v, want %v", frequency, i, got, want)
			}
		}
	}
}
