package protocol

import (
	"context"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/psica"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// psicaSteps runs one exchange of PSI-CA for each pair of sets or whole sketches.
type psicaSteps struct{ pairwise }

func (psicaSteps) suits(s parameters) (bool, error) {
	return s.whole(record.KindSet) || s.whole(record.KindSketch), nil
}

func (psicaSteps) cost(p layout) cost {
	o := costOfExchanges(p, wholeLists{})
	o.cheating = "which of her items or values you hold"
	return o
}

func (psicaSteps) listing(parameters) listing { return wholeLists{} }

func (psicaSteps) newAsker(parameters) asker { return &exchanger{listing: wholeLists{}} }

func (psicaSteps) answer(ctx context.Context, q *answering) error {
	if q.prepared == nil {
		q.usual.Store(new(q.layout.parameters))
	}
	return q.answerLists(ctx, wholeLists{})
}

// A listing turns records into the lists of PSI-CA exchanges, and the counts of a
// pair into its score. The exchanges go by Alice's record, then by Bob's.
type listing interface {
	// runs is the number of lists for each of her records, and perPair the number
	// of exchanges for a pair of records. Exchange n is on her list n % runs.
	runs() int
	perPair() int
	hers(r record.Record, run int) list
	his(r record.Record, exchange int) list
	score(r *receiving, i, j int, matches []int) (similarity.Score, error)
}

// wholeLists makes one list of a set or a sketch.
type wholeLists struct{}

func (wholeLists) runs() int                        { return 1 }
func (wholeLists) perPair() int                     { return 1 }
func (wholeLists) hers(r record.Record, _ int) list { return listOf(r) }
func (wholeLists) his(r record.Record, _ int) list  { return listOf(r) }

func (wholeLists) score(r *receiving, i, j int, matches []int) (similarity.Score, error) {
	sizeA, sizeB := r.sizes(i, j)
	k := r.layout.fixedLength()
	switch {
	case k > 0:
		return r.alice.Rule().Sketches(matches[0], k, sizeA, sizeB), nil
	case matches[0] > sizeA:
		return similarity.Score{}, errMatchesPadding
	}
	return r.alice.Rule().Sets(matches[0], sizeA, sizeB), nil
}

var errMatchesPadding = errors.New("it matches her random padding")

func tagSizeOf(p layout, l listing) int {
	return psica.TagSize(uint64(p.alice.items())*uint64(l.perPair()), uint64(p.bob.items()))
}

func costOfExchanges(p layout, l listing) cost {
	each := float64(l.perPair())
	return cost{
		held:  p.alice.items(),
		work:  each * (p.herItems() + p.hisItems() + 2*callWork*p.pairs()),
		bytes: each * (p.herItems()*float64(len(psica.Reply{})) + p.hisItems()*float64(tagSizeOf(p, l))),
	}
}

// An exchanger is Alice's half of the exchanges of a listing.
type exchanger struct {
	listing
	keys []*psica.AliceKey // by record, then run
}

func (e *exchanger) add(record.Record) error {
	for range e.runs() {
		e.keys = append(e.keys, psica.NewAliceKey())
	}
	return nil
}

func (e *exchanger) store(out *wire.Writer, i int) {
	for _, key := range e.keys[i*e.runs():][:e.runs()] {
		writeSecret(out, key.Secret())
	}
}

func (e *exchanger) restore(in *wire.Reader) error {
	for range e.runs() {
		key, err := readSecret(in, psica.RestoreAliceKey)
		if err != nil {
			return err
		}
		e.keys = append(e.keys, key)
	}
	return nil
}

// Step 1: Alice blinds each of her lists.

func (e *exchanger) send(ctx context.Context, s *sending) error {
	s.total = s.lists.items() * int64(e.runs())
	for n, key := range e.keys {
		i := n / e.runs()
		if err := s.blind(ctx, key, e.hers(s.records[i], n%e.runs()), s.lists.length(i)); err != nil {
			return err
		}
	}
	return nil
}

// blind sends the first n items of a list.
func (s *sending) blind(ctx context.Context, key *psica.AliceKey, items list, n int) error {
	return eachPiece(n, func(lo, hi int) error {
		blind := func() ([]psica.Blinded, error) { return key.Blind(ctx, items(lo, hi)) }
		return s.batch.add(ctx, pointsJob(s.out, hi-lo, blind))
	})
}

// Step 2: for each exchange Bob raises her list to a key, shuffles it, and adds his tags.

func (q *answering) answerLists(ctx context.Context, l listing) error {
	x := exchanges{q, l, q.offers(q.layout, l, q.records), (*psica.BobKey).Replies}
	return x.run(ctx, q.endAndBegin)
}

// exchanges is Bob's half of the exchanges of a listing.
type exchanges struct {
	*answering
	listing
	offerFor offers
	// replies gives her raised points in the order in which they are sent.
	replies func(*psica.BobKey) ([]psica.Reply, error)
}

// A receivedList is one of Alice's lists, in the pieces in which it was read, and
// perhaps its first exchange, begun.
type receivedList struct {
	pieces [][]psica.Blinded
	first  *offer
}

// run reads her lists, calls arrived, and answers them.
func (x exchanges) run(ctx context.Context, arrived func() error) error {
	lists, err := x.receive(ctx)
	if err != nil {
		return err
	}
	if err := arrived(); err != nil {
		return err
	}
	runs, perPair, tagSize := x.runs(), x.perPair(), tagSizeOf(x.layout, x.listing)
	for i := range x.layout.alice.records {
		for n := range x.layout.bob.records * perPair {
			l := &lists[i*runs+n%runs]
			o, unraised := l.first, [][]psica.Blinded(nil)
			if o == nil {
				o, unraised = x.offerFor(i, n/perPair, n%perPair), l.pieces
			}
			l.first = nil
			if err := x.answerOne(ctx, o, unraised, x.layout.alice.length(i), tagSize); err != nil {
				return err
			}
		}
	}
	return nil
}

// receive reads her lists, by record and then run. He begins on a long one while
// the rest of it is still on its way.
func (x exchanges) receive(ctx context.Context) (lists []receivedList, err error) {
	runs := x.runs()
	for n := range x.layout.alice.records * runs {
		var l receivedList
		length := x.layout.alice.length(n / runs)
		if length > batchSize() {
			l.first = x.offerFor(n/runs, 0, n%runs)
		}
		usedAgain := x.layout.bob.records*x.perPair() > runs
		err = eachPiece(length, func(lo, hi int) error {
			points, err := readPoints[psica.Blinded](x.in, hi-lo)
			if l.first == nil || usedAgain {
				l.pieces = append(l.pieces, points)
			}
			if err != nil || l.first == nil {
				return err
			}
			return l.first.key.Raise(ctx, points)
		})
		if err != nil {
			return nil, err
		}
		lists = append(lists, l)
	}
	return lists, nil
}

// answerOne sends the replies first, so that Alice can unblind while he makes the tags.
func (x exchanges) answerOne(ctx context.Context, o *offer, unraised [][]psica.Blinded, length, tagSize int) error {
	err := x.batch.add(ctx, pointsJob(x.out, length, func() ([]psica.Reply, error) {
		for _, piece := range unraised {
			if err := o.key.Raise(ctx, piece); err != nil {
				return nil, err
			}
		}
		return x.replies(o.key)
	}))
	if err != nil {
		return err
	}
	return x.batch.add(ctx, job{
		weight:  o.size,
		compute: func() error { return o.complete(ctx) },
		deliver: func() error { return writeTags(x.out, o.tags, tagSize) },
	})
}

// Step 3: Alice unblinds the replies, and counts those that match a tag.

func (e *exchanger) receive(ctx context.Context, r *receiving) error {
	r.total = float64(e.perPair()) * (r.layout.herItems() + r.layout.hisItems())
	runs, perPair, tagSize := e.runs(), e.perPair(), tagSizeOf(r.layout, e)
	return r.eachPair(func(i, j int) error {
		var matches []int
		counted := func(n int) error {
			matches = append(matches, n)
			if len(matches) < perPair {
				return nil
			}
			score, err := e.score(r, i, j, matches)
			if err != nil {
				return err
			}
			return r.emitScore(i, j, score)
		}
		for n := range perPair {
			var counter *psica.Counter
			err := r.readExchange(ctx, e.keys[i*runs+n%runs], i, j, tagSize, matcher{
				mine:   func(tags []psica.Tag) { counter = psica.NewCounter(tags, tagSize) },
				theirs: func(tags []psica.Tag) error { return counter.Add(tags) },
				done:   func() error { return counted(counter.Matches()) },
			})
			if err != nil {
				return err
			}
		}
		return nil
	})
}

// A matcher is given, in this order, all her unblinded tags, his a piece at a time,
// and the end of the exchange.
type matcher struct {
	mine   func([]psica.Tag)
	theirs func([]psica.Tag) error
	done   func() error
}

// readExchange reads the replies and tags of an exchange between her record i and his record j.
func (r *receiving) readExchange(ctx context.Context, key *psica.AliceKey, i, j, tagSize int, m matcher) error {
	v, w := r.layout.alice.length(i), r.layout.bob.length(j)
	var mine []psica.Tag
	err := r.readReplies(ctx, key, v, func(tags []psica.Tag) error {
		if mine == nil {
			mine = slices.Grow(tags, v-len(tags))
		} else {
			mine = append(mine, tags...)
		}
		r.advance(len(tags))
		if len(mine) == v {
			m.mine(mine)
		}
		return nil
	})
	if err != nil {
		return err
	}
	match := func(theirs []psica.Tag, last bool) error {
		r.advance(len(theirs))
		if err := m.theirs(theirs); err != nil || !last {
			return err
		}
		return m.done()
	}
	if w <= batchSize() {
		theirs, err := readTags(r.in, make([]psica.Tag, 0, w), w, tagSize)
		if err != nil {
			return err
		}
		// Matching is far cheaper than a group operation; the weight only bounds memory.
		return r.batch.add(ctx, job{weight: w / 16, deliver: func() error { return match(theirs, true) }})
	}
	// She finishes unblinding while he makes a long list, and matches it as it comes.
	if err := r.batch.flush(ctx); err != nil {
		return err
	}
	theirs := make([]psica.Tag, 0, batchSize())
	return eachPiece(w, func(lo, hi int) (err error) {
		if theirs, err = readTags(r.in, theirs[:0], hi-lo, tagSize); err != nil {
			return err
		}
		return match(theirs, hi == w)
	})
}

// readReplies reads n replies, and passes their tags to unblinded, a piece at a time.
func (r *receiving) readReplies(ctx context.Context, key *psica.AliceKey, n int, unblinded func([]psica.Tag) error) error {
	return eachPiece(n, func(lo, hi int) error {
		replies, err := readPoints[psica.Reply](r.in, hi-lo)
		if err != nil {
			return err
		}
		var tags []psica.Tag
		return r.batch.add(ctx, job{
			weight:  len(replies),
			compute: func() (err error) { tags, err = key.Unblind(ctx, replies); return err },
			deliver: func() error { return unblinded(tags) },
		})
	})
}
