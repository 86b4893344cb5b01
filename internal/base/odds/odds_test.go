package odds_test

import (
	"math"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/odds"
)

func TestTailsEqualAPlainSum(t *testing.T) {
	for _, p := range []float64{0, 1.0 / 256, 0.3, 0.5, 0.99, 1} {
		exactly := []float64{1} // the chance of each count, by Pascal's rule
		for n := range 60 {
			want := 0.0
			for least := n + 1; least >= 0; least-- {
				if least <= n {
					want += exactly[least]
				}
				if got := odds.AtLeast(least, n, p); math.Abs(got-want) > 1e-10*want {
					t.Fatalf("%d of %d at %v: %v, want %v", least, n, p, got, want)
				}
			}
			next := make([]float64, n+2)
			for i, chance := range exactly {
				next[i], next[i+1] = next[i]+chance*(1-p), chance*p
			}
			exactly = next
		}
	}
}

func TestRoundNumbers(t *testing.T) {
	for n, want := range map[int]int{0: 10, 10: 20, 433: 440, 999: 1000, 1000: 1100, 12_345: 13_000, 20_000: 0} {
		if got := odds.RoundAbove(n, 20_000, func(int) bool { return true }); got != want {
			t.Errorf("above %d: %d", n, got)
		}
	}
}
