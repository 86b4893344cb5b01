package protocol

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/base/spool"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/crypto/fastjoin"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/pkg/record"
)

// joined is the family of the joins, which differ only in their PRF. They work on each
// record, and not on each pair.
type joined struct{}

const anyJoin = Join | FastJoin

func (q Query) family() family {
	if q.Join || q.Fast {
		return joined{}
	}
	return pairwise{}
}

func (joined) suits(s parameters) (bool, error) { return s.whole(record.KindSet), nil } //nolint:unparam // It is part of steps.

func (joined) chosen(q Query, s parameters) (Protocols, error) {
	switch {
	case !q.Join:
		return 0, errors.New(setting.AskFast.String() + " needs " + setting.AskJoin.String())
	case q.Sealed || !s.whole(record.KindSet):
		return 0, errors.New("a join is of whole key records or sets, and cannot be sealed")
	case q.Items && joinkey.Positions(s.Form.Recipe) > 0:
		return 0, fault.WithHint(errors.New("key records have no items to show"),
			"leave out "+setting.AskItems.String()+", or join the extractor's own sets")
	case q.Fast:
		return FastJoin, nil
	}
	return Join, nil
}

func (joined) restoreQuery(q *Query, id Protocols) { q.Join, q.Fast = true, id == FastJoin }

func (joined) parts(r record.Record) int { return max(joinkey.Positions(r.Recipe), 1) }

// declare cuts her records into parts, the first time, and names those that she asks for.
func (joined) declare(a *Alice) (err error) {
	j := joinerOf(a)
	if j.table == nil {
		for i := range j.records {
			j.records[i].Name = a.own[i].name
		}
		if j.table, err = joinkey.NewTable(j.records); err != nil {
			return err
		}
	}
	a.hello.Parts = nil
	switch {
	case j.table.Plain() && a.hello.TermsOnly: // he is not to see the size of the record that stands in
		a.hello.Elements = a.hello.Records
	case j.table.Plain():
		a.hello.Elements = int(a.lists.items())
	case a.Parts == nil:
		for part := range j.table.Parts() {
			a.hello.Parts = append(a.hello.Parts, part+1)
		}
	default:
		for _, part := range a.Parts {
			a.hello.Parts = append(a.hello.Parts, part+1)
		}
	}
	return nil
}

// extent charges each element as one guess, and a key record is as many as it has positions.
func (joined) extent(h hello) (extent, error) {
	x := extent{
		guesses: int64(h.Records), perRecord: 1, elements: h.Records, marked: true,
		upgrade: "a join needs release 1.2 or later on both sides: ask Bob to upgrade",
	}
	if h.Query.Protocol == fastName {
		x.upgrade = "a fast join needs release 1.3 or later on both sides: leave out " + setting.AskFast.String() + ", or ask Bob to upgrade"
	}
	positions := joinkey.Positions(h.Query.Form.Recipe)
	if positions == 0 {
		if len(h.Parts) > 0 || h.Elements < h.Records || h.Elements > math.MaxInt32 {
			return x, errors.New("a join of plain sets has no parts to name, and from one item a record to 2^31 in all")
		}
		x.parts, x.elements = []int{0}, h.Elements
		return x, nil
	}
	named := make([]bool, positions)
	for _, position := range h.Parts {
		if position < 1 || position > positions || named[position-1] {
			return x, fmt.Errorf("the part %d is named twice, or is not from 1 to %d", position, positions)
		}
		named[position-1] = true
		x.parts = append(x.parts, position-1)
	}
	if len(x.parts) == 0 {
		return x, errors.New("the join names no part")
	}
	x.guesses, x.perRecord = x.allElements(), positions
	return x, nil
}

// batch allows plain sets twice their mean size, since she states only their total.
func (joined) batch(p layout, n int) layout {
	h := hello{Query: p.parameters, Records: n}
	if positions := joinkey.Positions(p.Form.Recipe); positions > 0 {
		most := n * positions
		if p.protocol.id == FastJoin {
			most = fastjoin.Within(most)
		}
		var parts int
		h.Records, parts = joinkey.Batch(p.elements, len(p.parts), most)
		for part := range parts {
			h.Parts = append(h.Parts, part+1)
		}
	} else {
		h.Elements = int(min(int64(p.elements), 2*int64(n)*int64(p.elements)/int64(p.alice.records)))
	}
	p.extent, _ = p.protocol.extent(h) // it is part of one that made sense
	return p
}

// writeDirectory sends nothing: his cards have the sizes and names.
func (joined) writeDirectory(*answering) error { return nil }

// deliver keeps the whole response, and opens it only when Bob can no longer watch.
func (joined) deliver(ctx context.Context, a *Alice, emit emitter, talk func() error, hangUp func()) error {
	file, err := spool.New()
	if err != nil {
		return err
	}
	defer file.Close()
	a.fetching = newFetching(file)
	err = talk()
	hangUp()
	if err != nil {
		return err
	}
	f, err := ReadFetched(file.From(0))
	if err != nil {
		return err
	}
	return Open(ctx, joinerOf(a).records, a.query, []*Fetched{f}, a.Progress, emit)
}

// keep stores no keys: her records are those that Open is given.
func (joined) keep(ctx context.Context, r *receiving) error {
	if r.alice.hello.Elements > 0 {
		for _, own := range r.alice.own {
			r.spooled.Count(own.size)
		}
	}
	if err := r.alice.asker.receive(ctx, r); err != nil {
		return err
	}
	return r.in.End()
}

// A joinExtent is that of both parties' data.
type joinExtent struct {
	extent
	joinTerms
	cards int
}

func (p layout) join() joinExtent {
	return joinExtent{p.extent, p.answer.(links).joinTerms, p.bob.records}
}

func (x joinExtent) tagSize() int    { return join.TagSize(len(x.parts), x.elements, x.Entries) }
func (x joinExtent) cardSize() int   { return join.CardSize(x.LongestName) }
func (x joinExtent) entryBytes() int { return x.Entries * join.EntrySize(x.tagSize()) }

// cost adds the cards and entries to the bytes of the PRF.
func (x joinExtent) cost(work, bytes float64) cost {
	return cost{
		held: x.allElements(), work: work,
		bytes:    bytes + float64(x.cards)*float64(x.cardSize()) + float64(len(x.parts))*float64(x.entryBytes()),
		cheating: fmt.Sprintf("the same for any %d keys that she guesses", x.allElements()),
	}
}

// A joiner is the part of a join's asker that keeps her records, and the one secret from
// which she draws all others.
type joiner struct {
	recipe  string
	records []record.Record
	table   *joinkey.Table
	secret  [32]byte
}

func newJoiner(s parameters) joiner {
	j := joiner{recipe: s.Form.Recipe}
	rand.Read(j.secret[:])
	return j
}

func (j *joiner) self() *joiner { return j }
func joinerOf(a *Alice) *joiner { return a.asker.(interface{ self() *joiner }).self() }

func (j *joiner) add(r record.Record) error { //nolint:unparam // It is part of asker.
	j.records = append(j.records, r)
	return nil
}

func (j *joiner) store(out *wire.Writer, i int) {
	if i == 0 {
		writeSecret(out, j.secret)
	}
	writeSet(out, j.records[i].Set)
}

func (j *joiner) restore(in *wire.Reader) error {
	if j.records == nil {
		if _, err := in.Read(j.secret[:]); err != nil {
			return err
		}
	}
	set, err := readSet(in)
	j.records = append(j.records, record.Record{Recipe: j.recipe, Set: set})
	return err
}

func (j *joiner) repeat(a *Alice) *Alice {
	next := &Alice{
		Accepted: a.Accepted, Progress: a.Progress, Parts: a.Parts, Since: a.Since, query: a.query, protocol: a.protocol,
		asker: a.protocol.newAsker(a.hello.Query), hello: a.hello, records: a.records, own: a.own, lists: a.lists,
	}
	next.hello.ID = newID()
	joinerOf(next).records, joinerOf(next).table = j.records, j.table
	return next
}
