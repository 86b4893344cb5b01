package client

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func (c *Client) newMerge(routes []route) *merge {
	m := &merge{accepted: c.Accepted, emit: c.Emit, warn: c.Warn}
	for i, r := range routes {
		m.peers = append(m.peers, &peer{merge: m, route: r, index: i})
	}
	m.peers[0].progress = c.Progress
	return m
}

// run calls rows for every peer at once, which must push his.
func (m *merge) run(ctx context.Context, rows func(context.Context, *peer) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var group sync.WaitGroup
	for _, p := range m.peers {
		group.Go(func() {
			if p.end(rows(ctx, p)) {
				cancel()
			}
		})
	}
	group.Wait()
	if m.err == nil && m.unproven != "" {
		m.warn(m.unproven)
	}
	return m.err
}

// A merge holds the rows of each of several Bobs until no other can have an earlier one. It never
// makes a Bob wait for a slower one, which he might take for a stall.
type merge struct {
	accepted func(protocol.Terms)
	emit     func(similarity.Row) error
	warn     func(message string)

	mu       sync.Mutex
	peers    []*peer
	err      error  // the first
	unproven string // says which shards may be of different editions
}

type peer struct {
	merge    *merge
	progress func(done, total int64) // nil for all but the first
	route
	index int
	terms *protocol.Terms
	rows  []similarity.Row
	done  bool
}

func (p *peer) accept(t protocol.Terms) error {
	p.merge.mu.Lock()
	defer p.merge.mu.Unlock()
	if t.Shard.Count > 0 && t.Shard.Count != len(p.merge.peers) {
		return misfit(oneEach, "it serves shard %d/%d, but there are %d addresses", t.Shard.Index,
			t.Shard.Count, len(p.merge.peers))
	}
	for _, other := range p.merge.peers {
		if other.terms == nil {
			continue
		}
		if err := p.merge.checkBeside(t, other); err != nil {
			return err
		}
	}
	p.terms = &t
	p.merge.accepted(t)
	return nil
}

const (
	oneEach = "give one address for each shard of the collection"
	apart   = "ask each in a run of its own"
)

func misfit(hint, format string, args ...any) error {
	return fault.Remote(fault.WithHint(fmt.Errorf(format, args...), hint))
}

// checkBeside reports why the rows of a Bob with the terms t cannot stand beside another's.
func (m *merge) checkBeside(t protocol.Terms, other *peer) error {
	u, sharded := *other.terms, t.Shard.Count > 0
	same := t.SameEdition(u)
	switch {
	case u.Shard.Count != t.Shard.Count:
		return misfit(oneEach, "of it and %s, one serves a shard and the other a whole collection", other.name)
	case u.Padded != t.Padded:
		return misfit(apart, "of it and %s, only one pads its sets, so their rows cannot be ranked together", other.name)
	case u.Noise != t.Noise || u.YesNo != t.YesNo:
		return misfit(apart, "it and %s differ in --noise or --yes-no, so their rows cannot stand together", other.name)
	case !sharded:
	case u.Shard == t.Shard:
		return misfit(oneEach, "it serves shard %d/%d, as %s does", t.Shard.Index, t.Shard.Count, other.name)
	case !fits(t, u) || !fits(u, t) || same.Known && !same.Value:
		return misfit("ask again once every shard has loaded the same files",
			"it and %s serve shards of different collections, or of different versions of one", other.name)
	case !same.Known:
		m.unproven = "the shards cannot show that they serve one version of the collection, so records may have been " +
			"skipped; Bob should give them all the same --shard-key"
	}
	return nil
}

// fits reports whether the collection that a's shard belongs to can be long enough
// for the last record of b's.
func fits(a, b protocol.Terms) bool {
	return (b.Records-1)*b.Shard.Count+b.Shard.Index < a.Records*a.Shard.Count+a.Shard.Index
}

func (p *peer) push(r similarity.Row) error {
	p.merge.mu.Lock()
	defer p.merge.mu.Unlock()
	if p.merge.err != nil {
		return nil
	}
	if p.terms.Shard.Count == 0 { // each such Bob has a #1
		r.B = p.prefix + "/" + r.B
	}
	p.rows = append(p.rows, r)
	return p.merge.emitReady()
}

// end takes the outcome of his query, and reports whether to hang up on the others.
// She does not once a sealed query has been accepted: its failure may depend on her
// input, and the Bobs may compare notes.
func (p *peer) end(err error) (hangUp bool) {
	p.merge.mu.Lock()
	defer p.merge.mu.Unlock()
	if err == nil && p.merge.err == nil {
		p.done = true
		err = p.merge.emitReady()
	}
	p.merge.err = cmp.Or(p.merge.err, err)
	return err != nil && (p.terms == nil || !p.terms.Sealed)
}

func (m *merge) emitReady() error {
	for {
		var first *peer
		for _, p := range m.peers {
			switch {
			case len(p.rows) == 0 && !p.done:
				return nil
			case len(p.rows) > 0 && (first == nil || p.before(first)):
				first = p
			}
		}
		if first == nil {
			return nil
		}
		row := first.rows[0]
		first.rows = first.rows[1:]
		if err := m.emit(row); err != nil {
			return err
		}
	}
}

// before reports whether p's next row comes before that of an earlier peer.
func (p *peer) before(earlier *peer) bool {
	a, b := &p.rows[0], &earlier.rows[0]
	if p.terms.Shard.Count == 0 {
		return a.IndexA < b.IndexA
	}
	return cmp.Or(cmp.Compare(a.IndexA, b.IndexA), cmp.Compare(a.IndexB, b.IndexB)) < 0
}
