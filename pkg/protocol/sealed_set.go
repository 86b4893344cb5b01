package protocol

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// sealedSetSteps counts the shared items of each pair of sets, with Bob's noise if
// he adds any.
type sealedSetSteps struct{}

func (sealedSetSteps) suits(s shape) (bool, error) { return s.whole(record.KindSet), nil }

func (sealedSetSteps) outline(p plan) outline {
	var cells int64
	for _, size := range p.alice.sizes {
		cells += int64(sealed.Cells(size))
	}
	o := outlineLocks(p, cells)
	o.tells = tellsCount(p)
	if p.noise != nil {
		o.tells = fmt.Sprintf("how many items each pair of sets shares, give or take %d, and %s",
			p.noise.Margin(), tellsSizes)
	}
	o.tells += fmt.Sprintf("; if she has changed her program, the same for sets of up to %d items in all", cells)
	return o
}

// locksFor returns the number of locks for a pair with Bob's record j.
func (p plan) locksFor(j int) int { return p.bob.length(j) + p.dummies() }

func (p plan) dummies() int {
	if p.noise == nil {
		return 0
	}
	return p.noise.Dummies()
}

func (p plan) itemLocks() (locks float64, shape sealed.LockShape) {
	locks = p.hisItems() + p.pairs()*float64(p.dummies())
	return locks, sealed.NewLockShape(locks, 1)
}

// A lock takes about as long as three group operations, and decoding a cell a quarter of one.
func outlineLocks(p plan, cells int64) outline {
	locks, shape := p.itemLocks()
	return outline{held: cells, work: 3*locks + float64(cells)/4, bytes: locks * float64(shape.Size())}
}

func (sealedSetSteps) newAsker(shape) asker { return &sealedSetAsker{} }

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
			set.cells, err = q.receiveCiphertexts(sealed.Cells(q.plan.alice.length(i)))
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
	sealer, err := q.receiveKey()
	var hers []encryptedSet
	for i := 0; i < q.plan.alice.records && err == nil; i++ {
		var set encryptedSet
		set, err = receive(i)
		hers = append(hers, set)
	}
	if err == nil {
		err = q.endAndBegin()
	}
	_, shape := q.plan.itemLocks()
	// He decodes one of hers at a time, since that takes twice the memory.
	for i := 0; i < len(hers) && err == nil; i++ {
		var set *sealed.Set
		set, err = sealer.NewSet(ctx, hers[i].seed, hers[i].cells)
		hers[i] = encryptedSet{}
		for j := 0; j < len(q.records) && err == nil; j++ {
			pair := set.NewPair(listOf(q.records[j])(0, q.plan.bob.length(j)), q.plan.noise)
			err = eachRange(pair.Len(), sealed.Batch, func(lo, hi int) error {
				return q.reply(ctx, hi-lo, nil, func() []byte { return pair.Locks(lo, hi, shape.TagSize) })
			})
		}
	}
	return err
}

// Step 3: Alice counts the locks that open.

// A lockCounter is the asker of sets or whole sketches, but for step 1.
type lockCounter struct{ sealedKey }

func (a *lockCounter) receive(ctx context.Context, r *receiving) error {
	var shape sealed.LockShape
	r.total, shape = r.plan.itemLocks()
	open := func(locks []byte) ([]bool, error) { return a.key.Open(locks, shape) }
	return r.eachPair(func(i, j int) error {
		locks, count := r.plan.locksFor(j), 0
		return eachRange(locks, sealed.Batch, func(lo, hi int) error {
			use := func(opened []bool) error {
				count += countTrue(opened)
				if hi < locks {
					return nil
				}
				score, err := a.score(r, i, j, count)
				if err != nil {
					return err
				}
				return r.emitScore(i, j, score)
			}
			return unseal(ctx, r, a.key, opening[bool]{
				size: (hi - lo) * shape.Size(), weight: hi - lo, stride: shape.Size(), open: open, use: use,
			})
		})
	})
}

func (*lockCounter) score(r *receiving, i, j, count int) (similarity.Score, error) {
	if noise := r.plan.noise; noise != nil {
		sizeA, sizeB := r.sizes(i, j)
		return r.Rule().Noisy(count-noise.Dummies()/2, noise.Margin(), sizeA, sizeB), nil
	}
	return wholeLists{}.score(r, i, j, []int{count})
}

func countTrue(values []bool) (n int) {
	for _, v := range values {
		if v {
			n++
		}
	}
	return n
}
