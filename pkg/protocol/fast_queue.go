package protocol

import (
	"bytes"
	"context"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"
)

// A queue carries bytes between the goroutine that computes and the one at the link, so that
// neither waits for the other. It holds up to about the table of one block, and takes
// memory only for what it holds.
type queue struct {
	ctx        context.Context
	full, free chan []byte
	piece      []byte // the one that is being read
	read       int    // and how much of it has been
}

const queuePiece, queuePieces = 1 << 18, 1 << 8

// throughQueue runs both ends of a queue, and returns the first failure once both have stopped.
// So the end at the link first finishes its piece, which only closing the link can cut short.
func throughQueue(ctx context.Context, fill, drain func(q *queue) error) error {
	group, ctx := errgroup.WithContext(ctx)
	q := &queue{ctx: ctx, full: make(chan []byte, queuePieces), free: make(chan []byte, queuePieces+2)}
	group.Go(func() error {
		err := fill(q)
		if err == nil {
			close(q.full)
		}
		return err
	})
	group.Go(func() error { return drain(q) })
	return group.Wait()
}

// put adds a piece of n bytes, which fill sets.
func (q *queue) put(n int, fill func(piece []byte) (int, error)) error {
	var piece []byte
	select {
	case piece = <-q.free:
	default:
	}
	piece = slices.Grow(piece[:0], n)[:n]
	if _, err := fill(piece); err != nil {
		return err
	}
	select {
	case q.full <- piece:
	case <-q.ctx.Done():
	}
	return context.Cause(q.ctx)
}

// next gives up the last piece, and waits for another. At the end there is none.
func (q *queue) next() error {
	if q.piece != nil {
		q.free <- q.piece
	}
	q.piece, q.read = nil, 0
	select {
	case q.piece = <-q.full:
	case <-q.ctx.Done():
	}
	return context.Cause(q.ctx)
}

// Write ends a piece, so where pieces end depends only on the lengths that are written.
func (q *queue) Write(p []byte) (int, error) {
	for some := range slices.Chunk(p, queuePiece) {
		if err := q.put(len(some), func(piece []byte) (int, error) { return copy(piece, some), nil }); err != nil {
			return 0, err
		}
	}
	return len(p), nil
}

func (q *queue) Read(p []byte) (int, error) {
	if q.read == len(q.piece) {
		if err := q.next(); err != nil {
			return 0, err
		}
		if q.piece == nil {
			return 0, io.EOF
		}
	}
	n := copy(p, q.piece[q.read:])
	q.read += n
	return n, nil
}

// readAhead gives use the next n bytes of in, and goes on reading them while it computes.
func readAhead(ctx context.Context, in io.Reader, n int64, use func(context.Context, io.Reader) error) error {
	return throughQueue(ctx, func(q *queue) (err error) {
		for ; n > 0 && err == nil; n -= queuePiece {
			err = q.put(int(min(n, queuePiece)), func(piece []byte) (int, error) { return io.ReadFull(in, piece) })
		}
		return err
	}, func(q *queue) error { return use(q.ctx, q) })
}

// writeBehind passes what produce writes to send, in pieces, while it goes on computing.
func writeBehind(ctx context.Context, send func(piece []byte) error, produce func(context.Context, io.Writer) error) error {
	return throughQueue(ctx, func(q *queue) error { return produce(q.ctx, q) }, func(q *queue) error {
		for {
			if err := q.next(); err != nil || q.piece == nil {
				return err
			}
			if err := send(q.piece); err != nil {
				return err
			}
		}
	})
}

// afterArrival waits for n bytes of r, and returns a reader that starts with them.
func afterArrival(r io.Reader, n int) (io.Reader, error) {
	var pieces []io.Reader
	err := eachRead(r, n, func(piece []byte) error {
		pieces = append(pieces, bytes.NewReader(bytes.Clone(piece)))
		return nil
	})
	return io.MultiReader(append(pieces, r)...), err
}

// eachRead passes the next n bytes of r to use, in pieces of a power of two but for the last.
func eachRead(r io.Reader, n int, use func([]byte) error) error {
	piece := make([]byte, min(n, queuePiece))
	return eachRange(n, queuePiece, func(lo, hi int) error {
		if _, err := io.ReadFull(r, piece[:hi-lo]); err != nil {
			return err
		}
		return use(piece[:hi-lo])
	})
}

func copyN(w io.Writer, r io.Reader, n int) error {
	return eachRead(r, n, func(piece []byte) error {
		_, err := w.Write(piece)
		return err
	})
}
