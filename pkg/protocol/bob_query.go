package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/record"
)

// answering is Bob's work on one query. He reads all of each round before he
// answers it, so a client may write everything and only then read.
type answering struct {
	*Bob
	in   *wire.Reader
	out  *wire.Writer
	gate Gate

	hello   hello
	layout  layout
	summary Summary

	records []record.Record // his, in the query's form
	batch   batch
}

func (b *Bob) newAnswering(in *wire.Reader, w io.Writer, gate Gate) *answering {
	q := &answering{Bob: b, in: in, out: wire.NewWriter(w), gate: gate, summary: Summary{Served: len(b.names)}}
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
	if err := q.pass(q.gate.Admit); err != nil {
		return err
	}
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
		q.summary.Charge, q.summary.Bytes = 0, 0
		q.summary.Tells = "only your terms: how many records you have, in a join how many keys, and whether they have changed"
	}
	return q.pass(q.gate.Accept)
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
	q.summary.Charge = q.layout.charge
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
	if err := wire.WriteMap(q.out, wire.Accept, q.terms()); err != nil {
		return err
	}
	if q.hello.TermsOnly {
		if err := q.in.End(); err != nil {
			return err
		}
		return q.pass(q.gate.Release)
	}
	ctx, gone := context.WithCancelCause(ctx)
	defer gone(nil)
	defer q.out.KeepAlive(gone)()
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
		Version: version, ID: q.hello.ID, Records: q.layout.bob.records, Shard: c.Shard.Index, Shards: c.Shard.Count,
		Sizes: q.showsSizes(), Names: c.RevealNames, Padded: c.Pad > 0,
	}
	if c.Shard.Count > 0 {
		terms.Total = c.Edition.Records
	}
	if c.Shard.Count > 0 || q.hello.Marks {
		terms.Marks = q.marks()
	}
	q.layout.answer.announce(&terms)
	if q.gate.Left != nil {
		terms.Left = new(q.gate.Left(q.summary))
	}
	return terms
}

func (q *answering) showsSizes() bool { return q.layout.bob.fixed == 0 || q.config.RevealSize }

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
	return q.layout.protocol.writeDirectory(q)
}
