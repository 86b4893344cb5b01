package protocol

import (
	"context"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// blindSteps hides from Alice which of her items a sketch holds. In a first round
// she gets the tags of her whole set, shuffled, under a fresh key of Bob's. Both
// sides then sketch tags in place of items, and run PSI-CA on the sketches.
type blindSteps struct{ pairwise }

func (blindSteps) suits(s parameters) (bool, error) {
	switch {
	case s.K == 0 || s.Sample != 0 || s.Seed != 0:
		return false, nil
	case s.Form.Kind != record.KindSet:
		return true, fmt.Errorf("a blind sketch is drawn from a set, not from a %s", s.Form)
	case s.K < 0 || s.K > record.MaxLength:
		return true, fmt.Errorf("a blind sketch's length is %d, not from 1 to %d", s.K, record.MaxLength)
	}
	return true, nil
}

func (blindSteps) cost(p layout) cost {
	o, first := costOfExchanges(p, blindLists{}), p.declared().items()
	o.held = max(o.held, first)
	o.earlier = float64(first) + float64(p.alice.records)*float64(p.stored)*(1+float64(p.K)/multiSteps)
	o.bytes += float64(first) * float64(len(psica.Reply{}))
	o.cheating = "which of her sampled items you hold"
	return o
}

// blindLists are those of the second round.
type blindLists struct{ wholeLists }

func (l blindLists) score(r *receiving, i, j int, matches []int) (similarity.Score, error) {
	score, err := l.wholeLists.score(r, i, j, matches)
	score.Method = similarity.Blind
	return score, err
}

func (blindSteps) newAsker(parameters) asker {
	return &blindAsker{exchanger: exchanger{listing: blindLists{}}, sketches: make(chan [][]uint64, 1)}
}

// A blindAsker is stored only with its response, since the two rounds need one connection.
type blindAsker struct {
	exchanger
	firstKeys []*psica.AliceKey
	sketches  chan [][]uint64 // from the reader of the response to the writer of the request
}

func (a *blindAsker) add(r record.Record) error {
	a.firstKeys = append(a.firstKeys, psica.NewAliceKey())
	return a.exchanger.add(r)
}

func (a *blindAsker) store(out *wire.Writer, i int) {
	writeSecret(out, a.firstKeys[i].Secret())
	a.exchanger.store(out, i)
}

func (a *blindAsker) restore(in *wire.Reader) error {
	key, err := readSecret(in, psica.RestoreAliceKey)
	if err != nil {
		return err
	}
	a.firstKeys = append(a.firstKeys, key)
	return a.exchanger.restore(in)
}

// Step 1: Alice blinds each of her sets and waits. Step 4: she blinds her sketches.

func (a *blindAsker) send(ctx context.Context, s *sending) error {
	s.total = side{sizes: s.lists.sizes}.items()
	for i, r := range s.records {
		if err := s.blind(ctx, a.firstKeys[i], setList(r.Set), r.Size()); err != nil {
			return err
		}
	}
	if err := s.batch.flush(ctx); err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case sketches := <-a.sketches:
		for i, values := range sketches {
			if err := s.blind(ctx, a.keys[i], sketchList(values), len(values)); err != nil {
				return err
			}
		}
	}
	return nil
}

// Step 2: Bob raises each set to a key and shuffles it. Step 4: he sketches his
// own tags under that key, for an exchange with each of her sketches.

func (p blindSteps) answer(ctx context.Context, q *answering) error {
	keys, err := p.answerFirstRound(ctx, q)
	if err != nil {
		return err
	}
	// An offer weighs k in a batch, though it costs the size of his set: where the
	// batches end, so do the frames, and they must not show that size.
	offerFor := func(i, j, _ int) *offer {
		set := q.records[j].Set
		return &offer{key: psica.NewBobKey(), size: q.layout.K, items: func(ctx context.Context) (list, error) {
			sketch := tagSketch{k: q.layout.K}
			err := eachPiece(set.Len(), func(lo, hi int) error {
				tags, err := keys[i].Tags(ctx, setList(set)(lo, hi))
				if err != nil {
					return err
				}
				return sketch.add(ctx, tags)
			})
			return sketchList(sketch.values), err
		}}
	}
	return exchanges{q, blindLists{}, offerFor, (*psica.BobKey).Replies}.run(ctx, q.in.End)
}

func (blindSteps) answerFirstRound(ctx context.Context, q *answering) (keys []*psica.BobKey, err error) {
	for _, size := range q.layout.alice.sizes {
		key := psica.NewBobKey()
		err := eachPiece(size, func(lo, hi int) error {
			points, err := readPoints[psica.Blinded](q.in, hi-lo)
			if err != nil {
				return err
			}
			return key.Raise(ctx, points)
		})
		if err != nil {
			return nil, err
		}
		keys = append(keys, key)
	}
	if err := q.begin(); err != nil {
		return nil, err
	}
	for _, key := range keys {
		replies, err := key.Replies()
		if err == nil {
			err = writePoints(q.out, replies)
		}
		if err != nil {
			return nil, err
		}
	}
	return keys, q.out.Flush()
}

// Step 3: Alice unblinds and sketches her tags. Step 4: she counts, as in PSI-CA.

func (a *blindAsker) receive(ctx context.Context, r *receiving) error {
	sketches := make([][]uint64, len(r.alice.own))
	for i, own := range r.alice.own {
		sketch := tagSketch{k: r.layout.K}
		err := r.readReplies(ctx, a.firstKeys[i], own.size, func(tags []psica.Tag) error {
			err := sketch.add(ctx, tags)
			sketches[i] = sketch.values
			return err
		})
		if err != nil {
			return err
		}
	}
	if err := r.batch.flush(ctx); err != nil {
		return err
	}
	a.sketches <- sketches
	return a.exchanger.receive(ctx, r)
}

// A tagSketch is a multi sketch, with seed 0, of the tags added to it.
type tagSketch struct {
	k      int
	values []uint64
}

func (s *tagSketch) add(ctx context.Context, tags []psica.Tag) error {
	var set record.SetBuilder
	for i := range tags {
		set.Add(tags[i][:])
	}
	const recipe = "tags"
	form := minhash.Params{Scheme: record.Multi, K: s.k}.Form(recipe)
	part, err := minhash.Derive(ctx, record.Record{Recipe: recipe, Set: set.Set()}, form)
	if err != nil {
		return err
	}
	for i, v := range s.values {
		part.Sketch.Values[i] = min(part.Sketch.Values[i], v)
	}
	s.values = part.Sketch.Values
	return nil
}
