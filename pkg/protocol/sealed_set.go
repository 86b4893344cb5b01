package protocol

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// sealedSetSteps counts the shared items of each pair of sets, with Bob's noise if
// he adds any.
type sealedSetSteps struct{ pairwise }

func (sealedSetSteps) suits(s parameters) (bool, error) { return s.whole(record.KindSet), nil }

func (sealedSetSteps) cost(p layout) cost {
	var cells int64
	for _, size := range p.alice.sizes {
		cells += int64(sealed.Cells(size))
	}
	o := costOfLocks(p, cells)
	o.cheating = fmt.Sprintf("the same for sets of up to %d items in all", cells)
	return o
}

// locksFor returns the number of locks for a pair with Bob's record j.
func (p layout) locksFor(j int) int { return p.bob.length(j) + p.dummies() }

func (p layout) dummies() int {
	if noise := p.sealed().noise(); noise != nil {
		return noise.Dummies()
	}
	return 0
}

func (p layout) itemLocks() (locks float64, lock sealed.LockShape) {
	locks = p.hisItems() + p.pairs()*float64(p.dummies())
	return locks, sealed.NewLockShape(locks, 1)
}

// A lock takes about as long as three group operations, and decoding a cell a quarter of one.
func costOfLocks(p layout, cells int64) cost {
	locks, lock := p.itemLocks()
	return cost{held: cells, work: 3*locks + float64(cells)/4 + callWork*(3*p.pairs()+float64(p.alice.records)), bytes: locks * float64(lock.Size())}
}

func (sealedSetSteps) newAsker(parameters) asker { return &sealedSetAsker{} }

type sealedSetAsker struct{ lockCounter }

// Step 1: Alice fills a table for each set, and sends its seed and its cells, encrypted.

func (a *sealedSetAsker) send(ctx context.Context, s *sending) error {
	sealer, err := a.sendKey(s)
	if err != nil {
		return err
	}
	for _, size := range s.lists.sizes {
		s.total += int64(sealed.Cells(size))
	}
	for i, r := range s.records {
		size := s.lists.length(i)
		table, err := sealed.NewTable(ctx, setList(r.Set)(0, size))
		if err != nil {
			return err
		}
		seed := job{deliver: func() error { _, err := s.out.Write(table.Seed[:]); return err }}
		if err := s.batch.add(ctx, seed); err != nil {
			return err
		}
		cells := func(lo, hi int) []sealed.Ciphertext { return sealer.EncryptCells(table, lo, hi) }
		if err := s.encrypt(ctx, sealed.Cells(size), cells); err != nil {
			return err
		}
	}
	return nil
}

// Step 2: for each pair Bob sends a lock for each of his items, and any dummies, shuffled.

func (sealedSetSteps) answer(ctx context.Context, q *answering) error {
	return q.answerWithLocks(ctx, func(i int) (set encryptedSet, err error) {
		set.seed = new(sealed.Seed)
		if _, err = q.in.Read(set.seed[:]); err == nil {
			set.cells, err = q.receiveCiphertexts(sealed.Cells(q.layout.alice.length(i)))
		}
		return set, err
	})
}

// An encryptedSet is one of Alice's sets, or with no seed a whole sketch, as it arrived.
type encryptedSet struct {
	seed  *sealed.Seed
	cells [][]sealed.Ciphertext
}

func (q *answering) answerWithLocks(ctx context.Context, receive func(i int) (encryptedSet, error)) error {
	sealer, hers, err := receiveSealed(q, receive)
	if err != nil {
		return err
	}
	// He decodes one of hers at a time, since that takes twice the memory.
	for i, encrypted := range hers {
		hers[i] = encryptedSet{}
		set, err := sealer.NewSet(ctx, encrypted.seed, encrypted.cells)
		if err != nil {
			return err
		}
		if err := q.sendLocks(ctx, set); err != nil {
			return err
		}
	}
	return nil
}

func (q *answering) sendLocks(ctx context.Context, hers *sealed.Set) error {
	_, lock := q.layout.itemLocks()
	for j, his := range q.records {
		pair := hers.NewPair(listOf(his)(0, q.layout.bob.length(j)), q.layout.sealed().noise())
		err := eachRange(pair.Len(), sealed.Batch, func(lo, hi int) error {
			return q.reply(ctx, hi-lo, nil, func() []byte { return pair.Locks(lo, hi, lock.TagSize) })
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Step 3: Alice counts the locks that open.

// A lockCounter is the asker of sets or whole sketches, but for step 1.
type lockCounter struct{ sealedKey }

func (a *lockCounter) receive(ctx context.Context, r *receiving) error {
	var lock sealed.LockShape
	r.total, lock = r.layout.itemLocks()
	open := func(locks []byte) ([]bool, error) { return a.key.Open(locks, lock) }
	return r.eachPair(func(i, j int) error {
		locks, count := r.layout.locksFor(j), 0
		return eachRange(locks, sealed.Batch, func(lo, hi int) error {
			use := func(opened []bool) error {
				count += countTrue(opened)
				if hi < locks {
					return nil
				}
				score, err := r.layout.sealed().scoreCount(r, i, j, count)
				if err != nil {
					return err
				}
				return r.emitScore(i, j, score)
			}
			return unseal(ctx, r, a.key, opening[bool]{
				size: (hi - lo) * lock.Size(), weight: hi - lo, stride: lock.Size(), open: open, use: use,
			})
		})
	})
}

func countTrue(values []bool) (n int) {
	for _, v := range values {
		if v {
			n++
		}
	}
	return n
}
