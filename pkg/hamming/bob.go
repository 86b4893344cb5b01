package hamming

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/counters"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
)

// An Answer is Bob's side of the comparison with one vector of Alice's.
type Answer struct {
	shape      Shape
	keystreams []keystream // by position, then symbol
	block      uint64
	columns    columns
	benches    []bench
}

// NewAnswer begins step 2: it draws the keys, and returns the replies to points.
func NewAnswer(ctx context.Context, s Shape, points []Blinded) (*Answer, []Reply, error) {
	if err := s.Validate(); err != nil {
		return nil, nil, err
	}
	if len(points) != s.Form.Length {
		return nil, nil, fmt.Errorf("%d points for %d positions", len(points), s.Form.Length)
	}
	// Under one key for all positions, Alice could spend the reply for one of
	// them on a second row of another.
	keys, replies := make([]ristretto.Scalar, len(points)), make([]Reply, len(points))
	err := parallel.Chunks(ctx, len(points), grain, func(lo, hi int) error {
		for i := lo; i < hi; i++ {
			keys[i] = ristretto.RandomScalar()
		}
		if ristretto.Mul(replies[lo:hi], points[lo:hi], keys[lo:hi]...) != nil {
			return psica.ErrInvalidPoint
		}
		return nil
	})
	if err != nil {
		return nil, nil, err
	}
	keystreams, err := allPads(ctx, keys, s.symbols())
	return &Answer{shape: s, keystreams: keystreams, benches: make([]bench, parallel.Workers())}, replies, err
}

func allPads(ctx context.Context, keys []ristretto.Scalar, symbols int) ([]keystream, error) {
	keystreams := make([]keystream, len(keys)*symbols)
	return keystreams, parallel.Chunks(ctx, len(keystreams), grain, func(lo, hi int) error {
		items, itemKeys, elements := make([][]byte, hi-lo), make([]ristretto.Scalar, hi-lo), make([]keyed, hi-lo)
		for j := range items {
			i, x := (lo+j)/symbols, (lo+j)%symbols
			items[j], itemKeys[j] = item(i, x), keys[i]
		}
		ristretto.HashMul(elements, items, itemKeys...)
		for j := range items {
			keystreams[lo+j] = newKeystream(items[j], &elements[j])
		}
		return nil
	})
}

// Table finishes step 2 for Bob's next block of vectors. It passes the rows, and
// then M, to send in pieces, which are valid only during the call.
func (a *Answer) Table(ctx context.Context, vectors []*record.Vector, send func([]byte) error) error {
	if err := a.columns.load(a.shape, vectors); err != nil {
		return err
	}
	block, positions := a.block, a.shape.Form.Length
	a.block++
	size, stride := a.shape.rowBytes(len(vectors)), a.shape.stride(len(vectors))
	benches := a.benches[:min(len(a.benches), (positions+stride-1)/stride)]
	for i := range benches {
		benches[i].reset(size, min(stride, positions)*(a.shape.symbols()-1))
	}
	for start := 0; start < positions; start += stride * len(benches) {
		err := parallel.Each(ctx, len(benches), func(n int) error {
			b := &benches[n]
			b.rows = b.rows[:0]
			for i := start + n*stride; i < min(start+(n+1)*stride, positions); i++ {
				a.position(b, i, block, size)
			}
			return nil
		})
		for n := 0; n < len(benches) && err == nil; n++ {
			err = send(benches[n].rows)
		}
		if err != nil {
			return err
		}
	}
	for n := 1; n < len(benches); n++ {
		a.columns.width.Add(benches[0].sum, benches[n].sum)
	}
	return send(benches[0].sum[:size])
}

// position appends the rows T(i, x) to the bench, and adds m_i to its sum.
func (a *Answer) position(b *bench, i int, block uint64, size int) {
	w, symbols := a.columns.width, a.shape.symbols()
	keystreams := a.keystreams[i*symbols:][:symbols]

	keystreams[0].fill(b.m, block)
	a.columns.contribution(b.f, i, 0)
	w.Subtract(b.m, b.m, b.f)
	w.Add(b.sum, b.m)

	for x := 1; x < symbols; x++ {
		keystreams[x].fill(b.keystream, block)
		a.columns.contribution(b.f, i, x)
		end := len(b.rows)
		w.Add(b.f, b.m)
		w.Subtract(b.rows[end:end+len(b.m)], b.f, b.keystream)
		b.rows = b.rows[:end+size]
	}
}

// A bench is the memory in which one goroutine makes rows.
type bench struct {
	m, f, keystream, sum []byte
	rows                 []byte
}

func (b *bench) reset(size, rows int) {
	for _, list := range []*[]byte{&b.m, &b.f, &b.keystream, &b.sum} {
		*list = zeroed(*list, counters.Whole(size))
	}
	b.rows = zeroed(b.rows, rows*size)
}

// zeroed returns n zero bytes with a block to spare, in buf's memory if they fit.
// The spare one lets a list be written in whole blocks wherever it ends.
func zeroed(buf []byte, n int) []byte {
	if cap(buf) < n+counters.Block {
		return hugepages.Make[byte](n + counters.Block)[:n]
	}
	clear(buf[:n])
	return buf[:n]
}
