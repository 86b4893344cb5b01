package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/oprf"
)

// joinSteps finds the pairs of sets that share a key, by package join with the PRF of RFC 9497.
type joinSteps struct{ joined }

const joinName = "join"

func (joinSteps) cost(p layout) cost {
	x := p.join()
	return x.cost(float64(len(x.parts))*(float64(x.elements)+float64(x.Entries)+2*callWork), float64(x.allElements())*elementSize)
}

const elementSize = 32

func (joinSteps) newAsker(s parameters) asker { return &joinAsker{newJoiner(s)} }

type joinAsker struct{ joiner }

func (a *joinAsker) blinds() *join.Blinds { return (*join.Blinds)(&a.secret) }

// pieceSize is the number of elements in one job.
const pieceSize = 512

// Step 1: for each part Alice sends her elements, blinded, and then any padding.

func (a *joinAsker) send(ctx context.Context, s *sending) error {
	s.total = s.extent.allElements()
	for _, part := range s.extent.parts {
		err := eachRange(s.extent.elements, pieceSize, func(lo, hi int) error {
			blind := func() ([]oprf.Blinded, error) { return a.blinds().Blind(a.table, part, lo, hi), nil }
			return s.batch.add(ctx, pointsJob(s.out, hi-lo, blind))
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Steps 2 and 3: Bob reads the whole request. He sends his cards and then, for each part,
// her elements under a fresh key, and his entries.

func (joinSteps) answer(ctx context.Context, q *answering) error {
	answer := q.newJoinAnswer()
	parts := make([]answeredPart, len(q.layout.parts))
	for n, part := range q.layout.parts {
		parts[n].key = oprf.NewKey()
		parts[n].Part = answer.Part(part, parts[n].key.Evaluate)
		if err := parts[n].receive(ctx, q); err != nil {
			return err
		}
	}
	if err := q.batch.flush(ctx); err != nil {
		return err
	}
	if err := q.endAndSendCards(answer); err != nil {
		return err
	}
	return q.sendParts(ctx, parts)
}

// An answeredPart holds her elements of one part, evaluated, in the pieces in which they came.
type answeredPart struct {
	join.Part
	key    oprf.Key
	pieces [][]oprf.Evaluated
}

// receive evaluates them in place, while the rest are on their way.
func (p *answeredPart) receive(ctx context.Context, q *answering) error {
	return eachRange(q.layout.elements, pieceSize, func(lo, hi int) error {
		blinded, err := readPoints[oprf.Blinded](q.in, hi-lo)
		if err != nil {
			return err
		}
		evaluated := pointsIn[oprf.Evaluated](bytesOf(blinded))
		p.pieces = append(p.pieces, evaluated)
		return q.batch.add(ctx, job{
			weight:  hi - lo,
			compute: func() error { return p.key.BlindEvaluate(evaluated, blinded) },
			deliver: func() error { return nil },
		})
	})
}

// sendParts makes the entries of each part while those of the last are on the link.
func (q *answering) sendParts(ctx context.Context, parts []answeredPart) error {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	x := q.layout.join()
	made := make(chan []byte)
	go func() {
		defer close(made)
		for n := range parts {
			entries, err := parts[n].Entries(ctx, x.Entries, x.tagSize())
			if err != nil {
				return
			}
			select {
			case made <- entries:
			case <-ctx.Done():
				return
			}
		}
	}()
	for n := range parts {
		for _, piece := range parts[n].pieces {
			if err := writePoints(q.out, piece); err != nil {
				return err
			}
		}
		parts[n].pieces = nil
		if err := q.out.Flush(); err != nil { // so that she can unblind while he finishes the entries
			return err
		}
		entries, ok := <-made
		if !ok {
			return context.Cause(ctx)
		}
		if _, err := q.out.Write(entries); err != nil {
			return err
		}
	}
	return nil
}

// Alice copies the response to her spool. She takes the blinds off her elements as they
// pass, and looks nothing up.

// A segment is some of a response's data, and whose elements it holds, if any.
type segment struct {
	data        []byte
	evaluated   bool
	part, first int
	err         error
}

// segments reads the data of a join's response.
func (r *receiving) segments(yield func(segment) bool) {
	const longest = 2 << 20
	read := func(s segment, size int) bool {
		for at := 0; at < size; at += longest {
			s.first = at / elementSize
			s.data, s.err = safemsgpack.ReadN(r.in, min(size-at, longest))
			if !yield(s) || s.err != nil {
				return false
			}
		}
		return true
	}
	x := r.layout.join()
	more := read(segment{}, r.terms.Records*x.cardSize())
	for _, part := range x.parts {
		more = more && read(segment{evaluated: true, part: part}, x.elements*elementSize) && read(segment{}, x.entryBytes())
	}
}

func (a *joinAsker) receive(ctx context.Context, r *receiving) error {
	r.total = joinSteps{}.cost(r.layout).bytes
	unblind := func(s segment) segment {
		if s.evaluated && s.err == nil {
			var elements []oprf.Unblinded
			elements, s.err = a.blinds().Unblind(ctx, s.part, s.first, pointsIn[oprf.Evaluated](s.data))
			s.data = bytesOf(elements)
		}
		return s
	}
	for s := range parallel.Map(r.segments, unblind) {
		if s.err != nil {
			return s.err
		}
		if _, err := r.spooled.Write(s.data); err != nil {
			return err
		}
		r.advance(len(s.data))
	}
	return nil
}

// Step 4, in which she opens what she has kept, is in joined_open.go.

func (joinSteps) keptSize(elements int) int { return elements * elementSize }

func (joinSteps) finalize(kept []byte) join.Finalize {
	unblinded := pointsIn[oprf.Unblinded](kept)
	return func(y []byte, elements []int, inputs []byte) []byte {
		for n, i := range elements {
			value := oprf.Finalize(inputs[n*join.InputSize:][:join.InputSize], &unblinded[i])
			y = append(y, value[:]...)
		}
		return y
	}
}
