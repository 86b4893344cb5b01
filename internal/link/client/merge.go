package client

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Dial asks the Bobs at all the addresses at once, and emits their rows in the
// order in which one Bob would. They must be all the shards of one collection, or
// else each a whole one. If any of them fails, the query does.
func (c *Client) Dial(ctx context.Context, addresses []string) error {
	if len(addresses) == 1 {
		return c.dial(ctx, addresses[0], func(*protocol.Alice) {}, c.Emit)
	}
	m := &merge{Client: c}
	for i, address := range addresses {
		m.peers = append(m.peers, &peer{merge: m, index: i, address: address})
	}
	group, ctx := errgroup.WithContext(ctx)
	for _, p := range m.peers {
		group.Go(func() error {
			if err := c.dial(ctx, p.address, p.adapt, p.push); err != nil {
				return err
			}
			return p.finish()
		})
	}
	return group.Wait()
}

// A merge holds the rows of each of several Bobs until no other can have an earlier one. It never
// makes a Bob wait for a slower one, which he might take for a stall.
type merge struct {
	*Client
	mu    sync.Mutex
	peers []*peer
}

type peer struct {
	*merge
	index   int
	address string
	terms   *protocol.Terms
	rows    []similarity.Row
	done    bool
}

func (p *peer) adapt(alice *protocol.Alice) {
	if alice.Accepted = p.accept; p.index > 0 {
		alice.Progress = nil
	}
}

func (p *peer) accept(t protocol.Terms) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.terms = &t
	p.Accepted(t)
	mend := func(format string, args ...any) error {
		return fault.Remote(fault.WithHint(fmt.Errorf(format, args...), "give one address for each shard of the collection"))
	}
	if t.Shard.Count > 0 && t.Shard.Count != len(p.peers) {
		return mend("it serves shard %d/%d, but there are %d addresses", t.Shard.Index, t.Shard.Count, len(p.peers))
	}
	for _, other := range p.peers {
		switch {
		case other == p || other.terms == nil:
		case other.terms.Shard.Count != t.Shard.Count:
			return mend("of it and %s, one serves a shard and the other a whole collection", other.address)
		case other.terms.Padded != t.Padded:
			return fault.Remote(fault.WithHint(fmt.Errorf("of it and %s, only one pads its sets, so their rows cannot be ranked together", other.address), "ask each in a run of its own"))
		case t.Shard.Count > 0 && (!fits(t, *other.terms) || !fits(*other.terms, t)):
			return mend("it and %s serve shards of different collections", other.address)
		case other.terms.Shard == t.Shard && t.Shard.Count > 0:
			return mend("it serves shard %d/%d, as %s does", t.Shard.Index, t.Shard.Count, other.address)
		}
	}
	return nil
}

// fits reports whether the collection that a's shard belongs to can be long enough
// for the last record of b's.
func fits(a, b protocol.Terms) bool {
	return (b.Records-1)*b.Shard.Count+b.Shard.Index < a.Records*a.Shard.Count+a.Shard.Index
}

func (p *peer) push(r similarity.Row) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.terms.Shard.Count == 0 { // each such Bob has a #1
		r.B = p.address + "/" + r.B
	}
	p.rows = append(p.rows, r)
	return p.emitReady()
}

func (p *peer) finish() error {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done = true
	return p.emitReady()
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
		if err := m.Emit(row); err != nil {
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
