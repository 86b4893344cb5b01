package protocol

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/hamming"
	"github.com/espresso-psi/espresso/pkg/psica"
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
}

// Terms is what Bob says of himself when he accepts a query.
type Terms struct {
	Records int // the number that he serves
	Shard   Shard
	// Padded says that he hides his sizes, so the rows have no Jaccard index.
	Padded bool
	// Work is about the number of group operations that the answer costs him.
	Work float64
}

// Alice holds the keys of one query. She can send it only once.
type Alice struct {
	// Accepted, if not nil, is called before the first row. An error ends the query.
	Accepted func(Terms) error
	// Progress, if not nil, is told from time to time how much of the request is
	// behind, and then of the response. Ask calls it from two goroutines.
	Progress func(done, total int64)

	rule    similarity.Rule
	hello   hello
	records []record.Record // nil once they are sent
	own     []ownRecord
	lists   side
}

// An ownRecord is what Alice must remember of a record to score the response.
type ownRecord struct {
	name string
	size int
	// keys has a key for each run, or for each round of a blind sketch.
	keys   []*psica.AliceKey
	vector *hamming.Query
}

// NewAlice draws fresh keys for a query on records, which must be of one form.
func NewAlice(records []record.Record, q Query) (*Alice, error) {
	if len(records) == 0 {
		return nil, errors.New("no records")
	}
	if q.Rule == (similarity.Rule{}) {
		q.Rule = similarity.NewRule(records[0])
	}
	s := shapeOf(q.Rule, q.BlindSketch)
	if err := checkRecords(records, s); err != nil {
		return nil, err
	}
	if q.Pad < 0 || q.Pad > maxPad || q.Pad > 0 && s.fixedLength() > 0 {
		return nil, errors.New("padding is for exact queries on sets, and by a number from 1 to 2^30")
	}
	a := &Alice{rule: q.Rule, records: records, own: make([]ownRecord, len(records))}
	a.hello = hello{Version: version, ID: make([]byte, idSize), Query: s, Records: len(records)}
	rand.Read(a.hello.ID)
	a.lists = side{records: len(records), fixed: s.fixedLength()}
	for i, r := range records {
		a.lists.sizes = append(a.lists.sizes, padded(r.Size(), q.Pad))
		if err := a.own[i].draw(r, s); err != nil {
			return nil, err
		}
	}
	return a, nil
}

// checkRecords reports why records cannot take part in queries of the shape s.
func checkRecords(records []record.Record, s shape) error {
	if err := s.validate(); errors.Is(err, errBottom) {
		return fault.WithHint(fmt.Errorf("%s: %w", records[0].Name, err), "sketch with minhash --scheme fast, or with the default scheme")
	} else if err != nil {
		return fmt.Errorf("%s: %w", records[0].Name, err)
	}
	return s.rule().Check(records)
}

func (o *ownRecord) draw(r record.Record, s shape) (err error) {
	o.name, o.size = r.Name, r.Size()
	switch s.Protocol {
	case protocolHamming:
		o.vector, err = hamming.NewQuery(s.vectors(), r.Vector)
	case protocolBlind:
		o.keys = []*psica.AliceKey{psica.NewAliceKey(), psica.NewAliceKey()}
	default:
		for range s.runs() {
			o.keys = append(o.keys, psica.NewAliceKey())
		}
	}
	return err
}

// Rule returns the rule by which the rows are scored.
func (a *Alice) Rule() similarity.Rule { return a.rule }

// Ask sends the request to w while it reads the response from r, and passes each
// row to emit: by her record, then by Bob's. Rows that come before an error are
// right, but are not all. After an error, close w to end a write that is blocked.
func (a *Alice) Ask(ctx context.Context, r io.Reader, w io.Writer, emit func(similarity.Row) error) error {
	records, err := a.spend()
	if err != nil {
		return err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	sketches, sent := make(chan [][]uint64, 1), make(chan error, 1)
	go func() { sent <- a.writeRequest(ctx, wire.NewWriter(w), records, sketches) }()
	// If the request cannot be sent, the response says why better than the write does.
	if err := a.readResponse(ctx, wire.NewReader(r), emit, sketches); err != nil {
		return err
	}
	return fault.Remote(<-sent)
}

// WriteRequest writes the request of a query that takes one round.
func (a *Alice) WriteRequest(ctx context.Context, w io.Writer) error {
	if a.hello.Query.Protocol == protocolBlind {
		return errTwoRounds
	}
	records, err := a.spend()
	if err != nil {
		return err
	}
	return a.writeRequest(ctx, wire.NewWriter(w), records, nil)
}

// ReadResponse reads the response to WriteRequest, and emits rows as Ask does.
func (a *Alice) ReadResponse(ctx context.Context, r io.Reader, emit func(similarity.Row) error) error {
	if a.hello.Query.Protocol == protocolBlind {
		return errTwoRounds
	}
	return a.readResponse(ctx, wire.NewReader(r), emit, nil)
}

var errTwoRounds = errors.New("a blind sketch takes two rounds, so it needs a two-way connection")

func (a *Alice) spend() ([]record.Record, error) {
	records := a.records
	if a.records = nil; records == nil {
		return nil, errors.New("this query has been sent, and its keys may not be used again")
	}
	return records, nil
}

func (a *Alice) writeRequest(ctx context.Context, out *wire.Writer, records []record.Record, sketches <-chan [][]uint64) error {
	s := a.hello.Query
	if err := wire.WriteMap(out, wire.Hello, a.hello); err != nil {
		return err
	}
	if s.Form.Kind == record.KindSet {
		for _, size := range a.lists.sizes {
			out.Count(size)
		}
	}
	// Bob can check his policy while she blinds.
	err := out.Flush()
	b, lister := &batch{}, newLister(s)
	total := plan{shape: s, alice: a.lists}.sent().items() * int64(s.runs())
	b.sent = func() error {
		if a.Progress != nil {
			a.Progress(min(b.added, total), total)
		}
		return out.Flush()
	}
	for i := 0; i < len(records) && err == nil; i++ {
		switch own := a.own[i]; s.Protocol {
		case protocolHamming:
			err = b.add(ctx, pointsJob(out, s.Form.Length, func() ([]hamming.Blinded, error) { return own.vector.Points(ctx) }))
		case protocolBlind:
			err = sendList(ctx, b, out, own.keys[0], setList(records[i].Set), own.size)
		default:
			for run := 0; run < len(own.keys) && err == nil; run++ {
				err = sendList(ctx, b, out, own.keys[run], lister.list(records[i], lister.unturned(run)), a.lists.length(i))
			}
		}
	}
	if err == nil {
		err = b.flush(ctx)
	}
	if err == nil && s.Protocol == protocolBlind {
		err = a.sendBlindSketches(ctx, b, out, sketches)
	}
	if err != nil {
		return err
	}
	return out.End()
}

// sendList is step 1 of PSI-CA, for the first n items of a list.
func sendList(ctx context.Context, b *batch, out *wire.Writer, key *psica.AliceKey, items list, n int) error {
	return eachPiece(n, func(lo, hi int) error {
		return b.add(ctx, pointsJob(out, hi-lo, func() ([]psica.Blinded, error) { return key.Blind(ctx, items(lo, hi)) }))
	})
}

// pointsJob computes points and sends them.
func pointsJob[Point ~[32]byte](out *wire.Writer, weight int, compute func() ([]Point, error)) job {
	var points []Point
	return job{
		weight:  weight,
		compute: func() (err error) { points, err = compute(); return err },
		deliver: func() error { return writePoints(out, points) },
	}
}
