package protocol

import (
	"context"
	"errors"
	"io"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A Query says what Alice asks.
type Query struct {
	// Rule is that of the comparison. The zero value is her first record's own.
	Rule similarity.Rule
	// Pad, for sets, rounds the size that Bob sees up to a multiple of it.
	Pad int
	// BlindSketch, for sets, estimates from sketches of this length, drawn so that
	// Alice does not know which of her items they hold. It needs [Alice.Ask].
	BlindSketch int
	// Sealed asks a sealed query, and never any other. Bob decides whether the rows
	// are scores, noisy counts, or a yes or a no.
	Sealed bool
	// Items, for sets, asks for a row for each shared item. Bob must consent.
	Items bool
	// Join, for key records or plain sets, asks for a row only for each pair that shares a
	// key. Its work grows with the records, and not with the pairs.
	Join bool
	// Fast, with Join, asks by the protocol [FastJoin]. Bob must answer that too.
	Fast bool
	// Partial lets [Open] give the rows of answers that leave some of the query unanswered. In a
	// join, a pair then has only the keys of the parts that were answered.
	Partial bool
}

// parameters returns those of the query, or why its parts do not go together.
func (q Query) parameters() (parameters, error) {
	s := parametersOf(q.Rule, q.BlindSketch)
	if q.Pad < 0 || q.Pad > maxPad || q.Pad > 0 && s.fixedLength() > 0 {
		return s, errors.New("padding is for exact queries on sets, and by a number from 1 to 2^30")
	}
	among, err := q.family().chosen(q, s)
	return s.by(among), err
}

// Terms is what Bob says of himself when he accepts a query.
type Terms struct {
	Records int // the number that he serves
	Shard   Shard
	// Pairs is the number of rows with a score. Items is the sum of the sizes that he
	// shows, or 0.
	Pairs int
	Items int64
	// Padded says that he hides his sizes, so the rows have no Jaccard index.
	Padded bool
	// Work is about the number of group operations that the answer costs him.
	Work float64
	// Bytes is about the size of the response, and SealedBytes what it would be
	// for a sealed query, or 0 if there can be none.
	Bytes, SealedBytes float64

	// Sealed says that the query is, whether by her choice or at his demand.
	Sealed bool
	// Noise is the ε of the noise in each count, or 0 for none.
	Noise float64
	// YesNo is his threshold, if he says only whether each pair passes it.
	YesNo similarity.Maybe[float64]

	// Left is the number of records that her budget will allow after this query, if he says.
	Left similarity.Maybe[int]
	// Lasting is the same under those of his limits that never lapse, and Steady under those of an
	// hour or more, which a job is unlikely to outlast.
	Lasting, Steady similarity.Maybe[int]
	// History says that he keeps one, so that his records' numbers last. Records then counts
	// those that the query is about.
	History bool

	past    struct{ load, version, origin string }
	numbers *numbers // under a history, once the response has arrived
	total   int
	marks   string
	shown   shown
}

// shown is the rest of what Bob's settings change in a row.
type shown struct {
	names, sizes bool
	rotations    int
}

// Alice holds the keys of one query. She can send it only once.
type Alice struct {
	// Accepted, if not nil, is called before the first row. An error ends the query.
	Accepted func(Terms) error
	// Progress, if not nil, is told from time to time how much of the request is
	// behind, and then of the response. Ask calls it from two goroutines.
	Progress func(done, total int64)
	// Parts, for a join of key records, are the positions to ask for, from 0. Nil is all.
	// Any other needs [Alice.Fetch], which then draws keys of its own, and may be called again.
	Parts []int
	// Since, that of a [Gap], asks only about those of his records that have higher numbers.
	// It too needs [Alice.Fetch].
	Since int

	query    Query
	protocol protocol
	asker    asker
	hello    hello
	records  []record.Record // nil once they are sent
	own      []ownRecord
	lists    side
	extent   extent
	fetching *fetching // or nil
	// writing holds while Ask has more of the request to write than its end.
	writing atomic.Bool
}

// An ownRecord is what Alice must remember of a record, beyond its keys, to score
// the response.
type ownRecord struct {
	name string
	size int
}

// NewAlice draws fresh keys for a query on records, which must be of one form.
func NewAlice(records []record.Record, q Query) (*Alice, error) {
	if len(records) == 0 {
		return nil, errors.New("no records")
	}
	if q.Rule == (similarity.Rule{}) {
		q.Rule = similarity.NewRule(records[0])
	}
	s, err := q.parameters()
	if err != nil {
		return nil, err
	}
	a := &Alice{query: q, records: records, lists: side{records: len(records), fixed: s.fixedLength()}}
	if a.protocol, err = s.check(records); err != nil {
		return nil, err
	}
	a.asker = a.protocol.newAsker(s)
	a.hello = hello{Version: version, ID: newID(), Query: s, Records: len(records), Columns: keyColumns(records), History: true}
	for _, r := range records {
		a.own = append(a.own, ownRecord{r.Name, r.Size()})
		a.lists.sizes = append(a.lists.sizes, padded(r.Size(), q.Pad))
		if err := a.asker.add(r); err != nil {
			return nil, err
		}
	}
	if err := a.declare(); err != nil {
		return nil, err
	}
	return a, nil
}

// Rule returns the rule by which the rows are scored.
func (a *Alice) Rule() similarity.Rule { return a.query.Rule }

// Query returns what she asks. A state file does not keep Pad.
func (a *Alice) Query() Query { return a.query }

// Ask sends the request to w while it reads the response from r, and passes each
// row to emit: by her record, then by Bob's. Rows that come before an error are
// right, but are not all. After an error, close w to end a write that is blocked.
//
// If Bob answers only sealed queries and hers has a sealed form, she asks that
// instead, on the same connection.
//
// The response to a join goes to a temporary file. She closes r and w, if they can be
// closed, before she opens it.
func (a *Alice) Ask(ctx context.Context, r io.Reader, w io.Writer, emit func(similarity.Row) error) error {
	if a.Parts != nil || a.Since != 0 {
		return errSomeParts
	}
	talk := func() error { return a.exchange(ctx, r, w, emit) }
	return a.protocol.deliver(ctx, a, emit, talk, func() {
		if c, ok := w.(io.Closer); ok {
			_ = c.Close()
		}
		hangUp(r)
	})
}

func hangUp(r io.Reader) {
	if c, ok := r.(io.Closer); ok {
		_ = c.Close()
	}
}

var errSomeParts = errors.New("some parts of a join, or some of his records, give no rows by themselves")

func (a *Alice) exchange(ctx context.Context, r io.Reader, w io.Writer, emit func(similarity.Row) error) error {
	records, err := a.spend()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	a.hello.CanSeal = a.canSeal()
	first, abandon := context.WithCancelCause(ctx)
	defer abandon(nil)
	in, sent := wire.NewReader(r), a.startRequest(first, w, records, nil)

	// If the request cannot be sent, the response says why better than the write does.
	err = a.readResponse(ctx, in, emit)
	if a.hello.CanSeal && errors.Is(err, errSealDemanded) {
		abandon(errSealDemanded)
		if a, err = a.sealed(records); err != nil {
			return err
		}
		sent = a.startRequest(ctx, w, records, sent)
		err = a.readResponse(ctx, in.Next(), emit)
	}
	// If a good sealed answer made her wait, and a spoiled one did not, Bob could tell them apart.
	if err != nil || a.query.Sealed {
		return err
	}
	return fault.Remote(<-sent)
}

// canSeal reports whether a sealed query would give the rows that this one asks for.
func (a *Alice) canSeal() bool {
	_, err := a.hello.Query.by(Sealed).lookUp()
	return err == nil && a.protocol.id&Unsealed != 0
}

// sealed returns the Alice who asks a's query sealed.
func (a *Alice) sealed(records []record.Record) (*Alice, error) {
	q := a.query
	q.Sealed = true
	next, err := NewAlice(records, q)
	if err != nil {
		return nil, err
	}
	next.Accepted, next.Progress, next.Since, next.fetching = a.Accepted, a.Progress, a.Since, a.fetching
	_, err = next.spend()
	return next, err
}

// startRequest writes the request in a goroutine, once any earlier one has ended.
func (a *Alice) startRequest(ctx context.Context, w io.Writer, records []record.Record, earlier <-chan error) <-chan error {
	sent := make(chan error, 1)
	a.writing.Store(true)
	go func() {
		var err error
		if earlier != nil {
			err = <-earlier
		}
		if err == nil {
			err = a.writeRequest(ctx, wire.NewWriter(w), records)
		}
		sent <- err
	}()
	return sent
}

// WriteRequest writes the request of a query that takes one round.
func (a *Alice) WriteRequest(ctx context.Context, w io.Writer) error {
	if err := a.checkOneRound(); err != nil {
		return err
	}
	records, err := a.spend()
	if err != nil {
		return err
	}
	return a.writeRequest(ctx, wire.NewWriter(w), records)
}

// ReadResponse reads the response to WriteRequest, and emits rows as Ask does. Like
// Ask, it closes r before it opens a join.
func (a *Alice) ReadResponse(ctx context.Context, r io.Reader, emit func(similarity.Row) error) error {
	if err := a.checkOneRound(); err != nil {
		return err
	}
	talk := func() error { return a.readResponse(ctx, wire.NewReader(r), emit) }
	return a.protocol.deliver(ctx, a, emit, talk, func() { hangUp(r) })
}

func (a *Alice) checkOneRound() error {
	if a.Parts != nil || a.Since != 0 {
		return errSomeParts
	}
	if a.query.BlindSketch != 0 {
		return errors.New("a blind sketch takes two rounds, so it needs a two-way connection")
	}
	return nil
}

// spend completes her header, and returns her records for the one request.
func (a *Alice) spend() (records []record.Record, err error) {
	records, a.records = a.records, nil
	if records == nil {
		return nil, errors.New("this query has been sent, and its keys may not be used again")
	}
	if f := a.fetching; f != nil {
		a.hello.Marks, a.hello.TermsOnly, a.hello.Unless = true, f.termsOnly, f.unless
	}
	a.hello.Since = a.Since
	return records, a.declare()
}

func (a *Alice) declare() (err error) {
	if err = a.protocol.declare(a); err == nil {
		a.extent, err = a.protocol.extent(a.hello)
	}
	return err
}

// sending is Alice's work on a request.
type sending struct {
	out     *wire.Writer
	records []record.Record
	lists   side
	extent  extent
	batch   batch
	// total is the weight of all the jobs to come, for the sake of progress.
	total int64
}

func (a *Alice) writeRequest(ctx context.Context, out *wire.Writer, records []record.Record) error {
	if err := wire.WriteMap(out, wire.Hello, a.hello); err != nil {
		return err
	}
	if a.extent.listed {
		for _, size := range a.lists.sizes {
			out.Count(size)
		}
	}
	// Bob can check his policy while she computes.
	if err := out.Flush(); err != nil {
		return err
	}
	s := &sending{out: out, records: records, lists: a.lists, extent: a.extent}
	s.batch.sent = func() error {
		if a.Progress != nil {
			a.Progress(min(s.batch.added, s.total), s.total)
		}
		return out.Flush()
	}
	var err error
	if !a.hello.TermsOnly {
		err = a.asker.send(ctx, s)
	}
	if err == nil {
		err = s.batch.flush(ctx)
	}
	if err == nil && a.fetching != nil {
		err = a.fetching.hold(ctx)
	}
	// Bob passes over an abandoned request, but must be shown where it ends.
	if err != nil && !errors.Is(context.Cause(ctx), errSealDemanded) {
		return err
	}
	a.writing.Store(false)
	return out.End()
}
