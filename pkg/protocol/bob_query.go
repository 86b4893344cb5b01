package protocol

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
)

// answering is Bob's work on one query. He reads all of each round before he
// answers it, so a client may write everything and only then read.
type answering struct {
	*Bob  // with the records that the query is about
	whole *Bob
	in    *wire.Reader
	out   *wire.Writer
	gate  Gate

	hello   hello
	layout  layout
	summary Summary

	records []record.Record // his, in the query's form
	batch   batch
}

func (b *Bob) newAnswering(in *wire.Reader, w io.Writer, gate Gate) *answering {
	q := &answering{Bob: b, whole: b, in: in, out: wire.NewWriter(w), gate: gate, summary: Summary{Served: len(b.names)}}
	q.batch.sent = q.out.Flush
	return q
}

// run answers the request, or else tells Alice, if she can still hear, why not.
func (q *answering) run(ctx context.Context) error {
	err := q.consider()
	if err == nil {
		err = q.respond(ctx)
	}
	if err == nil {
		err = q.out.End()
	}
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
		refusal = &Refusal{Code: Invalid, Message: err.Error(), Mend: fault.Hint(err)}
	}
	if reword := q.gate.Reword; reword != nil {
		refusal.Message, refusal.Mend = reword(refusal.Message), reword(refusal.Mend)
	}
	_ = refusal.send(q.out) // the first error is the one to report
	return fault.Remote(err)
}

// consider reads as much of the request as he needs in order to accept it.
func (q *answering) consider() error {
	if err := q.readHello(); err != nil {
		return err
	}
	if err := q.checkHello(); err != nil {
		return err
	}
	q.summary.Again = q.comesBack()
	if err := q.pass(q.gate.Admit); err != nil {
		return err
	}
	q.narrow()
	if err := q.checkLeastItems(); err != nil {
		return err
	}
	if err := q.readSizes(); err != nil {
		return err
	}
	if err := q.checkLayout(); err != nil {
		return err
	}
	if q.hello.TermsOnly {
		q.summary.Charge, q.summary.Guesses, q.summary.Bytes = 0, 0, 0
		q.summary.Tells = "only your terms: how many records you have, in a join how many keys, and whether they have changed" +
			wordsIf(q.numbered(), ", with the numbers of those that you serve")
	}
	return q.pass(q.gate.Accept)
}

// comesBack reports whether she has said that these terms will bring her back with a query.
func (q *answering) comesBack() bool {
	if !q.hello.TermsOnly || q.hello.Unless == nil {
		return false
	}
	for digest := range slices.Chunk(q.terms().public(q.layout.protocol).digests(), digestSize) {
		if bytes.Contains(q.hello.Unless, digest) {
			return false
		}
	}
	return true
}

func (q *answering) pass(gate func(Summary) *Refusal) error {
	if gate != nil {
		if refusal := gate(q.summary); refusal != nil {
			return refusal
		}
	}
	return nil
}

// readHello refuses a header that makes no sense, whatever he serves.
func (q *answering) readHello() (err error) {
	if q.hello, err = wire.ReadMap[hello](q.in, wire.Hello); err != nil {
		return err
	}
	h, s := q.hello, q.hello.Query
	q.layout, err = layoutOf(h)
	if q.layout.protocol.id != 0 {
		q.summary = Summary{Protocol: s.Protocol, Kind: s.Form.Kind, Records: h.Records, Served: q.summary.Served}
	}
	const sameRelease = "use the same release on both sides"
	_, known := named(s.Protocol)
	switch {
	case h.Version != version:
		return refusef(Unsupported, sameRelease, "Bob speaks version %d of the protocol, not version %d", version, h.Version)
	case !known:
		return refusef(Unsupported, sameRelease, "Bob does not know the protocol %.40q", s.Protocol)
	case len(h.ID) != idSize || h.Records < 1:
		return refusef(Invalid, "", "the request has no id or no records")
	case err != nil:
		return refusef(Invalid, "", "%v", err)
	}
	q.summary.Guesses, q.summary.PerRecord, q.summary.Since = q.layout.guesses, q.layout.perRecord, h.Since
	// His terms are for one who could afford a record. Under a history they are for anyone who
	// may ask, since she needs them to drop the rows of withdrawn records.
	if h.TermsOnly {
		q.summary.Guesses, q.summary.PerRecord = 1, 1
		if q.numbered() {
			q.summary.Guesses = 0
		}
	}
	q.summary.Charge = extent{guesses: q.summary.Guesses, perRecord: q.summary.PerRecord}.charge()
	return nil
}

// readSizes reads those of Alice's sets.
func (q *answering) readSizes() error {
	for q.layout.listed && len(q.layout.alice.sizes) < q.hello.Records {
		size, err := q.in.Count()
		if err != nil {
			return err
		}
		q.layout.alice.sizes = append(q.layout.alice.sizes, size)
	}
	q.summary.Items = q.layout.declared().items()
	return nil
}

func (q *answering) respond(ctx context.Context) (err error) {
	q.summary.Accepted = true
	if err := wire.WriteMap(q.out, wire.Accept, q.withCosts(q.terms())); err != nil {
		return err
	}
	if q.hello.TermsOnly {
		err := q.in.End()
		if err == nil {
			err = q.pass(q.gate.Release)
		}
		if err == nil {
			q.writeNumbers()
		}
		return err
	}
	ctx, gone := context.WithCancelCause(ctx)
	defer gone(nil)
	defer q.out.KeepAlive(q.in, gone)()
	if q.records, err = q.recordsAs(ctx, q.layout.Form); err != nil {
		return err
	}
	if err := q.layout.protocol.answer(ctx, q); err != nil {
		return err
	}
	return q.batch.flush(ctx)
}

func (q *answering) terms() accept {
	c := q.config
	terms := accept{
		ID: q.hello.ID, Records: len(q.names), Shard: c.Shard.Index, Shards: c.Shard.Count,
		Sizes: q.showsSizes(), Names: c.RevealNames, Padded: c.Pad > 0,
	}
	q.layout.answer.announce(&terms)
	if c.Shard.Count > 0 {
		terms.Total = c.Edition.Records
	}
	switch {
	case q.numbered():
		terms.History = q.historyTerms()
	case c.Shard.Count > 0 || q.hello.Marks || q.layout.marked:
		terms.Marks = q.whole.marks()
	}
	terms.Version = terms.version()
	return terms
}

func (q *answering) withCosts(terms accept) accept {
	if size := uint64(q.summary.Bytes); q.hello.Marks && q.layout.bob.fixed == 0 && q.layout.listed && size > 0 {
		step := max(bits.Len64(size)-3, 0) // she has not paid to see more than three bits of it
		terms.Bytes = int64((size>>step + 1) << step)
	}
	if q.gate.Left != nil {
		terms.Left = new(q.gate.Left(q.summary))
	}
	under := func(period time.Duration) *int {
		if q.gate.LeftUnder != nil {
			if left := q.gate.LeftUnder(q.summary, period); left >= 0 {
				return &left
			}
		}
		return nil
	}
	terms.Lasting, terms.Steady = under(math.MaxInt64), under(time.Hour)
	return terms
}

func (q *answering) showsSizes() bool { return q.layout.fixedLength() == 0 || q.config.RevealSize }

// endAndBegin reads the end of a request of one round, and begins the response.
func (q *answering) endAndBegin() error {
	if err := q.in.End(); err != nil {
		return err
	}
	return q.begin()
}

// begin starts the response's data. It waits for Alice's
// first round, since it may be more than a connection holds while she is still writing.
func (q *answering) begin() error {
	if err := q.pass(q.gate.Release); err != nil {
		return err
	}
	q.writeNumbers()
	return q.layout.protocol.writeDirectory(q)
}
