package sealed

import (
	"iter"

	"github.com/espresso-psi/espresso/pkg/record"
)

// For a yes or a no, Bob sends in step 3, in place of the counter, a lock that
// accepts the counts that pass his threshold. There is a lock for each rotation,
// shuffled, and Alice opens them with [Key.Open].

// Verdicts returns, for each of a batch of his vectors, a lock on the
// counter that accepts shape.Tags counts, from least up.
func (v *Vector) Verdicts(his []Turned, least int, shape LockShape) []byte {
	w := acquire()
	defer w.release()
	v.counter.sum(w, v.form, his)
	newNumber(least).repeat(&w.other.d, len(his))
	w.e.d.Sub(&w.e.d, &w.other.d)
	return v.sealer.locks(w, shape)
}

// Turns yields each of his vectors at each turn from -rotations to +rotations.
func Turns(his []record.Record, rotations int) iter.Seq[Turned] {
	return turns(his, rotations, func([]int) {})
}

// ShuffledTurns is like Turns, with the turns of each vector in a fresh order, so
// that the place of a lock that opens does not say which passed.
func ShuffledTurns(his []record.Record, rotations int) iter.Seq[Turned] {
	shuffler := newShuffler()
	return turns(his, rotations, func(order []int) {
		shuffler.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	})
}

func turns(his []record.Record, rotations int, arrange func([]int)) iter.Seq[Turned] {
	return func(yield func(Turned) bool) {
		order := make([]int, 2*rotations+1)
		for i := range order {
			order[i] = i - rotations
		}
		for j := range his {
			arrange(order)
			for _, turn := range order {
				if !yield(Turned{his[j].Vector, turn}) {
					return
				}
			}
		}
	}
}
