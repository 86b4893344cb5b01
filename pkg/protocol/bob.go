package protocol

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Config says what Bob shows and what he will answer. The zero value shows the
// least and sets no limits.
type Config struct {
	// RevealNames sends his records' names, where Alice would see their numbers.
	RevealNames bool
	// RevealSize sends the sizes of sketched sets, from which she can estimate
	// the intersection.
	RevealSize bool
	// Pad rounds the visible size of each set up to a multiple of it. Alice then
	// learns the intersection and no Jaccard index, and he refuses sketches.
	Pad int
	// Shard says which part of a collection his records are.
	Shard Shard

	// MinItems is the fewest items, values or positions in each of her records.
	MinItems int
	// MaxItems is the most in all her records together. It bounds his memory.
	MaxItems int64
	// MaxWork is the most group operations that one query may cost him.
	MaxWork int64
	// MaxRotations, if not nil, is the most turns each way that a query may try.
	// Each turn gives Alice another count.
	MaxRotations *int
}

func (c Config) validate(f record.Form) error {
	switch {
	case c.Pad < 0 || c.Pad > maxPad || c.Pad > 0 && f.Kind != record.KindSet:
		return errors.New("padding is for sets, and by a number from 1 to 2^30")
	case c.Pad > 0 && c.RevealSize:
		return errors.New("the sizes cannot be both padded and revealed")
	}
	return c.Shard.validate()
}

// Bob answers queries on a collection, any number of them at once.
type Bob struct {
	config   Config
	form     record.Form
	records  []record.Record
	names    []string
	sizes    []int // the true ones, or 0 where they are not known
	prepared *prepared

	derived atomic.Pointer[[]record.Record] // the last form that a query needed
	usual   atomic.Pointer[shape]           // the likeliest next query
	stock   atomic.Pointer[stock]
}

// NewBob returns a Bob who serves records, which must be of one form.
func NewBob(records []record.Record, c Config) (*Bob, error) {
	if len(records) == 0 {
		return nil, errors.New("no records")
	}
	b := &Bob{config: c, form: records[0].Form(), records: records}
	native := shapeOf(similarity.Rule{Form: b.form}, 0)
	if native.Protocol == protocolPSICA {
		b.usual.Store(&native)
	} else {
		// Any vector can be sampled, though it may be too large for the exact protocol.
		native = shapeOf(similarity.Rule{Form: b.form, Sample: 1}, 0)
	}
	if err := checkRecords(records, native); err != nil {
		return nil, err
	}
	b.names, b.sizes = make([]string, len(records)), make([]int, len(records))
	for j, r := range records {
		b.names[j], b.sizes[j] = r.Name, r.Size()
	}
	return b, c.validate(b.form)
}

// A Summary describes a query, as far as it was read. It holds nothing of the items.
type Summary struct {
	// Protocol is psica, sample, hamming or blind, and Kind that of Alice's records.
	Protocol string
	Kind     record.Kind
	// Records and Items are her totals, and Served is the number of Bob's records.
	Records int
	Items   int64
	Served  int
	// Accepted is false if Alice was told nothing of his records.
	Accepted bool
}

// Answer reads one request from r and writes the response to w. Once he has a header
// that he can serve, and before he reads, says or computes any more, he calls admit,
// if that is not nil; a refusal from it goes to Alice. While he works he sends
// pings, and stops if they cannot be written.
//
// The error is a [*Refusal] if he turned down a well-formed query.
func (b *Bob) Answer(ctx context.Context, r io.Reader, w io.Writer, admit func(Summary) *Refusal) (Summary, error) {
	q := &request{Bob: b, in: wire.NewRequestReader(r), out: wire.NewWriter(w), summary: Summary{Served: len(b.names)}}
	err := q.answer(ctx, admit)
	if err == nil {
		err = q.out.End()
	}
	return q.summary, q.fail(ctx, err)
}

// Refuse writes a whole response that turns Alice away, her request unread.
func Refuse(w io.Writer, r *Refusal) error { return r.send(wire.NewWriter(w)) }

// recordsAs returns his records in the form f, which they can be brought to.
func (b *Bob) recordsAs(ctx context.Context, f record.Form) ([]record.Record, error) {
	if f == b.form {
		return b.records, nil
	}
	if last := b.derived.Load(); last != nil && (*last)[0].Form() == f {
		return *last, nil
	}
	records := make([]record.Record, len(b.records))
	err := parallel.Chunks(ctx, len(records), 16, func(lo, hi int) (err error) {
		for j := lo; j < hi && err == nil; j++ {
			records[j], err = minhash.Derive(ctx, b.records[j], f)
		}
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("sketching: %w", err)
	}
	b.derived.Store(&records)
	return records, nil
}

// side returns the extent of his lists in a query of the shape s.
func (b *Bob) side(s shape) side {
	lists := side{records: len(b.sizes), fixed: s.fixedLength(), sizes: b.sizes}
	if pad := b.config.Pad; pad > 0 && lists.fixed == 0 {
		lists.sizes = make([]int, len(b.sizes))
		for j, size := range b.sizes {
			lists.sizes[j] = padded(size, pad)
		}
	}
	return lists
}
