package protocol

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// receiving is Alice's work on a response.
type receiving struct {
	alice   *Alice
	in      *wire.Reader
	emit    func(similarity.Row) error
	terms   accept
	names   []string
	indexes []int32 // of his records, under a history
	layout  layout
	batch   batch
	spooled *wire.Writer // where a fetched response is copied to

	// done and total measure progress, in whatever suits the protocol.
	done, total float64
	// spoiled is the first failure in what a sealed query has decrypted; see sealed.go.
	spoiled error
}

// A localError is the caller's own, and passes through the reading of a response.
type localError struct{ error }

func local(err error) error {
	if err == nil {
		return nil
	}
	return localError{err}
}

// errSealDemanded marks a refusal with the code SealedOnly that opens a response.
// Once Bob has accepted, nothing that he says makes her ask again.
var errSealDemanded = errors.New("a sealed query is demanded")

type sealDemand struct{ error }

func (d sealDemand) Unwrap() error        { return d.error }
func (d sealDemand) Is(target error) bool { return target == errSealDemanded }

func (a *Alice) readResponse(ctx context.Context, in *wire.Reader, emit func(similarity.Row) error) error {
	r := &receiving{alice: a, in: in, emit: emit}
	var err error
	r.terms, err = wire.ReadMap[accept](in, wire.Accept)
	switch {
	case refusedAs(err, SealedOnly):
		return sealDemand{peerError("response", err)}
	case err == nil:
		err = r.read(ctx)
		if refusedAs(err, Busy) { // her caller would take that as a reason to ask again
			err = errors.New("it says that he is busy, after he has accepted")
		}
	case refusedAs(err, Unsupported):
		return fault.WithHint(responseError(ctx, err), a.extent.upgrade)
	}
	return responseError(ctx, err)
}

// responseError blames Bob for err, unless it is her own.
func responseError(ctx context.Context, err error) error {
	if own, ok := errors.AsType[localError](err); ok {
		return own.error
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return peerError("response", err)
}

func refusedAs(err error, code Code) bool {
	refusal, ok := errors.AsType[*wire.Refusal](err)
	return ok && Code(refusal.Code) == code
}

func (r *receiving) read(ctx context.Context) (err error) {
	if r.layout, err = accepted(r.alice.hello, r.alice.lists, r.terms); err != nil {
		return err
	}
	if r.alice.fetching != nil {
		return r.keep(ctx)
	}
	n, err := readNumbers(r.in, r.terms)
	if err != nil {
		return err
	}
	return r.readPairs(ctx, n)
}

func (r *receiving) readPairs(ctx context.Context, n *numbers) error {
	if n != nil {
		r.indexes = n.indexes()
	}
	if err := r.readDirectory(); err != nil {
		return err
	}
	if err := r.tellTerms(); err != nil {
		return err
	}
	return r.readRows(ctx)
}

func (r *receiving) tellTerms() error {
	if r.alice.Accepted == nil {
		return nil
	}
	return local(r.alice.Accepted(r.publicTerms()))
}

func (r *receiving) readRows(ctx context.Context) error {
	if err := r.alice.asker.receive(ctx, r); err != nil {
		return err
	}
	if err := r.batch.flush(ctx); err != nil {
		return err
	}
	if err := r.in.End(); err != nil {
		return err
	}
	return r.spoiled
}

// accepted returns the layout of a query, as Alice has it once Bob has given his terms.
func accepted(h hello, lists side, t accept) (p layout, err error) {
	if p, err = layoutOf(h); err != nil {
		return p, local(err)
	}
	p.alice, p.bob = lists, side{records: t.Records, fixed: p.fixedLength()}
	switch {
	case t.Version != t.version():
		return p, fmt.Errorf("it is in version %d of the protocol, not %d", t.Version, t.version())
	case !bytes.Equal(t.ID, h.ID):
		return p, local(ErrWrongResponse)
	case t.Records < 1 || t.Records > math.MaxInt32:
		return p, fmt.Errorf("it declares %d records", t.Records)
	case p.bob.fixed == 0 && !t.Sizes && len(h.Parts) == 0:
		return p, errors.New("it does not give the sizes of the sets")
	case t.History == nil && h.Since != 0, t.History != nil && t.Shards != 0:
		return p, errors.New("it is not from the history that she asked about")
	case t.History != nil:
		err = t.History.check(h, t.Records)
	}
	err = cmp.Or(err, t.shard().validate(), p.readAnswer(t))
	return p, err
}

// public returns the terms that his header gives by itself, in a query of the protocol.
func (t accept) public(p protocol) Terms {
	terms := Terms{
		Records: t.Records, Shard: t.shard(), Padded: t.Padded, Sealed: p.id&Sealed != 0, Noise: t.Noise,
		total: t.Total, marks: string(t.Marks), shown: shown{names: t.Names, sizes: t.Sizes},
	}
	if t.YesNo != nil {
		terms.YesNo = similarity.Maybe[float64]{Value: t.YesNo.Threshold, Known: true}
		terms.shown.rotations = t.YesNo.Rotations
	}
	terms.Left, terms.Lasting, terms.Steady = maybe(t.Left), maybe(t.Lasting), maybe(t.Steady)
	if h := t.History; h != nil {
		terms.History, terms.past.load, terms.past.version, terms.past.origin = true, string(h.Load), string(h.Version), string(h.Origin)
	}
	return terms
}

func maybe(n *int) similarity.Maybe[int] {
	if n == nil {
		return similarity.Maybe[int]{}
	}
	return similarity.Maybe[int]{Value: *n, Known: true}
}

func (r *receiving) publicTerms() Terms {
	terms, cost := r.terms.public(r.layout.protocol), r.layout.protocol.cost(r.layout)
	terms.Work, terms.Bytes = cost.work, max(cost.bytes, float64(r.terms.Bytes))
	terms.Pairs, terms.Items = terms.Records*len(r.alice.own), side{sizes: r.layout.bob.sizes}.items()
	if twin, err := r.layout.by(Sealed).lookUp(); err == nil && r.layout.protocol.id&(Unsealed|Sealed) != 0 {
		terms.SealedBytes = twin.cost(r.layout).bytes
	}
	return terms
}

func (t accept) shard() Shard { return Shard{t.Shard, t.Shards} }

// sizes returns those of her record i and of Bob's record j, which is 0 if he hides it.
func (r *receiving) sizes(i, j int) (sizeA, sizeB int) {
	if r.terms.Sizes && !r.terms.Padded {
		sizeB = r.layout.bob.sizes[j]
	}
	return r.alice.own[i].size, sizeB
}

// row returns the row of a pair, with no score yet.
func (r *receiving) row(i, j int) similarity.Row {
	var name string
	if r.terms.Names {
		name = r.names[j]
	}
	if r.indexes != nil {
		j = int(r.indexes[j])
	}
	return rowOf(r.alice.own[i].name, i, name, r.terms.shard().place(j))
}

// rowOf calls a record of Bob's by its number, if he gives no name.
func rowOf(hers string, i int, his string, j int) similarity.Row {
	if his == "" {
		his = "#" + strconv.Itoa(j+1)
	}
	return similarity.Row{A: hers, B: his, IndexA: i, IndexB: j}
}

func (r *receiving) emitScore(i, j int, score similarity.Score) error {
	row := r.row(i, j)
	row.Score = score
	return local(r.emit(row))
}

func (r *receiving) advance(by int) {
	r.done += float64(by)
	if r.alice.Progress != nil {
		r.alice.Progress(int64(r.done), int64(min(r.total, math.MaxInt64/2)))
	}
}

// eachPair calls read for each of her records i and, within that, each of Bob's j.
func (r *receiving) eachPair(read func(i, j int) error) error {
	for i := range r.alice.own {
		for j := range r.terms.Records {
			if err := read(i, j); err != nil {
				return err
			}
		}
	}
	return nil
}
