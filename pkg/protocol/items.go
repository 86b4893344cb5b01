package protocol

import (
	"context"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
)

// itemsSteps is PSI-CA on sets without the shuffle, so Alice sees which of her
// items match. Bob answers it only if he has consented.
type itemsSteps struct{ pairwise }

func (itemsSteps) suits(s parameters) (bool, error) { return s.whole(record.KindSet), nil }

func (itemsSteps) cost(p layout) cost { return costOfExchanges(p, wholeLists{}) }

func (itemsSteps) newAsker(parameters) asker {
	return &itemsAsker{exchanger: exchanger{listing: wholeLists{}}}
}

// Step 1 is that of PSI-CA. She keeps her sets, to name the items that match.
type itemsAsker struct {
	exchanger
	sets []*record.Set
}

func (a *itemsAsker) add(r record.Record) error {
	a.sets = append(a.sets, r.Set)
	return a.exchanger.add(r)
}

func (a *itemsAsker) store(out *wire.Writer, i int) {
	a.exchanger.store(out, i)
	writeSet(out, a.sets[i])
}

func (a *itemsAsker) restore(in *wire.Reader) error {
	if err := a.exchanger.restore(in); err != nil {
		return err
	}
	set, err := readSet(in)
	a.sets = append(a.sets, set)
	return err
}

// Step 2: Bob raises her points, leaves them in her order, and adds his tags.

func (itemsSteps) answer(ctx context.Context, q *answering) error {
	offerFor := freshOffers(wholeLists{}, q.layout.bob, q.records)
	return exchanges{q, wholeLists{}, offerFor, (*psica.BobKey).RepliesInOrder}.run(ctx, q.endAndBegin)
}

// Step 3: Alice unblinds the replies, and names each item whose tag he has sent.

func (a *itemsAsker) receive(ctx context.Context, r *receiving) error {
	r.total = r.layout.herItems() + r.layout.hisItems()
	tagSize := tagSizeOf(r.layout, a)
	cut := func(t psica.Tag) psica.Tag {
		clear(t[tagSize:])
		return t
	}
	return r.eachPair(func(i, j int) error {
		var places map[psica.Tag]int
		var shared []bool
		return r.readExchange(ctx, a.keys[i], i, j, tagSize, matcher{
			mine: func(tags []psica.Tag) {
				places, shared = make(map[psica.Tag]int, len(tags)), make([]bool, len(tags))
				for place, tag := range tags {
					places[cut(tag)] = place
				}
			},
			theirs: func(tags []psica.Tag) error {
				for _, tag := range tags {
					if place, ok := places[cut(tag)]; ok {
						shared[place] = true
					}
				}
				return nil
			},
			done: func() error { return r.emitItems(i, j, a.sets[i], shared) },
		})
	})
}
