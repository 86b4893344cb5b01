package protocol

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// sampleSteps runs PSI-CA on some positions of vectors, at each turn of Bob's.
type sampleSteps struct{ pairwise }

func (sampleSteps) suits(s parameters) (bool, error) { return s.Sample != 0 && s.K == 0, nil }

func (sampleSteps) cost(p layout) cost {
	o := costOfExchanges(p, sampleLists{parameters: p.parameters})
	o.cheating = "which of them agree"
	return o
}

func (sampleSteps) listing(s parameters) listing { return sampleLists{s, s.rule().Positions()} }

func (p sampleSteps) newAsker(s parameters) asker { return &exchanger{listing: p.listing(s)} }

func (p sampleSteps) answer(ctx context.Context, q *answering) error {
	return q.answerLists(ctx, p.listing(q.layout.parameters))
}

// The runs of a sample.
const (
	agreeRun = 0 // on (position, symbol)
	validRun = 1 // on (position, "valid"), if there are masks
)

type sampleLists struct {
	parameters
	positions []int
}

func (l sampleLists) runs() int {
	if l.Form.Masked {
		return 2
	}
	return 1
}

func (l sampleLists) perPair() int { return l.runs() * l.turns() }

func (l sampleLists) hers(r record.Record, run int) list { return l.list(r.Vector, 0, run) }

func (l sampleLists) his(r record.Record, exchange int) list {
	return l.list(r.Vector, exchange/l.runs()-l.Rotations, exchange%l.runs())
}

// list makes a masked position a random item, so that its length says nothing of the mask.
func (l sampleLists) list(v *record.Vector, turns, run int) list {
	const validSymbol = 256
	return fixedWidth(fillerSize, func(item []byte, i int) {
		position := l.positions[i]
		at := l.Form.Turn(position, turns)
		symbol := uint16(v.Symbols[at])
		if run == validRun {
			symbol = validSymbol
		}
		binary.BigEndian.PutUint32(item, uint32(position))
		binary.BigEndian.PutUint16(item[4:], symbol)
		if v.Mask != nil {
			var filler [fillerSize]byte
			rand.Read(filler[:])
			masked := 1
			if v.Mask[at] {
				masked = 0 // a move, not a branch
			}
			subtle.ConstantTimeCopy(masked, item, filler[:])
		}
	})
}

func (l sampleLists) score(r *receiving, i, j int, matches []int) (similarity.Score, error) {
	var tallies []similarity.Tally
	for turn := range slices.Chunk(matches, l.runs()) {
		valid := l.Sample
		if len(turn) > validRun {
			valid = turn[validRun]
		}
		if turn[agreeRun] > valid {
			return similarity.Score{}, errors.New("more positions agree than are valid")
		}
		tallies = append(tallies, similarity.Tally{Valid: valid, Differ: valid - turn[agreeRun]})
	}
	sizeA, sizeB := r.sizes(i, j)
	return r.alice.Rule().Vectors(tallies, sizeA, sizeB), nil
}
