package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// sealedSketchSteps counts the values that agree in each pair of whole sketches. It
// is sealedSetSteps with no table: cell i holds H(i, value i).
type sealedSketchSteps struct{}

func (sealedSketchSteps) suits(s shape) (bool, error) { return s.whole(record.KindSketch), nil }

func (sealedSketchSteps) outline(p plan) outline {
	o := outlineLocks(p, p.alice.items())
	o.tells = tellsCount(p)
	return o
}

func (sealedSketchSteps) newAsker(shape) asker { return &sealedSketchAsker{} }

// Step 3, her count, is that of sets.
type sealedSketchAsker struct{ lockCounter }

// Step 1: Alice sends each cell, encrypted.

func (a *sealedSketchAsker) send(ctx context.Context, s *sending) error {
	sealer, err := a.sendKey(s)
	s.total = s.lists.items()
	for i := 0; i < len(s.records) && err == nil; i++ {
		items := listOf(s.records[i])
		err = s.encrypt(ctx, s.lists.fixed,
			func(lo, hi int) []sealed.Ciphertext { return sealer.EncryptItems(items(lo, hi)) })
	}
	return err
}

// Step 2: for each pair Bob sends a lock for each position, shuffled.

func (sealedSketchSteps) answer(ctx context.Context, q *answering) error {
	return q.answerWithLocks(ctx, func(int) (set encryptedSet, err error) {
		set.cells, err = q.receiveCiphertexts(q.plan.Form.Length)
		return set, err
	})
}
