package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A blind sketch hides from Alice which of her items were sampled. In the first
// round she gets the tags of her whole set, shuffled, under a fresh key of Bob's.
// Both sides then sketch tags in place of items, and compare the sketches.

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
	part, err := minhash.Derive(ctx, record.Record{Recipe: recipe, Set: set.Set()}, minhash.Params{Scheme: record.Multi, K: s.k}.Form(recipe))
	if err != nil {
		return err
	}
	for i, v := range s.values {
		part.Sketch.Values[i] = min(part.Sketch.Values[i], v)
	}
	s.values = part.Sketch.Values
	return nil
}

// drawBlindSketches reads the first round, and hands her sketches to the request.
func (r *response) drawBlindSketches(ctx context.Context, to chan<- [][]uint64) error {
	sketches := make([][]uint64, len(r.own))
	for i, own := range r.own {
		sketch := tagSketch{k: r.plan.K}
		err := r.readReplies(ctx, own.keys[0], own.size, func(tags []psica.Tag) error {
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
	to <- sketches
	return nil
}

// sendBlindSketches waits for the first round to end, and sends the second.
func (a *Alice) sendBlindSketches(ctx context.Context, b *batch, out *wire.Writer, from <-chan [][]uint64) error {
	select {
	case <-ctx.Done():
		return context.Cause(ctx)
	case sketches := <-from:
		for i, values := range sketches {
			if err := sendList(ctx, b, out, a.own[i].keys[1], sketchList(values), len(values)); err != nil {
				return err
			}
		}
	}
	return b.flush(ctx)
}

// answerBlind runs both of Bob's rounds.
func (q *request) answerBlind(ctx context.Context) error {
	keys := make([]*psica.BobKey, 0, len(q.plan.alice.sizes))
	for _, size := range q.plan.alice.sizes {
		key := psica.NewBobKey()
		if _, err := q.receiveList(ctx, size, key, false); err != nil {
			return err
		}
		keys = append(keys, key)
	}
	if err := q.writeDirectory(); err != nil {
		return err
	}
	for _, key := range keys {
		replies, err := key.Replies()
		if err == nil {
			err = writePoints(q.out, replies)
		}
		if err != nil {
			return err
		}
	}
	if err := q.out.Flush(); err != nil {
		return err
	}
	return q.answerExchanges(ctx, func(i, j, _ int) *offer {
		set := q.records[j].Set
		return &offer{key: psica.NewBobKey(), size: q.plan.K, cost: set.Len(), items: func(ctx context.Context) (list, error) {
			sketch := tagSketch{k: q.plan.K}
			err := eachPiece(set.Len(), func(lo, hi int) error {
				tags, err := keys[i].Tags(ctx, setList(set)(lo, hi))
				if err != nil {
					return err
				}
				return sketch.add(ctx, tags)
			})
			return sketchList(sketch.values), err
		}}
	})
}
