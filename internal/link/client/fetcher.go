package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/spool"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A fetcher gets all the answers of one collection, from the Bobs who serve it, and opens none.
type fetcher struct {
	client *Client
	routes []route
	store  *answerStore
	// accept is told the first terms, as those of the whole job, and progress may be nil.
	accept   func(protocol.Terms) error
	progress func(done, total int64)

	mu          sync.Mutex
	version     versionCheck
	queue       []batch
	done, total int // batches
	err         error
}

func (f *fetcher) answers() []*protocol.Fetched { return f.store.answers(f.version.terms) }

// run asks until nothing is missing. That takes a second turn if the first shows that
// the collection has changed since the last run.
func (f *fetcher) run(ctx context.Context) error {
	c := f.client
	f.version = versionCheck{terms: f.store.lastVersion(), resume: c.Resume, bobs: len(f.routes), warn: c.Warn, note: c.Note}
	for {
		for _, gap := range missing(len(c.Records), c.parts(), f.answers()) {
			f.queue = append(f.queue, gap.cut(c.parts(), len(f.routes), c.Batch)...)
		}
		f.total = f.done + len(f.queue)
		switch {
		case len(f.queue) > 0:
			var bobs sync.WaitGroup
			for _, r := range f.routes {
				if b, more := f.next(nil); more {
					bobs.Go(func() { f.work(ctx, r, b) })
				}
			}
			bobs.Wait()
			if f.err != nil {
				return f.err
			}
		case f.version.confirmed:
			return nil
		default:
			if err := f.confirm(ctx); err != nil {
				return err
			}
		}
	}
}

// work asks one Bob for a batch, and then for more. After any failure no more are begun,
// but those that other Bobs have charged for go on.
func (f *fetcher) work(ctx context.Context, r route, b batch) {
	shelf, asker := f.store.newShelf(), batchAsker{client: f.client}
	for more := true; more; {
		err := shelf.keep(b.places, func(spool io.Writer) error { return r.ask(ctx, r.target, f.query(&asker, b, spool)) })
		f.mu.Lock()
		f.done++
		f.mu.Unlock()
		b, more = f.next(blame(r.name, err))
	}
}

// next takes the outcome of a batch, and returns another.
func (f *fetcher) next(outcome error) (b batch, more bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.err = cmp.Or(f.err, outcome)
	if f.err != nil || len(f.queue) == 0 {
		return batch{}, false
	}
	b, f.queue = f.queue[0], f.queue[1:]
	return b, true
}

// A batchAsker gives the Alice of each batch in turn. Batches that differ only in their
// parts share one, so that her records are checked and indexed once.
type batchAsker struct {
	client *Client
	places []int
	alice  *protocol.Alice
}

func (a *batchAsker) aliceOf(b batch) (_ *protocol.Alice, err error) {
	if a.client.parts() == 1 || a.alice == nil || !slices.Equal(a.places, b.places) {
		records := make([]record.Record, len(b.places))
		for i, place := range b.places {
			records[i] = a.client.Records[place]
		}
		if a.alice, err = protocol.NewAlice(records, a.client.Query); err != nil {
			return nil, err
		}
	}
	a.places, a.alice.Parts = b.places, b.parts
	return a.alice, nil
}

// query returns that of a batch. With a nil spool it asks only for Bob's terms.
func (f *fetcher) query(asker *batchAsker, b batch, spool io.Writer) query {
	q := query{
		alice: func() (*protocol.Alice, error) { return asker.aliceOf(b) },
		talk: func(ctx context.Context, alice *protocol.Alice, link io.ReadWriter) error {
			alice.Accepted, alice.Progress = f.client.notingLeft(f.check), f.advance
			return alice.Fetch(ctx, link, link, spool)
		},
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.done > 0 { // he may still count her last batch as running
		q.wait = time.Second
	}
	return q
}

func (f *fetcher) advance(done, total int64) {
	f.mu.Lock()
	defer f.mu.Unlock()
	switch {
	case f.progress == nil:
	case f.total > len(f.routes):
		f.progress(int64(f.done), int64(f.total))
	case f.done == 0 || f.total <= 1: // each Bob has one batch, and all go at about one pace
		f.progress(done, total)
	}
}

// confirm asks whether the collection has changed, when nothing else is left to ask.
func (f *fetcher) confirm(ctx context.Context) error {
	r := f.routes[0]
	err := blame(r.name, r.ask(ctx, r.target, f.query(&batchAsker{client: f.client}, batch{places: []int{0}}, nil)))
	if f.version.confirmed || !fault.IsRemote(err) {
		return err
	}
	return f.acceptFirst(f.version.assume(err))
}

// check takes the terms of each query, while Bob has yet to charge for it.
func (f *fetcher) check(t protocol.Terms) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	if err := spool.CheckRoom(t.Bytes); err != nil {
		return err
	}
	if first, err := f.version.take(t, f.total); !first || err != nil {
		return err
	}
	return f.acceptFirst(t)
}

func (f *fetcher) acceptFirst(t protocol.Terms) error {
	t.Pairs = t.Records * len(f.client.Records)
	return f.accept(t)
}

// explain adds to a failure what a second run would not have to ask again.
func (f *fetcher) explain(err error) error {
	if !fault.IsRemote(err) {
		return err
	}
	_, refused := errors.AsType[*protocol.Refusal](err)
	var more string
	switch {
	case f.client.Resume != "" && len(f.answers()) > 0:
		more = fmt.Sprintf("%s keeps what has been answered, so the same command asks only for the rest", f.client.Resume)
	case f.client.Resume == "" && f.version.confirmed && !refused:
		more = "with --batch N --resume FILE, a failure costs only one batch"
	default:
		return err
	}
	if hint := fault.Hint(err); hint != "" {
		more = hint + "; " + more
	}
	return fault.WithHint(err, more)
}
