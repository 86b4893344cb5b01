package hamming

import (
	"context"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// ErrImpossible reports a table whose totals no vectors can have.
var ErrImpossible = errors.New("the counters are out of range")

// A Query is Alice's side of the comparison, for one vector and one answer.
type Query struct {
	shape   Shape
	r       ristretto.Scalar
	symbols []uint16
}

// NewQuery draws a key for v.
func NewQuery(s Shape, v *record.Vector) (*Query, error) {
	if err := errors.Join(s.Validate(), s.check(v)); err != nil {
		return nil, err
	}
	q := &Query{shape: s, r: ristretto.RandomScalar(), symbols: make([]uint16, len(v.Symbols))}
	for i, x := range v.Symbols {
		q.symbols[i] = uint16(x)
	}
	for i, valid := range v.Mask {
		q.symbols[i] = uint16(subtle.ConstantTimeSelect(int(bit(valid)), int(q.symbols[i]), v.Alphabet))
	}
	return q, nil
}

// Secret returns the key and the vector, for Alice to store until the answer comes.
func (q *Query) Secret() []byte {
	r := q.r.Bytes()
	secret := r[:]
	for _, x := range q.symbols {
		secret = binary.BigEndian.AppendUint16(secret, x)
	}
	return secret
}

// RestoreQuery returns the query with the given Secret.
func RestoreQuery(s Shape, secret []byte) (*Query, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if len(secret) != ristretto.Size+2*s.Form.Length {
		return nil, fmt.Errorf("not the secret of a %s", s.Form)
	}
	r, err := ristretto.ParseScalar([ristretto.Size]byte(secret))
	if err != nil {
		return nil, err
	}
	q := &Query{shape: s, r: r, symbols: make([]uint16, s.Form.Length)}
	for i := range q.symbols {
		q.symbols[i] = binary.BigEndian.Uint16(secret[ristretto.Size+2*i:])
	}
	return q, nil
}

func (q *Query) items(lo, hi int) [][]byte {
	items := make([][]byte, hi-lo)
	for j := range items {
		items[j] = item(lo+j, int(q.symbols[lo+j]))
	}
	return items
}

// Points is step 1.
func (q *Query) Points(ctx context.Context) ([]Blinded, error) {
	points := make([]Blinded, len(q.symbols))
	return points, parallel.Chunks(ctx, len(points), grain, func(lo, hi int) error {
		ristretto.HashMul(points[lo:hi], q.items(lo, hi), q.r)
		return nil
	})
}

// An Opener holds the one keystream of each position that Alice can compute.
type Opener struct {
	query      *Query
	keystreams []keystream
	block      uint64
	benches    []bench
	rows       []byte
}

// Open begins step 3, with Bob's replies.
func (q *Query) Open(ctx context.Context, replies []Reply) (*Opener, error) {
	if len(replies) != len(q.symbols) {
		return nil, fmt.Errorf("%d replies for %d positions", len(replies), len(q.symbols))
	}
	o := &Opener{query: q, keystreams: make([]keystream, len(replies)), benches: make([]bench, parallel.Workers())}
	inverse := q.r.Inverse()
	return o, parallel.Chunks(ctx, len(replies), grain, func(lo, hi int) error {
		elements := make([]keyed, hi-lo)
		if ristretto.Mul(elements, replies[lo:hi], inverse) != nil {
			return psica.ErrInvalidPoint
		}
		for j, item := range q.items(lo, hi) {
			o.keystreams[lo+j] = newKeystream(item, &elements[j])
		}
		return nil
	})
}

// Tallies finishes step 3 for Bob's next block, of n vectors. It calls receive to
// fill each next piece of the table, and returns the tallies of one vector after
// another, each at every turn from -Rotations to +Rotations.
func (o *Opener) Tallies(ctx context.Context, n int, receive func([]byte) error) ([]similarity.Tally, error) {
	s := o.query.shape
	if n < 1 || n > s.BlockSize() {
		return nil, fmt.Errorf("a block holds from 1 to %d vectors, not %d", s.BlockSize(), n)
	}
	block, positions := o.block, s.Form.Length
	o.block++
	size, stride := s.rowBytes(n), s.stride(n)
	perPosition := size * (s.symbols() - 1)
	benches := o.benches[:min(len(o.benches), (positions+stride-1)/stride)]
	for i := range benches {
		benches[i].reset(size, 0)
	}
	round := min(stride*len(benches), positions)
	o.rows = zeroed(o.rows, round*perPosition)
	for start := 0; start < positions; start += round {
		count := min(round, positions-start)
		if err := receive(o.rows[:count*perPosition]); err != nil {
			return nil, err
		}
		err := parallel.Chunks(ctx, count, stride, func(lo, hi int) error {
			for j := lo; j < hi; j++ {
				o.position(&benches[lo/stride], start+j, block, o.rows[j*perPosition:], size)
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	total := &benches[0]
	for _, b := range benches[1:] {
		s.width().Add(total.sum, b.sum)
	}
	if err := receive(total.m[:size]); err != nil {
		return nil, err
	}
	s.width().Subtract(total.sum, total.sum, total.m)
	return s.tallies(total.sum, n)
}

// position adds P(i, x_i) + T(i, x_i) to the bench's sum. It reads every row, so
// that no address depends on x_i.
func (o *Opener) position(b *bench, i int, block uint64, rows []byte, size int) {
	s := &o.query.shape
	w := s.width()
	o.keystreams[i].fill(b.keystream, block)
	w.Add(b.sum, b.keystream)
	for x := 1; x < s.symbols(); x++ {
		w.AddIf(b.sum, rows[(x-1)*size:], subtle.ConstantTimeEq(int32(x), int32(o.query.symbols[i])))
	}
}

// tallies reads the counters of n vectors.
func (s Shape) tallies(counters []byte, n int) ([]similarity.Tally, error) {
	w, turns, kinds := s.width(), s.turns(), s.kinds()
	all := make([]similarity.Tally, 0, n*turns)
	for j := range n {
		for turn := range turns {
			t := similarity.Tally{Valid: s.Form.Length, Differ: w.At(counters, turn*kinds*n+j)}
			if s.Form.Masked {
				t.Valid = w.At(counters, (turn*kinds+1)*n+j)
			}
			if t.Differ > t.Valid || t.Valid > s.Form.Length {
				return nil, ErrImpossible
			}
			all = append(all, t)
		}
	}
	return all, nil
}
