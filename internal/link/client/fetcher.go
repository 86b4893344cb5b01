package client

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A fetcher gets all the answers of one collection, from the Bobs who serve it, and opens none.
type fetcher struct {
	client *Client
	routes []route
	store  *answerStore
	// accept is told the first terms, as those of the whole job, and progress may be nil.
	accept   func(protocol.Terms) error
	progress func(done, total int64)

	mu      sync.Mutex
	version versionCheck
	queue   []batch
	// These count the batches of this turn.
	done, total int
	asked       bool // in any turn
	advised     bool
	err         error
}

func (f *fetcher) answers() []*protocol.Fetched { return f.store.answers(f.version.terms) }

// gaps returns what she lacks, as far as she knows his present version.
func (f *fetcher) gaps() []protocol.Gap {
	var present protocol.Terms
	if f.version.terms != nil {
		present = *f.version.terms
	}
	return present.Gaps(f.client.Records, f.client.Query, f.answers())
}

// run asks until nothing is missing. That takes a second turn if the first shows that
// the collection has changed since the last run.
func (f *fetcher) run(ctx context.Context) error {
	c := f.client
	f.version = versionCheck{terms: f.store.last(), earlier: f.store.earlier, resume: c.Resume, bobs: len(f.routes), warn: c.Warn}
	switch {
	case c.Partial:
		return f.makeDo()
	case f.version.terms != nil && (f.store.hasHistory() || len(f.gaps()) == 0):
		if err := f.confirm(ctx); err != nil {
			return err
		}
	}
	for turn := 0; ; turn++ {
		f.queue = c.cut(f.gaps(), len(f.routes))
		f.done, f.total = 0, len(f.queue)
		switch {
		case len(f.queue) == 0:
			return nil
		case turn == 2:
			return blame(f.routes[0].name, misfit("", "his answers leave out records that he says he serves"))
		}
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
	}
}

// work asks one Bob for a batch, and then for more. After any failure no more are begun,
// but those that other Bobs have charged for go on.
func (f *fetcher) work(ctx context.Context, r route, b batch) {
	shelf, asker := f.store.newShelf(), batchAsker{client: f.client}
	for more := true; more; {
		answer, err := shelf.keep(b, func(spool io.Writer) error {
			return r.ask(ctx, r.target, f.query(&asker, b, func(ctx context.Context, alice *protocol.Alice, link io.ReadWriter) error {
				alice.Accepted = f.client.notingLeft(func(t protocol.Terms) error { return f.check(t, b, shelf) })
				return alice.Fetch(ctx, link, link, spool)
			}))
		})
		f.mu.Lock()
		f.done, f.asked = f.done+1, true
		if err == nil && b.Since == 0 {
			f.version.learn(answer.Terms)
		}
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

func (f *fetcher) query(asker *batchAsker, b batch, talk func(context.Context, *protocol.Alice, io.ReadWriter) error) query {
	q := query{talk: talk, alice: func() (*protocol.Alice, error) {
		alice, err := asker.aliceOf(b)
		if err == nil {
			alice.Progress = f.advance
		}
		return alice, err
	}}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.asked { // he may still count her last query as running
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

// confirm asks, free of charge, what he serves now.
func (f *fetcher) confirm(ctx context.Context) error {
	var enough protocol.Terms
	complete := len(f.gaps()) == 0
	if complete {
		enough = *f.version.terms
	}
	present, err := f.askTerms(ctx, enough)
	switch {
	case err != nil && complete && fault.IsRemote(err):
		return f.acceptFirst(f.version.assume(err))
	case err != nil:
		return err
	}
	if _, err := f.version.take(present.Terms, 1); err != nil {
		return blame(f.routes[0].name, err)
	}
	f.version.learn(present.Terms)
	gaps := f.gaps()
	if len(gaps) == 0 && !present.Terms.Agrees(enough).Value && f.routes[0].listens {
		_, _ = f.askTerms(ctx, present.Terms) // a Bob who answers once is waiting for her to come back
	}
	ofAll := slices.DeleteFunc(gaps, func(g protocol.Gap) bool { return g.Since > 0 })
	if err := f.checkBudget(present.Terms, 0, f.client.cut(ofAll, len(f.routes))); err != nil {
		return blame(f.routes[0].name, err)
	}
	return f.acceptFirst(present.Terms)
}

func (f *fetcher) askTerms(ctx context.Context, enough protocol.Terms) (*protocol.Fetched, error) {
	var kept bytes.Buffer
	r, asker := f.routes[0], &batchAsker{client: f.client}
	err := r.ask(ctx, r.target, f.query(asker, batch{Places: []int{0}}, func(ctx context.Context, alice *protocol.Alice, link io.ReadWriter) error {
		alice.Accepted = f.client.notingLeft(func(protocol.Terms) error { return nil })
		return alice.FetchTerms(ctx, link, link, &kept, enough)
	}))
	if f.asked = true; err != nil {
		return nil, blame(r.name, err)
	}
	return f.store.keepTerms(kept.Bytes(), f.version.terms)
}

// makeDo takes the answers that she has, and says what they lack.
func (f *fetcher) makeDo() error {
	c := f.client
	if paid := f.store.lastPaid(); paid != nil && len(f.store.earlier(*f.version.terms)) == 0 {
		c.Warn(fmt.Sprintf("these rows are of what %s served earlier, and his numbers may stand for other records now", f.routes[0].name))
		f.version.terms = paid
	}
	if gaps := f.gaps(); len(gaps) > 0 {
		c.Warn(c.describeGaps(gaps, f.routes[0].name))
	}
	if f.version.terms == nil {
		return nil
	}
	return f.acceptFirst(*f.version.terms)
}

// check takes the terms of each batch, while Bob has yet to charge for it.
func (f *fetcher) check(t protocol.Terms, b batch, to *shelf) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	c, rest := f.client, append([]batch{b}, f.queue...)
	first, err := f.version.take(t, f.total)
	if err != nil {
		return err
	}
	if first { // the collection may have changed, and left more to ask
		rest = c.cut(f.gaps(), len(f.routes))
	}
	// Of several Bobs, each takes what he gets round to, which is known only at the start.
	if len(f.routes) == 1 || f.done == 0 {
		if err := f.checkBudget(t, c.guesses(b), rest); err != nil {
			return err
		}
	}
	if c.Batch > 0 && t.Left.Known && !f.advised {
		f.advised = true
		c.warnOfSmallBatches(f.gaps(), rest)
	}
	if err := to.reserve(c.keptSize(t, b), len(rest)); err != nil || !first {
		return err
	}
	return f.acceptFirst(t)
}

// checkBudget stops a job that she could not finish, before she pays for any more of it. His
// terms allow for the query at hand, which counts as so many guesses of the batches.
func (f *fetcher) checkBudget(t protocol.Terms, atHand int64, batches []batch) error {
	c := f.client
	need := (c.allGuesses(batches)/int64(len(f.routes)) - atHand) / int64(c.parts())
	now := (atHand + int64(c.parts()) - 1) / int64(c.parts())
	short := func(left similarity.Maybe[int], limit, hint string) error {
		return misfit(hint, "the job needs %d more records of your budget, and %s allows only %d, so nothing more is asked",
			need+now, limit, int64(left.Value)+now)
	}
	switch {
	case t.Lasting.Known && need > int64(t.Lasting.Value):
		return short(t.Lasting, "Bob's limit that never lapses", "send fewer records, or ask Bob to raise --max-queries")
	case t.Steady.Known && need > int64(t.Steady.Value) && c.Resume == "":
		return short(t.Steady, "Bob's limit", "add --resume FILE and run it in each period, send fewer records, or ask Bob to raise --max-queries")
	}
	return nil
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
		more = fmt.Sprintf("%s keeps what has been answered, so the same command asks only for the rest, and with --partial prints what there is", f.client.Resume)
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
