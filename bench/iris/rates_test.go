package main

import (
	"math"
	"testing"
)

// Four images of each of two eyes make 12 pairs of one eye and 16 of two.
func TestPairsWithNoDistanceAreMisses(t *testing.T) {
	eyes := map[string]eye{}
	for i, name := range []string{"a", "b", "c", "d", "e", "f", "g", "h"} {
		eyes[name] = eye{1, "lr"[i%2]}
	}
	trial := newTrial(eyes, func(eye) bool { return true })
	// One image is refused, which leaves 9 and 12 with a distance.
	for range 9 {
		trial.same.add(0.32)
	}
	for range 12 {
		trial.different.add(0.45)
	}
	if got := trial.same.matched(0.32); got != 0.75 {
		t.Errorf("%v of the pairs of one eye match, want 0.75", got)
	}
	if got := trial.equalErrorRate(); math.Abs(got-0.25) > 1e-9 {
		t.Errorf("equal error rate %v, want 0.25", got)
	}
}
