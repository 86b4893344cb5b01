package protocol

import (
	"context"
	"crypto/cipher"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// sealedVectorSteps gives, for each pair of vectors at each rotation, either its
// counter or a lock that opens if it passes Bob's threshold.
type sealedVectorSteps struct{}

func (sealedVectorSteps) suits(s shape) (bool, error) {
	if !s.whole(record.KindVector) {
		return false, nil
	}
	return true, sealed.CheckForm(s.Form)
}

// ciphertextsOf returns the number that Alice sends for a vector.
func ciphertextsOf(f record.Form) int { return f.Length * (sealed.Symbols(f) - 1) }

// tallyCounter returns the counter of a score, and the most that it can hold. It
// counts the positions that agree or, with masks, has two digits in base n + 1: those
// valid on both sides, and those of them that differ.
func tallyCounter(f record.Form) (w sealed.Weights, most int) {
	if f.Masked {
		return sealed.Weights{Valid: f.Length + 1, Differ: 1}, f.Length * (f.Length + 2)
	}
	return sealed.Weights{Valid: 1, Differ: -1}, f.Length
}

func tallyOf(f record.Form, counter int) similarity.Tally {
	if f.Masked {
		return similarity.Tally{Valid: counter / (f.Length + 1), Differ: counter % (f.Length + 1)}
	}
	return similarity.Tally{Valid: f.Length, Differ: f.Length - counter}
}

// A turnShape is the extent of what Bob sends for one of his vectors at one turn.
type turnShape struct {
	lock  sealed.LockShape // under yes/no, and else a bare point
	size  int              // in bytes
	batch int              // how many go into one job
}

func (p plan) turnShape() turnShape {
	if p.yesNo == nil {
		return turnShape{size: len(sealed.Ciphertext{}), batch: sealed.Batch}
	}
	lock := sealed.NewLockShape(p.pairs()*float64(p.turns()), p.yesNo.Tags)
	return turnShape{lock, lock.Size(), min(max(1<<16/lock.Tags&^7, 8), sealed.Batch)}
}

// weigh returns the weight of n turns in a batch, which bounds its memory too.
func (t turnShape) weigh(n int) int { return n * (1 + t.lock.Tags/256) }

// A lock takes about as long as three group operations, and one of those as 128
// positions of a counter or 16 tags. The menus for a vector take up to eight times
// the memory of its ciphertexts.
func (sealedVectorSteps) outline(p plan) outline {
	n, f, t := float64(p.alice.records), p.Form, p.turnShape()
	turns, symbols := p.pairs()*float64(p.turns()), f.Length*sealed.Symbols(f)
	o := outline{
		held:  max(int64(p.alice.records)*int64(ciphertextsOf(f)), 8*int64(symbols)),
		work:  n*3*float64(symbols) + turns*(1+float64(f.Length)/128),
		bytes: n*float64(sealed.GateSize(f)) + turns*float64(t.size),
		tells: tellsVectors(p),
	}
	if p.yesNo != nil {
		o.work += turns * (3 + float64(p.yesNo.Tags)/16)
		o.tells = fmt.Sprintf("only whether each pair passes your threshold of %v", p.yesNo.Threshold)
		if p.Rotations > 0 {
			o.tells += ", and at how many rotations"
		}
	}
	return o
}

func (sealedVectorSteps) newAsker(s shape) asker { return &sealedVectorAsker{form: s.Form} }

// She keeps her vectors, since she needs their bits to pass the gate.
type sealedVectorAsker struct {
	sealedKey
	form    record.Form
	vectors []*record.Vector
}

func (a *sealedVectorAsker) add(r record.Record) error {
	a.vectors = append(a.vectors, r.Vector)
	return a.sealedKey.add(r)
}

func (a *sealedVectorAsker) store(out *wire.Writer, i int) {
	a.sealedKey.store(out, i)
	data := slices.Clone(a.vectors[i].Symbols)
	for _, valid := range a.vectors[i].Mask {
		data = append(data, byte(countTrue([]bool{valid})))
	}
	out.Text(string(data))
}

func (a *sealedVectorAsker) restore(in *wire.Reader) error {
	if err := a.sealedKey.restore(in); err != nil {
		return err
	}
	data, err := in.Text()
	switch n := a.form.Length; {
	case err != nil:
		return err
	case len(data) != n*(1+sealed.Symbols(a.form)-a.form.Alphabet):
		return errors.New("it holds a vector of the wrong length")
	}
	v := &record.Vector{Alphabet: a.form.Alphabet, Symbols: []byte(data[:a.form.Length])}
	for _, valid := range []byte(data[a.form.Length:]) {
		v.Mask = append(v.Mask, valid != 0)
	}
	a.vectors = append(a.vectors, v)
	return nil
}

// Step 1: Alice sends a ciphertext for each position and each symbol above 0.

func (a *sealedVectorAsker) send(ctx context.Context, s *sending) error {
	sealer, err := a.sendKey(s)
	s.total = int64(len(a.vectors)) * int64(ciphertextsOf(a.form))
	for i := 0; i < len(a.vectors) && err == nil; i++ {
		err = s.encrypt(ctx, ciphertextsOf(a.form), func(lo, hi int) []sealed.Ciphertext {
			return sealer.EncryptVector(a.form, a.vectors[i], lo, hi)
		})
	}
	return err
}

// Steps 2 and 3: for each of her vectors Bob sends the gate and then, under its
// cipher, the counter or the lock of each of his vectors at each turn.

func (p sealedVectorSteps) answer(ctx context.Context, q *answering) error {
	sealer, err := q.receiveKey()
	var hers [][][]sealed.Ciphertext
	for i := 0; i < q.plan.alice.records && err == nil; i++ {
		var pieces [][]sealed.Ciphertext
		pieces, err = q.receiveCiphertexts(ciphertextsOf(q.plan.Form))
		hers = append(hers, pieces)
	}
	if err == nil {
		err = q.endAndBegin()
	}
	for i := 0; i < len(hers) && err == nil; i++ {
		err = p.answerVector(ctx, q, sealer, slices.Concat(hers[i]...))
	}
	return err
}

func (sealedVectorSteps) answerVector(ctx context.Context, q *answering, s *sealed.Sealer, hers []sealed.Ciphertext) error {
	t, turns, answer := q.plan.turnShape(), sealed.Turns, (*sealed.Vector).Counters
	weights, _ := tallyCounter(q.plan.Form)
	if q.plan.yesNo != nil {
		weights, turns = sealed.Weights{Valid: q.decision.PerValid, Differ: q.decision.PerDiffer}, sealed.ShuffledTurns
		answer = func(v *sealed.Vector, his []sealed.Turned) []byte { return v.Verdicts(his, q.decision.Least, t.lock) }
	}
	v, gate, c, err := s.NewVector(ctx, q.plan.Form, hers, weights)
	if err != nil {
		return err
	}
	// The gate leaves at once, so that she can work on it while he sums.
	if _, err := q.out.Write(gate); err != nil {
		return err
	}
	if err := q.out.Flush(); err != nil {
		return err
	}
	for his := range chunks(turns(q.records, q.plan.Rotations), t.batch) {
		if err := q.reply(ctx, t.weigh(len(his)), c, func() []byte { return answer(v, his) }); err != nil {
			return err
		}
	}
	return q.batch.flush(ctx)
}

// chunks yields the values of seq in new slices of the given size, and then any rest.
func chunks[V any](seq iter.Seq[V], size int) iter.Seq[[]V] {
	return func(yield func([]V) bool) {
		var chunk []V
		for v := range seq {
			if chunk == nil {
				chunk = make([]V, 0, size)
			}
			chunk = append(chunk, v)
			if len(chunk) < size {
				continue
			}
			if !yield(chunk) {
				return
			}
			chunk = nil
		}
		if chunk != nil {
			yield(chunk)
		}
	}
}

// Steps 2 and 4: Alice passes the gate, and decrypts the counters or tries the locks.

func (a *sealedVectorAsker) receive(ctx context.Context, r *receiving) error {
	t := r.plan.turnShape()
	r.total = r.plan.pairs() * float64(t.weigh(r.plan.turns()))
	var counts *sealed.Counts
	if r.plan.yesNo == nil {
		_, most := tallyCounter(a.form)
		counts = sealed.NewCounts(most, r.plan.pairs()*float64(r.plan.turns()))
	}
	gate := make([]byte, sealed.GateSize(a.form))
	for i, v := range a.vectors {
		if err := r.readSealed(gate); err != nil {
			return err
		}
		c, err := a.key.PassGate(ctx, a.form, v, gate)
		r.spoil(err)
		if r.plan.yesNo != nil {
			open := func(locks []byte) ([]bool, error) { return a.key.Open(locks, t.lock) }
			err = receiveTurns(ctx, r, a.key, c, open, func(j int, opened []bool) error {
				match := similarity.Maybe[bool]{Value: slices.Contains(opened, true), Known: true}
				return r.emitScore(i, j, similarity.Score{Method: similarity.YesNo, Match: match})
			})
		} else {
			open := func(counters []byte) ([]int, error) { return a.key.Decrypt(counters, counts) }
			err = receiveTurns(ctx, r, a.key, c, open, func(j int, counters []int) error {
				return a.emitTallies(r, i, j, counters)
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// receiveTurns reads what Bob sends for one of her vectors, and passes to emit
// the value of each turn, for each of his.
func receiveTurns[T bool | int](
	ctx context.Context, r *receiving, key *sealed.Key, c cipher.Stream,
	open func([]byte) ([]T, error), emit func(j int, values []T) error,
) error {
	var waiting []T
	t, each, j := r.plan.turnShape(), r.plan.turns(), 0
	use := func(opened []T) error {
		waiting = append(waiting, opened...)
		for ; len(waiting) >= each; waiting, j = waiting[each:], j+1 {
			if err := emit(j, waiting[:each]); err != nil {
				return err
			}
		}
		return nil
	}
	return eachRange(r.terms.Records*r.plan.turns(), t.batch, func(lo, hi int) error {
		return unseal(ctx, r, key, opening[T]{(hi - lo) * t.size, t.weigh(hi - lo), t.lock.Size(), c, open, use})
	})
}

func (a *sealedVectorAsker) emitTallies(r *receiving, i, j int, counters []int) error {
	tallies := make([]similarity.Tally, r.plan.turns())
	for turn := range tallies {
		t := tallyOf(a.form, counters[turn])
		if t.Differ > t.Valid {
			return sealed.ErrSpoiled
		}
		tallies[turn] = t
	}
	sizeA, sizeB := r.sizes(i, j)
	return r.emitScore(i, j, r.Rule().Vectors(tallies, sizeA, sizeB))
}
