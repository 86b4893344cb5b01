package protocol

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A request is Bob's work on one query. He reads all of each round before he
// answers it, so a client may write everything and only then read.
type request struct {
	*Bob
	in      *wire.Reader
	out     *wire.Writer
	summary Summary
	plan    plan
	records []record.Record // his, in the query's form
}

func (q *request) answer(ctx context.Context, admit func(Summary) *Refusal) error {
	h, err := q.readHello()
	if err != nil {
		return err
	}
	if admit != nil {
		if refusal := admit(q.summary); refusal != nil {
			return refusal
		}
	}
	if err := q.readPlan(h); err != nil {
		return err
	}
	q.summary.Accepted = true
	if err := q.writeAccept(h.ID); err != nil {
		return err
	}
	ctx, gone := context.WithCancelCause(ctx)
	defer gone(nil)
	defer q.out.KeepAlive(gone)()
	if q.records, err = q.recordsAs(ctx, q.plan.Form); err != nil {
		return err
	}
	switch q.plan.Protocol {
	case protocolHamming:
		return q.answerTables(ctx)
	case protocolBlind:
		return q.answerBlind(ctx)
	}
	return q.answerExchanges(ctx, q.offers(q.plan, q.records))
}

// fail tells Alice, if she can still hear, why the query has ended, and returns
// that for Bob's own caller.
func (q *request) fail(ctx context.Context, err error) error {
	refusal, refused := errors.AsType[*Refusal](err)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case refused:
	case q.out.Broken() != nil:
		return fault.Remote(fmt.Errorf("cannot send the response: %w", q.out.Broken()))
	default:
		err = peerError("request", err)
		refusal = &Refusal{Code: Invalid, Message: err.Error()}
	}
	_ = refusal.send(q.out) // the first error is the one to report
	return fault.Remote(err)
}

func (q *request) readHello() (hello, error) {
	h, err := wire.ReadMap[hello](q.in, wire.Hello)
	if err != nil {
		return h, err
	}
	if s := h.Query; s.validate() == nil {
		q.summary.Protocol, q.summary.Kind, q.summary.Records = s.Protocol, s.Form.Kind, h.Records
	}
	if refusal := q.checkHello(h); refusal != nil {
		return h, refusal
	}
	return h, nil
}

// readPlan reads the sizes of Alice's sets, and checks the query against his limits.
func (q *request) readPlan(h hello) error {
	s := h.Query
	q.plan = plan{shape: s, alice: side{records: h.Records, fixed: s.fixedLength()}, bob: q.side(s)}
	for i := 0; i < h.Records && s.Form.Kind == record.KindSet; i++ {
		size, err := q.in.Count()
		if err != nil {
			return err
		}
		q.plan.alice.sizes = append(q.plan.alice.sizes, size)
	}
	q.summary.Items = q.plan.sent().items()
	if refusal := q.checkPlan(q.plan); refusal != nil {
		return refusal
	}
	return nil
}

func (q *request) writeAccept(id []byte) error {
	return wire.WriteMap(q.out, wire.Accept, accept{
		Version: version, ID: id, Records: q.plan.bob.records, Shard: q.config.Shard.Index, Shards: q.config.Shard.Count,
		Sizes: q.showsSizes(), Names: q.config.RevealNames, Padded: q.config.Pad > 0,
	})
}

func (q *request) showsSizes() bool { return q.plan.bob.fixed == 0 || q.config.RevealSize }

// writeDirectory starts the response's data. It waits for Alice's first round to
// arrive, since it may be more than a connection holds while she is still writing.
func (q *request) writeDirectory() error {
	if q.showsSizes() {
		for _, size := range q.plan.bob.sizes {
			q.out.Count(size)
		}
	}
	if q.config.RevealNames {
		for _, name := range q.names {
			q.out.Text(name)
		}
	}
	return q.out.Flush()
}

// A received list is Alice's points, in the pieces in which they were read.
type received [][]psica.Blinded

// receiveList reads n points. If key is not nil it raises them as they arrive.
func (q *request) receiveList(ctx context.Context, n int, key *psica.BobKey, keep bool) (pieces received, err error) {
	err = eachPiece(n, func(lo, hi int) error {
		points, err := readPoints[psica.Blinded](q.in, hi-lo)
		if keep {
			pieces = append(pieces, points)
		}
		if err != nil || key == nil {
			return err
		}
		return key.Raise(ctx, points)
	})
	return pieces, err
}

// A receivedList is one of Alice's lists, and perhaps its first exchange, begun.
type receivedList struct {
	points received
	first  *offer
}

// receiveLists reads the last round, by record and then run. He begins on a long
// list while the rest of it is still on its way.
func (q *request) receiveLists(ctx context.Context, offerFor offers) ([]receivedList, error) {
	var lists []receivedList
	runs := q.plan.runs()
	for n := range q.plan.alice.records * runs {
		var l receivedList
		var key *psica.BobKey
		length := q.plan.alice.length(n / runs)
		if length > batchSize() {
			l.first = offerFor(n/runs, 0, n%runs)
			key = l.first.key
		}
		var err error
		if l.points, err = q.receiveList(ctx, length, key, key == nil || q.plan.bob.records*q.plan.perPair() > runs); err != nil {
			return nil, err
		}
		lists = append(lists, l)
	}
	return lists, q.in.End()
}

// answerExchanges is step 2 of PSI-CA, for every exchange of the plan.
func (q *request) answerExchanges(ctx context.Context, offerFor offers) error {
	lists, err := q.receiveLists(ctx, offerFor)
	if err == nil && q.plan.Protocol != protocolBlind {
		err = q.writeDirectory()
	}
	if err != nil {
		return err
	}
	b, tagSize, runs, perPair := &batch{sent: q.out.Flush}, q.plan.tagSize(), q.plan.runs(), q.plan.perPair()
	for i := range q.plan.alice.records {
		for n := range q.plan.bob.records * perPair {
			l := &lists[i*runs+n%runs]
			o, points := l.first, received(nil)
			if l.first = nil; o == nil {
				o, points = offerFor(i, n/perPair, n%perPair), l.points
			}
			// The replies go first, so that Alice can unblind while he makes the tags.
			err := b.add(ctx, pointsJob(q.out, q.plan.alice.length(i), func() ([]psica.Reply, error) { return o.replies(ctx, points) }))
			if err == nil {
				err = b.add(ctx, job{
					weight:  o.size + o.cost,
					compute: func() error { return o.complete(ctx) },
					deliver: func() error { return writeTags(q.out, o.tags, tagSize) },
				})
			}
			if err != nil {
				return err
			}
		}
	}
	return b.flush(ctx)
}

// answerTables is step 2 of the exact vector protocol, for each of Alice's vectors.
func (q *request) answerTables(ctx context.Context) error {
	var queries [][]hamming.Blinded
	for range q.plan.alice.records {
		points, err := readPoints[hamming.Blinded](q.in, q.plan.Form.Length)
		if err != nil {
			return err
		}
		queries = append(queries, points)
	}
	if err := q.in.End(); err != nil {
		return err
	}
	err := q.writeDirectory()
	for i := 0; i < len(queries) && err == nil; i++ {
		err = q.answerVector(ctx, queries[i])
	}
	return err
}

func (q *request) answerVector(ctx context.Context, points []hamming.Blinded) error {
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
