package similarity

import (
	"errors"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A Rule says how to compare and score records of one form. All but Form apply
// to vectors alone.
type Rule struct {
	Form record.Form `msgpack:"form"`
	// Sample is the number of positions to compare, chosen by Seed; 0 means all.
	Sample int    `msgpack:"sample,omitempty"`
	Seed   uint64 `msgpack:"seed,omitempty"`
	// Rotations is the most turns to try in each direction.
	Rotations int `msgpack:"rotations,omitempty"`
	// MinOverlap and Threshold are as in [record.Vector].
	MinOverlap int     `msgpack:"min_overlap,omitempty"`
	Threshold  float64 `msgpack:"threshold,omitempty"`
}

// NewRule returns the rule that r's extractor recommends.
func NewRule(r record.Record) Rule {
	rule := Rule{Form: r.Form()}
	if v := r.Vector; v != nil {
		rule.Rotations, rule.MinOverlap, rule.Threshold = v.Rotation.Range, v.MinOverlap, v.Threshold
	}
	return rule
}

// Validate reports why the rule cannot be applied.
func (r Rule) Validate() error {
	if err := r.Form.Validate(); err != nil {
		return err
	}
	switch {
	case r.Sample != 0 && r.Form.Kind != record.KindVector:
		return fmt.Errorf("only vectors can be sampled, and this is a %s", r.Form)
	case r.Sample < 0:
		return errors.New("the number of positions to sample is negative")
	case r.Sample > r.Form.Length:
		return fmt.Errorf("cannot sample %d positions of a vector of length %d", r.Sample, r.Form.Length)
	}
	return r.Form.CheckRange(r.Rotations)
}

// Positions returns the positions to compare: all of them, or the first Sample
// of a Fisher-Yates shuffle that Seed drives.
func (r Rule) Positions() []int {
	positions := make([]int, r.Form.Length)
	for i := range positions {
		positions[i] = i
	}
	if r.Sample == 0 {
		return positions
	}
	stream := splitmix.Stream(r.Seed)
	for i := range r.Sample {
		j := i + stream.Below(len(positions)-i)
		positions[i], positions[j] = positions[j], positions[i]
	}
	return positions[:r.Sample]
}

// A Tally counts, for two vectors at one rotation, the compared positions that
// are valid in both, and those of them that differ.
type Tally struct {
	Valid, Differ int
}

// Vectors scores two vectors from their tallies at each turn from -Rotations to
// +Rotations. The sizes matter to b-bit sketches, as in [Rule.Sketches].
func (r Rule) Vectors(tallies []Tally, sizeA, sizeB int) Score {
	if r.Form.Bits() > 0 {
		return r.Sketches(tallies[0].Valid-tallies[0].Differ, tallies[0].Valid, sizeA, sizeB)
	}
	s, compared := Score{Method: Exact}, r.Form.Length
	if r.Sample > 0 {
		s.Method, compared = Sample, r.Sample
	}
	best, turns, found := r.best(tallies, compared)
	if r.Form.Masked {
		s.Overlap = known(best.Valid)
	}
	if found {
		s.Distance = known(float64(best.Differ) / float64(best.Valid))
		if r.Rotations > 0 {
			s.Rotation = known(turns)
		}
		if r.Sample > 0 {
			s.Low, s.High = r.leastOfSamples(tallies)
		}
	}
	// The threshold was set for exact distances, and the least of several rough ones
	// runs far lower. So a sample decides only if its whole interval does.
	undecided := s.Low.Value <= r.Threshold && r.Threshold < s.High.Value
	if r.Threshold > 0 && !undecided {
		s.Match = known(found && s.Distance.Value <= r.Threshold)
	}
	return s
}

// best returns the tally with the least distance among those that overlap enough,
// the smaller turn winning a tie. If none does, it returns the widest overlap.
func (r Rule) best(tallies []Tally, compared int) (best Tally, turns int, found bool) {
	for i := range tallies {
		turn := (i + 1) / 2 * (1 - i%2*2) // 0, -1, 1, -2, 2...
		t := tallies[r.Rotations+turn]
		switch {
		case r.overlaps(t, compared) && (!found || t.Differ*best.Valid < best.Differ*t.Valid):
			best, turns, found = t, turn, true
		case !found && t.Valid > best.Valid:
			best = t
		}
	}
	return best, turns, found
}

func (r Rule) overlaps(t Tally, compared int) bool {
	return t.Valid > 0 && t.Valid*r.Form.Length >= r.MinOverlap*compared
}

// leastOfSamples bounds the least true distance over the turns. It lies under the
// low end only if the truly best turn's does, but any turn can be lucky and pull
// the high end down, so they share that end's 2.5% between them.
func (r Rule) leastOfSamples(tallies []Tally) (low, high Maybe[float64]) {
	z := z95
	if len(tallies) > 1 {
		// Rounded, so that processors agree.
		z = math.Round(math.Sqrt2*math.Erfcinv(0.05/float64(len(tallies)))*1e6) / 1e6
	}
	low, high = known(1.0), known(1.0)
	for _, t := range tallies {
		if r.overlaps(t, r.Sample) {
			distance := float64(t.Differ) / float64(t.Valid)
			trials := independent(t.Valid, float64(t.Valid*r.Form.Length)/float64(r.Sample))
			low.Value = min(low.Value, wilson(distance, trials).low)
			high.Value = min(high.Value, wilsonAt(z, distance, trials).high)
		}
	}
	return low, high
}
