package similarity

import (
	"math/bits"

	"github.com/espresso-psi/espresso/pkg/record"
)

// planes is a vector, 64 positions at a time: a word of the mask, and then a
// word for each bit of the symbols.
type planes []uint64

func (r Rule) vectorScorer(b []record.Record, decision *Decision) scorer {
	depth := bits.Len(uint(r.Form.Alphabet - 1))
	// pack moves the given positions of v to where they face the other vector.
	pack := func(v *record.Vector, positions []int, turns int) planes {
		packed := make(planes, (r.Form.Length+63)/64*(1+depth))
		for _, p := range positions {
			if v.Mask != nil && !v.Mask[p] {
				continue
			}
			to := r.Form.Turn(p, turns)
			words, bit := packed[to/64*(1+depth):], uint(to%64)
			words[0] |= 1 << bit
			for d := range depth {
				words[1+d] |= uint64(v.Symbols[p]>>d&1) << bit
			}
		}
		return packed
	}
	all, chosen := Rule{Form: r.Form}.Positions(), r.Positions()
	packed := make([]planes, len(b))
	for j, rec := range b {
		packed[j] = pack(rec.Vector, all, 0)
	}
	return func(a record.Record) func(int) Score {
		turned := make([]planes, 2*r.Rotations+1)
		for i := range turned {
			turned[i] = pack(a.Vector, chosen, i-r.Rotations)
		}
		return func(j int) Score {
			tallies := make([]Tally, 0, 32)
			for _, p := range turned {
				tallies = append(tallies, tally(p, packed[j], depth))
			}
			if decision != nil {
				return decision.decide(tallies)
			}
			return r.Vectors(tallies, a.Size(), b[j].Size())
		}
	}
}

func tally(a, b planes, depth int) (t Tally) {
	for w := 0; w < len(a); w += 1 + depth {
		var differ uint64
		for d := 1; d <= depth; d++ {
			differ |= a[w+d] ^ b[w+d]
		}
		valid := a[w] & b[w]
		t.Valid += bits.OnesCount64(valid)
		t.Differ += bits.OnesCount64(valid & differ)
	}
	return t
}
