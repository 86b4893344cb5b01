package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/internal/base/parallel"
)

// batchSize is the number of group operations that a party does between turns at
// the connection: enough to keep every core busy, and few enough that the other
// party has data to work on meanwhile.
func batchSize() int { return 2048 * parallel.Workers() }

// eachPiece calls do on consecutive ranges of [0, n), a batch at a time.
func eachPiece(n int, do func(lo, hi int) error) error { return eachRange(n, batchSize(), do) }

func eachRange(n, size int, do func(lo, hi int) error) error {
	for lo := 0; lo < n; lo += size {
		if err := do(lo, min(lo+size, n)); err != nil {
			return err
		}
	}
	return nil
}

// A batch gathers small jobs until they are worth spreading over the cores. It
// computes them in parallel, and then delivers their results in order. A frame ends
// with each round of deliveries, so a job's weight must be public.
type batch struct {
	jobs   []job
	weight int
	added  int64 // the weight of all its jobs so far
	// sent, if not nil, is called after each round of deliveries.
	sent func() error
}

type job struct {
	weight           int // in group operations
	compute, deliver func() error
}

func (b *batch) add(ctx context.Context, j job) error {
	b.jobs, b.added = append(b.jobs, j), b.added+int64(j.weight)
	b.weight += max(j.weight, 1)
	if b.weight < batchSize() {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch) flush(ctx context.Context) error {
	jobs := b.jobs
	b.jobs, b.weight = nil, 0
	err := parallel.Each(ctx, len(jobs), func(i int) error {
		if jobs[i].compute == nil {
			return nil
		}
		return jobs[i].compute()
	})
	for i := 0; i < len(jobs) && err == nil; i++ {
		err = jobs[i].deliver()
	}
	if err == nil && b.sent != nil {
		err = b.sent()
	}
	return err
}
