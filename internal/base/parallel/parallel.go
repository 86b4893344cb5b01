// Package parallel spreads independent work over every core.
package parallel

import (
	"context"
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
)

// Workers is the number of goroutines that keeps every core busy.
func Workers() int { return runtime.GOMAXPROCS(0) }

// Chunks calls do on consecutive ranges of [0, n), each at most size long, from
// up to Workers goroutines. It starts no new range after an error or once ctx
// has ended, and returns that cause when the running ones are done.
func Chunks(ctx context.Context, n, size int, do func(lo, hi int) error) error {
	var (
		next   atomic.Int64
		failed atomic.Pointer[error]
		wg     sync.WaitGroup
	)
	work := func() {
		for failed.Load() == nil {
			lo := int(next.Add(int64(size))) - size
			if lo >= n {
				return
			}
			err := context.Cause(ctx)
			if err == nil {
				err = do(lo, min(lo+size, n))
			}
			if err != nil {
				first := err
				failed.CompareAndSwap(nil, &first)
			}
		}
	}
	for range min(Workers(), (n+size-1)/size) - 1 {
		wg.Go(work)
	}
	work()
	wg.Wait()
	if err := failed.Load(); err != nil {
		return *err
	}
	return nil
}

// Each is Chunks, one index at a time.
func Each(ctx context.Context, n int, do func(i int) error) error {
	return Chunks(ctx, n, 1, func(i, _ int) error { return do(i) })
}

// Map yields do(x) for each x of in, in order. Up to Workers calls run at once,
// and a few results per worker wait for their turn. The sequence in is consumed
// in a goroutine of its own, which may still be running if the loop ends early.
func Map[In, Out any](in iter.Seq[In], do func(In) Out) iter.Seq[Out] {
	return func(yield func(Out) bool) {
		pending := make(chan chan Out, 4*Workers())
		running := make(chan struct{}, Workers())
		stop := make(chan struct{})
		defer close(stop)
		go func() {
			defer close(pending)
			for x := range in {
				result := make(chan Out, 1)
				select {
				case pending <- result:
				case <-stop:
					return
				}
				running <- struct{}{}
				go func() {
					result <- do(x)
					<-running
				}()
			}
		}()
		for result := range pending {
			if !yield(<-result) {
				return
			}
		}
	}
}
