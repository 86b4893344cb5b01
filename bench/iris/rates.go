package main

import "math"

// bins is fine enough that a threshold of three decimals falls on an edge.
const bins = 4000

// distances counts the pairs of one kind. Bin i holds distances up to i/bins.
type distances struct {
	counts [bins + 1]int
	// pairs includes those with no distance, which match at no threshold.
	pairs int
}

func (d *distances) add(distance float64) { d.counts[bin(distance)]++ }

func bin(distance float64) int { return int(math.Ceil(distance*bins - 1e-9)) }

// matched returns the share of pairs that match at a threshold.
func (d *distances) matched(threshold float64) float64 {
	n := 0
	for _, c := range d.counts[:bin(threshold)+1] {
		n += c
	}
	return float64(n) / float64(d.pairs)
}

// A trial is every pair among some images, parted by whether they show one eye.
type trial struct{ same, different distances }

// newTrial counts the pairs, of refused images too.
func newTrial(eyes map[string]eye, include func(eye) bool) *trial {
	t, images, seen := new(trial), 0, map[eye]int{}
	for _, e := range eyes {
		if include(e) {
			t.same.pairs += seen[e]
			t.different.pairs += images - seen[e]
			images++
			seen[e]++
		}
	}
	return t
}

// equalErrorRate returns the rate at which the lines of false and of missed
// matches cross, as the threshold rises.
func (t *trial) equalErrorRate() float64 {
	falses, misses := 0.0, 1.0
	for i := range t.same.counts {
		gained := float64(t.different.counts[i]) / float64(t.different.pairs)
		lost := float64(t.same.counts[i]) / float64(t.same.pairs)
		if falses+gained >= misses-lost {
			return falses + gained*(misses-falses)/(gained+lost)
		}
		falses, misses = falses+gained, misses-lost
	}
	return misses
}

func (d *distances) merge(other *distances) {
	d.pairs += other.pairs
	for i, c := range other.counts {
		d.counts[i] += c
	}
}
