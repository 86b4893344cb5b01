package protocol

import (
	"context"
	"crypto/cipher"
	"errors"
	"iter"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// sealedVectorSteps gives, for each pair of vectors at each rotation, what the answer
// makes of its sum.
type sealedVectorSteps struct{ pairwise }

func (sealedVectorSteps) suits(s parameters) (bool, error) {
	if !s.whole(record.KindVector) {
		return false, nil
	}
	return true, sealed.CheckForm(s.Form)
}

// ciphertextsOf returns the number that Alice sends for a vector.
func ciphertextsOf(f record.Form) int { return f.Length * (sealed.Symbols(f) - 1) }

// A turnExtent is that of what Bob sends for one of his vectors at one turn.
type turnExtent struct {
	lock      sealed.LockShape // the zero value for a bare point
	size      int              // in bytes
	batch     int              // how many go into one job
	extraWork float64          // in group operations, beyond the counter
}

// A turnMaker says how Bob sums a pair, in what order he takes its turns, and what
// he makes of the sums.
type turnMaker struct {
	weights sealed.Weights
	order   func(his []record.Record, rotations int) iter.Seq[sealed.Turned]
	make    func(v *sealed.Vector, his []sealed.Turned) []byte
}

// A turnReader reads all the turns for her vector i, through the cipher, and emits their rows.
type turnReader func(i int, c cipher.Stream) error

// weigh returns the weight of n turns in a batch, which bounds its memory too.
func (t turnExtent) weigh(n int) int { return n * (1 + t.lock.Tags/256) }

// A group operation takes about as long as 128 positions of a counter. The menus for
// a vector take up to eight times the memory of its ciphertexts.
func (sealedVectorSteps) cost(p layout) cost {
	n, f := float64(p.alice.records), p.Form
	turns, turn := p.pairs()*float64(p.turns()), p.sealed().turnExtent(p)
	symbols := f.Length * sealed.Symbols(f)
	return cost{
		held:  int64(p.alice.records)*int64(ciphertextsOf(f)) + 8*int64(symbols),
		work:  n*(3*float64(symbols)+12*callWork) + turns*(1+float64(f.Length)/128+turn.extraWork),
		bytes: n*float64(sealed.GateSize(f)) + turns*float64(turn.size),
	}
}

func (sealedVectorSteps) newAsker(s parameters) asker { return &sealedVectorAsker{form: s.Form} }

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
	switch {
	case err != nil:
		return err
	case len(data) != a.form.Length*(1+sealed.Symbols(a.form)-a.form.Alphabet):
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
	if err != nil {
		return err
	}
	s.total = int64(len(a.vectors)) * int64(ciphertextsOf(a.form))
	for _, v := range a.vectors {
		encrypted := func(lo, hi int) []sealed.Ciphertext { return sealer.EncryptVector(a.form, v, lo, hi) }
		if err := s.encrypt(ctx, ciphertextsOf(a.form), encrypted); err != nil {
			return err
		}
	}
	return nil
}

// Steps 2 and 3: for each of her vectors Bob sends the gate and then, under its
// cipher, the counter or the lock of each of his vectors at each turn.

func (p sealedVectorSteps) answer(ctx context.Context, q *answering) error {
	sealer, hers, err := receiveSealed(q, func(int) ([][]sealed.Ciphertext, error) {
		return q.receiveCiphertexts(ciphertextsOf(q.layout.Form))
	})
	if err != nil {
		return err
	}
	for _, pieces := range hers {
		if err := p.answerVector(ctx, q, sealer, slices.Concat(pieces...)); err != nil {
			return err
		}
	}
	return nil
}

func (sealedVectorSteps) answerVector(ctx context.Context, q *answering, s *sealed.Sealer, hers []sealed.Ciphertext) error {
	t, maker := q.layout.sealed().turnExtent(q.layout), q.layout.sealed().turnMaker(q.layout)
	v, gate, c, err := s.NewVector(ctx, q.layout.Form, hers, maker.weights)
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
	for his := range chunks(maker.order(q.records, q.layout.Rotations), t.batch) {
		if err := q.reply(ctx, t.weigh(len(his)), c, func() []byte { return maker.make(v, his) }); err != nil {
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
	r.total = r.layout.pairs() * float64(r.layout.sealed().turnExtent(r.layout).weigh(r.layout.turns()))
	readTurns := r.layout.sealed().turnReader(ctx, r, a.key)
	gate := make([]byte, sealed.GateSize(a.form))
	for i, v := range a.vectors {
		if err := r.readSealed(gate); err != nil {
			return err
		}
		c, err := a.key.PassGate(ctx, a.form, v, gate)
		r.spoil(err)
		if err := readTurns(i, c); err != nil {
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
	t, each := r.layout.sealed().turnExtent(r.layout), r.layout.turns()
	j := 0
	use := func(opened []T) error {
		waiting = append(waiting, opened...)
		for ; len(waiting) >= each; waiting, j = waiting[each:], j+1 {
			if err := emit(j, waiting[:each]); err != nil {
				return err
			}
		}
		return nil
	}
	return eachRange(r.terms.Records*r.layout.turns(), t.batch, func(lo, hi int) error {
		return unseal(ctx, r, key, opening[T]{
			size: (hi - lo) * t.size, weight: t.weigh(hi - lo), stride: t.lock.Size(), cipher: c, open: open, use: use,
		})
	})
}
