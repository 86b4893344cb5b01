package protocol

import (
	"context"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/record"
)

// pairwise is the family of the protocols that work on every pair of records.
type pairwise struct{}

func (pairwise) chosen(q Query, s parameters) (Protocols, error) {
	switch {
	case q.Sealed && (s.Sample != 0 || s.K != 0 || q.Items):
		return 0, errors.New("a sealed query cannot take a sample, draw a blind sketch or ask for items")
	case q.Items && !s.whole(record.KindSet):
		return 0, fault.WithHint(errors.New("only an exact query on sets can ask for the shared items"),
			"ask with the extractor's own records, without minhash")
	case q.Sealed:
		return Sealed, nil
	case q.Items:
		return Items, nil
	}
	return Unsealed, nil
}

func (pairwise) restoreQuery(q *Query, id Protocols) { q.Sealed, q.Items = id&Sealed != 0, id == Items }

func (pairwise) parts(record.Record) int { return 1 }

func (pairwise) declare(*Alice) error { return nil }

func (pairwise) extent(h hello) (extent, error) {
	return extent{guesses: int64(h.Records), perRecord: 1, listed: h.Query.Form.Kind == record.KindSet}, nil
}

func (pairwise) batch(p layout, n int) layout {
	p.alice.records, p.guesses = n, int64(n)
	if sizes := p.alice.sizes; len(sizes) > 0 {
		p.alice.sizes = slices.Repeat([]int{slices.Max(sizes)}, n)
	}
	return p
}

func (pairwise) writeDirectory(q *answering) error {
	if q.showsSizes() {
		for _, size := range q.layout.bob.sizes {
			q.out.Count(size)
		}
	}
	if q.config.RevealNames {
		for _, name := range q.names {
			q.out.Text(name)
		}
	}
	return q.out.Flush()
}

func (r *receiving) readDirectory() error {
	for j := 0; j < r.terms.Records && r.terms.Sizes; j++ {
		size, err := r.in.Count()
		if err != nil {
			return err
		}
		if size == 0 && r.layout.bob.fixed == 0 {
			return errors.New("it declares an empty set")
		}
		r.layout.bob.sizes = append(r.layout.bob.sizes, size)
	}
	for j := 0; j < r.terms.Records && r.terms.Names; j++ {
		name, err := r.in.Text()
		if err != nil {
			return err
		}
		r.names = append(r.names, name)
	}
	return nil
}

func (pairwise) deliver(_ context.Context, _ *Alice, _ emitter, talk func() error, _ func()) error {
	return talk()
}

func (pairwise) keep(ctx context.Context, r *receiving) error {
	r.alice.writeOwn(r.spooled)
	r.in.Tee(r.spooled)
	if err := r.readDirectory(); err != nil {
		return err
	}
	if r.layout.K > 0 { // her second round follows from his first
		return r.readRows(ctx)
	}
	r.total = r.layout.protocol.cost(r.layout).bytes
	return r.in.Drain(func(n int) error {
		if r.advance(n); r.done > 2*r.total+1<<20 {
			return errors.New("it holds more data than it declares")
		}
		return nil
	})
}
