package protocol

import (
	"context"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/record"
)

// hammingSteps compares each of Alice's vectors with all of Bob's, by package hamming.
type hammingSteps struct{}

func (s shape) vectors() hamming.Shape { return hamming.Shape{Form: s.Form, Rotations: s.Rotations} }

func (hammingSteps) suits(s shape) (bool, error) {
	if !s.whole(record.KindVector) {
		return false, nil
	}
	return true, s.vectors().Validate()
}

// A group operation takes about as long as 4 KiB of a table.
func (hammingSteps) outline(p plan) outline {
	n, tables := float64(p.alice.records), p.pairs()*float64(p.vectors().TableBytes())
	return outline{
		held:  p.alice.items(),
		work:  n*float64(p.vectors().Pads()+p.Form.Length) + tables/4096,
		bytes: n*float64(p.Form.Length*len(hamming.Reply{})) + tables,
		tells: tellsVectors(p),
	}
}

const tellsTallies = "for each pair and each rotation, how many positions are valid on both sides and how many differ"

func tellsVectors(p plan) string {
	switch {
	case p.Form.Bits() > 0:
		return tellsCount(p)
	case p.Form.Masked:
		return tellsTallies + "; with a chosen mask, that reads single positions of your vectors"
	}
	return "for each pair and each rotation, how many positions differ; enough chosen vectors read yours"
}

func (hammingSteps) newAsker(s shape) asker { return &hammingAsker{shape: s.vectors()} }

type hammingAsker struct {
	shape   hamming.Shape
	queries []*hamming.Query
}

func (a *hammingAsker) add(r record.Record) error {
	query, err := hamming.NewQuery(a.shape, r.Vector)
	a.queries = append(a.queries, query)
	return err
}

func (a *hammingAsker) store(out *wire.Writer, i int) { out.Text(string(a.queries[i].Secret())) }

func (a *hammingAsker) restore(in *wire.Reader) error {
	secret, err := in.Text()
	if err != nil {
		return err
	}
	query, err := hamming.RestoreQuery(a.shape, []byte(secret))
	a.queries = append(a.queries, query)
	return err
}

// Step 1: Alice sends a point for each position.

func (a *hammingAsker) send(ctx context.Context, s *sending) error {
	s.total = s.lists.items()
	for _, query := range a.queries {
		points := func() ([]hamming.Blinded, error) { return query.Points(ctx) }
		if err := s.batch.add(ctx, pointsJob(s.out, a.shape.Form.Length, points)); err != nil {
			return err
		}
	}
	return nil
}

// Step 2: Bob returns each point under a key, and a table for each block of his vectors.

func (p hammingSteps) answer(ctx context.Context, q *answering) error {
	var queries [][]hamming.Blinded
	for range q.plan.alice.records {
		points, err := readPoints[hamming.Blinded](q.in, q.plan.Form.Length)
		if err != nil {
			return err
		}
		queries = append(queries, points)
	}
	err := q.endAndBegin()
	for i := 0; i < len(queries) && err == nil; i++ {
		err = p.answerVector(ctx, q, queries[i])
	}
	return err
}

func (hammingSteps) answerVector(ctx context.Context, q *answering, points []hamming.Blinded) error {
	answer, replies, err := hamming.NewAnswer(ctx, q.plan.vectors(), points)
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
	for block := range slices.Chunk(q.records, q.plan.vectors().BlockSize()) {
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
	r.total = r.plan.pairs()
	for i := range a.queries {
		if err := a.receiveVector(ctx, r, i); err != nil {
			return err
		}
	}
	return nil
}

func (a *hammingAsker) receiveVector(ctx context.Context, r *receiving, i int) error {
	replies, err := readPoints[hamming.Reply](r.in, r.plan.Form.Length)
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
	for start, size := 0, a.shape.BlockSize(); start < r.terms.Records; start += size {
		count, turns := min(size, r.terms.Records-start), r.plan.turns()
		tallies, err := opener.Tallies(ctx, count, receive)
		for n := 0; n < count && err == nil; n++ {
			sizeA, sizeB := r.sizes(i, start+n)
			err = r.emitScore(i, start+n, r.Rule().Vectors(tallies[n*turns:][:turns], sizeA, sizeB))
		}
		if err != nil {
			return err
		}
		r.advance(count)
	}
	return nil
}
