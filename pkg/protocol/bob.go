package protocol

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Bob answers queries on a collection, any number of them at once.
type Bob struct {
	config   Config
	form     record.Form
	columns  int // in his key, or 0 if that is not known
	records  []record.Record
	names    []string
	sizes    []int                    // the true ones, or 0 where they are not known
	secrets  [][]byte                 // under which he marks his version
	digest   func() [sha256.Size]byte // of his records; nil for a prepared file
	answer   answer
	prepared *prepared
	history  *remembered // or nil

	derived atomic.Pointer[[]record.Record] // the last form that a query needed
	usual   atomic.Pointer[parameters]      // the likeliest next query that a stock can serve
	stock   atomic.Pointer[stock]
}

// NewBob returns a Bob who serves records, which must be of one form.
func NewBob(records []record.Record, c Config) (*Bob, error) {
	if len(records) == 0 {
		return nil, errors.New("no records")
	}
	b := &Bob{config: c, form: records[0].Form(), records: records}
	native := parametersOf(similarity.Rule{Form: b.form}, 0)
	if b.form.Kind == record.KindVector {
		// Any vector can be sampled, though it may be too large for the exact protocol.
		native = parametersOf(similarity.Rule{Form: b.form, Sample: 1}, 0)
	}
	p, err := native.check(records)
	if err != nil {
		return nil, err
	}
	b.columns, b.digest = keyColumns(records), sync.OnceValue(func() [sha256.Size]byte { return hashRecords(records) })
	if c.History != "" {
		if err := b.remember(); err != nil {
			return nil, err
		}
	}
	if err := b.chooseAnswer(); err != nil {
		return nil, err
	}
	if p.id&b.config.Answers&PSICA != 0 {
		b.usual.Store(&native)
	}
	b.list()
	return b, nil
}

func (b *Bob) list() {
	b.names, b.sizes = make([]string, len(b.records)), make([]int, len(b.records))
	for j, r := range b.records {
		b.names[j], b.sizes[j] = r.Name, r.Size()
	}
}

// String says what he serves.
func (b *Bob) String() string {
	records := fmt.Sprintf("%d records, each", len(b.names))
	if len(b.names) == 1 {
		records = "1 record,"
	}
	return fmt.Sprintf("%s a %s of the recipe %q", records, b.form, b.form.Recipe)
}

// A Summary describes a query, as far as it was read. It holds nothing of the items.
type Summary struct {
	// Protocol is its name in docs/reference/protocol.md, and Kind that of Alice's records.
	Protocol string
	Kind     record.Kind
	// Records and Items are her totals, and Served is the number of Bob's records.
	Records int
	Items   int64
	Served  int
	// Charge is the number of records that it counts as, in a budget. That is Records,
	// but for some parts of a join, and 0 once he knows that she asks only for his terms.
	Charge int
	// Guesses over PerRecord is Charge before it is rounded up. A budget that adds these lets the
	// batches of a join cost no more than the whole.
	Guesses   int64
	PerRecord int
	// Since, under a history, says that the query is only about the records with higher numbers.
	Since int
	// Again says that she asks only for his terms, and will come back with her query.
	Again bool
	// Accepted is false if Alice was told nothing of his records.
	Accepted bool
	// Bytes is about the size of the response, and Tells says what it tells her, in
	// words for Bob. They are set once the query has passed his limits.
	Bytes float64
	Tells string
}

// A Gate lets Bob's caller stop a query at three points. A refusal from any of them
// goes to Alice, and any may be nil.
type Gate struct {
	// Admit is called once he has a header that he can serve, and before he reads,
	// says or computes any more.
	Admit func(Summary) *Refusal
	// Accept is called once the query has passed his limits, and before he tells
	// her anything, even the number of his records.
	Accept func(Summary) *Refusal
	// Release is called once her request, or its first round, has arrived whole,
	// and before any of the answer leaves.
	Release func(Summary) *Refusal
	// Left returns the number of records that her budget will allow after the query,
	// which he tells her with his terms.
	Left func(Summary) int
	// LeftUnder is Left under only those limits whose period is at least as long as given, or is
	// negative if there are none. One that never lapses has the longest period that there is.
	LeftUnder func(s Summary, period time.Duration) int
	// Reword may change the text of a refusal before it is sent. That names settings
	// as Go does, where a command would name its flags.
	Reword func(text string) string
}

// Answer is AnswerThrough, with a gate that has only Admit.
func (b *Bob) Answer(ctx context.Context, r io.Reader, w io.Writer, admit func(Summary) *Refusal) (Summary, error) {
	return b.AnswerThrough(ctx, r, w, Gate{Admit: admit})
}

// AnswerThrough reads one request from r and writes the response to w. While he
// works he sends pings, and stops if they cannot be written. If he demands a sealed
// query and Alice has one to follow, he answers that, and only it meets the gate.
//
// The error is a [*Refusal] if he turned down a well-formed query.
func (b *Bob) AnswerThrough(ctx context.Context, r io.Reader, w io.Writer, gate Gate) (Summary, error) {
	q := b.newAnswering(wire.NewRequestReader(r), w, gate)
	err := q.run(ctx)
	refusal, refused := errors.AsType[*Refusal](err)
	if refused && refusal.Code == SealedOnly && q.hello.CanSeal && q.in.Skip(longestAbandoned) == nil {
		q = b.newAnswering(q.in.Next(), w, gate)
		err = q.run(ctx)
	}
	return q.summary, err
}

// longestAbandoned bounds what Alice can have sent before she hears his demand.
const longestAbandoned = 1 << 28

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
		for j := lo; j < hi; j++ {
			if records[j], err = minhash.Derive(ctx, b.records[j], f); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("sketching: %w", err)
	}
	b.derived.Store(&records)
	return records, nil
}

// side returns the extent of his lists in a query with the parameters s.
func (b *Bob) side(s parameters) side {
	lists := side{records: len(b.sizes), fixed: s.fixedLength(), sizes: b.sizes}
	if pad := b.config.Pad; pad > 0 && lists.fixed == 0 {
		lists.sizes = make([]int, len(b.sizes))
		for j, size := range b.sizes {
			lists.sizes[j] = padded(size, pad)
		}
	}
	return lists
}
