package protocol

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"time"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Fetch is like [Alice.Ask], but writes the response to spool, unopened, with the keys that
// open it. So nothing that Bob can see depends on what it holds, and a long job can be asked
// in several queries, and opened with [Open] once every connection has closed. The spool is
// as secret as her records, and is of use only if the error is nil.
//
// She asks Bob to mark the version of his collection, and holds back the end of her request
// until Accepted has returned, or for five seconds. If Accepted fails by then, he does not
// charge her. With a nil spool she asks for his terms alone, which is free.
func (a *Alice) Fetch(ctx context.Context, r io.Reader, w, spool io.Writer) error {
	return a.fetch(ctx, r, w, newFetching(spool))
}

// FetchTerms is like Fetch, but asks only for his terms and any lasting numbers, which is free.
// It tells him that she will come back with a query, unless his terms agree with
// enough, which may be the zero value. A Bob who answers only once then waits for her.
func (a *Alice) FetchTerms(ctx context.Context, r io.Reader, w, spool io.Writer, enough Terms) error {
	f := newFetching(spool)
	if f.termsOnly, f.unless = true, enough.digests(); f.unless == nil {
		f.unless = make([]byte, digestSize)
	}
	return a.fetch(ctx, r, w, f)
}

func (a *Alice) fetch(ctx context.Context, r io.Reader, w io.Writer, f *fetching) error {
	if again, ok := a.asker.(repeater); ok && a.Parts != nil {
		a = again.repeat(a)
	}
	a.fetching = f
	return a.exchange(ctx, r, w, func(similarity.Row) error { return nil })
}

// A repeater is an asker who can ask again with fresh keys, and spare the work on her records.
type repeater interface{ repeat(a *Alice) *Alice }

func newFetching(spool io.Writer) *fetching {
	return &fetching{spool: cmp.Or(spool, io.Discard), termsOnly: spool == nil, accepted: make(chan struct{})}
}

// fetching is what Fetch adds to a query.
type fetching struct {
	spool     io.Writer
	termsOnly bool
	unless    []byte
	accepted  chan struct{} // closed once her caller has taken his terms
}

// longestHold is for a link that passes on nothing until the request is whole.
const longestHold = 5 * time.Second

func (f *fetching) hold(ctx context.Context) error {
	select {
	case <-f.accepted:
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-time.After(longestHold):
	}
	return nil
}

// fetchedHeader opens a fetched response. The data holds what Alice must remember of her
// records, and then the response's own.
type fetchedHeader struct {
	Version int             `msgpack:"version"`
	Request hello           `msgpack:"request"`
	Rule    similarity.Rule `msgpack:"rule"`
	Terms   accept          `msgpack:"terms"`
}

// A kept response has the version of the response itself.
const newestFetched = numberedVersion

// localWriter keeps a full disk from being blamed on Bob.
type localWriter struct{ io.Writer }

func (w localWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	return n, local(err)
}

// keep copies the rest of the response to the spool.
func (r *receiving) keep(ctx context.Context) error {
	if err := r.tellTerms(); err != nil {
		return err
	}
	close(r.alice.fetching.accepted)
	n, err := readNumbers(r.in, r.terms)
	if err != nil {
		return err
	}
	r.spooled = wire.NewWriter(localWriter{r.alice.fetching.spool})
	if err := wire.WriteMap(r.spooled, wire.Fetched, fetchedHeader{r.terms.Version, r.alice.hello, r.alice.Rule(), r.terms}); err != nil {
		return err
	}
	if n != nil {
		n.write(r.spooled)
	}
	if r.alice.hello.TermsOnly {
		err = r.in.End()
	} else {
		err = r.layout.protocol.keep(ctx, r)
	}
	if err != nil {
		return err
	}
	return r.spooled.End()
}

// A Fetched is a response that [Alice.Fetch] has kept.
type Fetched struct {
	// Terms are Bob's, without the costs.
	Terms Terms
	// Parts are those of a join that it answers, counting from 0. Plain sets have one.
	Parts []int
	// Places has, for each record that she asked with, its place among those that [Open] is
	// given, or -1 if it is not there. Nil says that they are the same records.
	Places []int

	header fetchedHeader
	asked  layout
	data   *io.SectionReader
}

// ReadFetched reads the start of what Fetch wrote. The rest must stay readable for [Open].
func ReadFetched(r *io.SectionReader) (*Fetched, error) {
	f := &Fetched{data: r}
	_, err := f.readStart()
	if err != nil {
		return nil, fmt.Errorf("not a usable kept response: %w", err)
	}
	return f, nil
}

// start returns a reader of the data. It leaves f as it is, which others may be looking at.
func (f *Fetched) start() (*wire.Reader, error) { return (&Fetched{data: f.data}).readStart() }

func (f *Fetched) readStart() (in *wire.Reader, err error) {
	in = wire.NewReader(io.NewSectionReader(f.data, 0, f.data.Size()))
	if f.header, err = wire.ReadMap[fetchedHeader](in, wire.Fetched); err != nil {
		return nil, err
	}
	h := f.header
	if err := checkStored(h.Version, newestFetched, h.Request.Records); err != nil {
		return nil, err
	}
	if f.asked, err = layoutOf(h.Request); err != nil {
		return nil, err
	}
	f.Terms, f.Parts = h.Terms.public(f.asked.protocol), f.asked.parts
	if t := h.Terms.History; t != nil {
		if err := t.check(h.Request, h.Terms.Records); err != nil {
			return nil, err
		}
	}
	f.Terms.numbers, err = readNumbers(in, h.Terms)
	return in, err
}

// records returns the number of hers that it answers.
func (f *Fetched) records() int {
	if f.header.Request.TermsOnly {
		return 0
	}
	return f.header.Request.Records
}

func (f *Fetched) place(i int) int {
	if f.Places == nil {
		return i
	}
	return f.Places[i]
}
