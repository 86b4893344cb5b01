package similarity

import (
	"errors"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/recipe"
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

// Sets scores two sets that share the given number of items. A sizeB of 0 means
// that it is hidden.
func (r Rule) Sets(shared, sizeA, sizeB int) Score {
	s := Score{Method: Exact}
	s.setOverlap(shared, sizeA, sizeB)
	if sizeB > 0 {
		r.setJaccard(&s, float64(shared)/float64(sizeA+sizeB-shared))
	}
	return s
}

// Sketches scores two aligned sketches that agree in some of their k positions.
// The sizes are those of the sketched sets, or 0 where they are not known.
func (r Rule) Sketches(agree, k, sizeA, sizeB int) Score {
	low, high := wilson(float64(agree)/float64(k), float64(k))
	jaccard := float64(agree) / float64(k)
	if r.Form.Bits() > 0 {
		// Different values still agree in b bits once in q times.
		q := r.Form.Alphabet
		jaccard = float64(max(agree*q-k, 0)) / float64(k*(q-1))
		correct := func(m float64) float64 { return max(float64(m*float64(q))-1, 0) / float64(q-1) }
		low, high = correct(low), correct(high)
	}
	return r.estimate(jaccard, low, high, sizeA, sizeB)
}

func (r Rule) estimate(jaccard, low, high float64, sizeA, sizeB int) Score {
	s := Score{Method: MinHash, Low: known(low), High: known(high)}
	r.setJaccard(&s, jaccard)
	if sizeA > 0 && sizeB > 0 {
		shared := func(j float64, round func(float64) float64) int {
			// Rounding to a millionth first keeps an exact count from being rounded past.
			n := math.Round(j*float64(sizeA+sizeB)/(1+j)*1e6) / 1e6
			return min(int(round(n)), sizeA, sizeB)
		}
		s.setOverlap(shared(jaccard, math.Round), sizeA, sizeB)
		s.IntersectionLow, s.IntersectionHigh = known(shared(low, math.Floor)), known(shared(high, math.Ceil))
	}
	return s
}

func (r Rule) setJaccard(s *Score, jaccard float64) {
	s.Jaccard = known(jaccard)
	if k := recipe.KmerLength(r.Form.Recipe); k > 0 {
		s.ANI = known(identity(jaccard, k))
	}
}

func (s *Score) setOverlap(shared, sizeA, sizeB int) {
	s.Intersection = known(shared)
	s.SizeA, s.AInB = known(sizeA), known(float64(shared)/float64(sizeA))
	if sizeB > 0 {
		s.SizeB, s.BInA = known(sizeB), known(float64(shared)/float64(sizeB))
	}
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
			population := float64(best.Valid*r.Form.Length) / float64(compared)
			low, high := wilson(s.Distance.Value, independent(best.Valid, population))
			s.Low, s.High = known(low), known(high)
		}
	}
	// The threshold was set for exact distances, and the least of several rough ones
	// runs far lower. So a sample decides only if its whole interval does.
	if undecided := s.Low.Value <= r.Threshold && r.Threshold < s.High.Value; r.Threshold > 0 && !undecided {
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
		enough := t.Valid > 0 && t.Valid*r.Form.Length >= r.MinOverlap*compared
		switch {
		case enough && (!found || t.Differ*best.Valid < best.Differ*t.Valid):
			best, turns, found = t, turn, true
		case !found && t.Valid > best.Valid:
			best = t
		}
	}
	return best, turns, found
}
