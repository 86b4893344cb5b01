package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// sealedSketchSteps counts the values that agree in each pair of whole sketches. It
// is sealedSetSteps with no table: cell i holds H(i, value i).
type sealedSketchSteps struct{ pairwise }

func (sealedSketchSteps) suits(s parameters) (bool, error) { return s.whole(record.KindSketch), nil }

func (sealedSketchSteps) cost(p layout) cost { return costOfLocks(p, p.alice.items()) }

func (sealedSketchSteps) newAsker(parameters) asker { return &sealedSketchAsker{} }

// Step 3, her count, is that of sets.
type sealedSketchAsker struct{ lockCounter }

// Step 1: Alice sends each cell, encrypted.

func (a *sealedSketchAsker) send(ctx context.Context, s *sending) error {
	sealer, err := a.sendKey(s)
	if err != nil {
		return err
	}
	s.total = s.lists.items()
	for _, r := range s.records {
		items := listOf(r)
		cells := func(lo, hi int) []sealed.Ciphertext { return sealer.EncryptItems(items(lo, hi)) }
		if err := s.encrypt(ctx, s.lists.fixed, cells); err != nil {
			return err
		}
	}
	return nil
}

// Step 2: for each pair Bob sends a lock for each position, shuffled.

func (sealedSketchSteps) answer(ctx context.Context, q *answering) error {
	return q.answerWithLocks(ctx, func(int) (set encryptedSet, err error) {
		set.cells, err = q.receiveCiphertexts(q.layout.Form.Length)
		return set, err
	})
}
