package protocol

import (
	"context"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/record"
)

// hammingSteps compares each of Alice's vectors with all of Bob's, by package hamming.
type hammingSteps struct{ pairwise }

func (s parameters) vectors() hamming.Shape {
	return hamming.Shape{Form: s.Form, Rotations: s.Rotations}
}

func (hammingSteps) suits(s parameters) (bool, error) {
	if !s.whole(record.KindVector) {
		return false, nil
	}
	return true, s.vectors().Validate()
}

// A group operation takes about as long as 4 KiB of a table. Each position has a key
// and its points, which take the memory of two items.
func (hammingSteps) cost(p layout) cost {
	n, tables := float64(p.alice.records), p.pairs()*float64(p.vectors().TableBytes())
	return cost{
		held:  p.alice.items() + 2*int64(p.Form.Length),
		work:  n*float64(p.vectors().Pads()+p.Form.Length+3*callWork) + tables/4096,
		bytes: n*float64(p.Form.Length*len(hamming.Reply{})) + tables,
	}
}

func (hammingSteps) newAsker(s parameters) asker { return &hammingAsker{parameters: s.vectors()} }

type hammingAsker struct {
	parameters hamming.Shape
	queries    []*hamming.Query
}

func (a *hammingAsker) add(r record.Record) error {
	query, err := hamming.NewQuery(a.parameters, r.Vector)
	a.queries = append(a.queries, query)
	return err
}

func (a *hammingAsker) store(out *wire.Writer, i int) { out.Text(string(a.queries[i].Secret())) }

func (a *hammingAsker) restore(in *wire.Reader) error {
	secret, err := in.Text()
	if err != nil {
		return err
	}
	query, err := hamming.RestoreQuery(a.parameters, []byte(secret))
	a.queries = append(a.queries, query)
	return err
}

// Step 1: Alice sends a point for each position.

func (a *hammingAsker) send(ctx context.Context, s *sending) error {
	s.total = s.lists.items()
	for _, query := range a.queries {
		points := func() ([]hamming.Blinded, error) { return query.Points(ctx) }
		if err := s.batch.add(ctx, pointsJob(s.out, a.parameters.Form.Length, points)); err != nil {
			return err
		}
	}
	return nil
}

// Step 2: Bob returns each point under a key, and a table for each block of his vectors.

func (p hammingSteps) answer(ctx context.Context, q *answering) error {
	var queries [][]hamming.Blinded
	for range q.layout.alice.records {
		points, err := readPoints[hamming.Blinded](q.in, q.layout.Form.Length)
		if err != nil {
			return err
		}
		queries = append(queries, points)
	}
	if err := q.endAndBegin(); err != nil {
		return err
	}
	for _, points := range queries {
		if err := p.answerVector(ctx, q, points); err != nil {
			return err
		}
	}
	return nil
}

func (hammingSteps) answerVector(ctx context.Context, q *answering, points []hamming.Blinded) error {
	answer, replies, err := hamming.NewAnswer(ctx, q.layout.vectors(), points)
	if err != nil {
		return err
	}
	if err := writePoints(q.out, replies); err != nil {
		return err
	}
	send := func(p []byte) error {
		_, err := q.out.Write(p)
		return err
	}
	var vectors []*record.Vector
	for block := range slices.Chunk(q.records, q.layout.vectors().BlockSize()) {
		vectors = vectors[:0]
		for _, r := range block {
			vectors = append(vectors, r.Vector)
		}
		if err := answer.Table(ctx, vectors, send); err != nil {
			return err
		}
	}
	return q.out.Flush()
}

// Step 3: Alice sums her row of each position, which gives the counters.

func (a *hammingAsker) receive(ctx context.Context, r *receiving) error {
	r.total = r.layout.pairs()
	for i := range a.queries {
		if err := a.receiveVector(ctx, r, i); err != nil {
			return err
		}
	}
	return nil
}

func (a *hammingAsker) receiveVector(ctx context.Context, r *receiving, i int) error {
	replies, err := readPoints[hamming.Reply](r.in, r.layout.Form.Length)
	if err != nil {
		return err
	}
	opener, err := a.queries[i].Open(ctx, replies)
	if err != nil {
		return err
	}
	receive := func(p []byte) error {
		_, err := r.in.Read(p)
		return err
	}
	for start, size := 0, a.parameters.BlockSize(); start < r.terms.Records; start += size {
		count, turns := min(size, r.terms.Records-start), r.layout.turns()
		tallies, err := opener.Tallies(ctx, count, receive)
		if err != nil {
			return err
		}
		for n := range count {
			if err := r.emitTallies(i, start+n, tallies[n*turns:][:turns]); err != nil {
				return err
			}
		}
		r.advance(count)
	}
	return nil
}
