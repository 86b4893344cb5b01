package protocol

import (
	"cmp"
	"crypto/sha256"
	"errors"
	"math/big"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/history"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Bob's side of a history: which of his records answer a query, and how he names them.

// A Load is one reading of Bob's collection that brought new records, under [Config.History].
type Load = history.Load

// remembered is what a Bob with a history has beyond his records, which are in the order of their numbers.
type remembered struct {
	history.Numbering
	live    *big.Int // bit n is set if he serves the number n + 1
	version [16]byte // of the last load and the live numbers

	// asGiven has his records in their first order, for an Alice who knows of no history.
	asGiven func() *Bob
	recent  atomic.Pointer[Bob] // those since a load, as the last such query had them
}

// Loads returns those of his history, the first first, or nil if he keeps none.
func (b *Bob) Loads() []Load {
	if b.history == nil {
		return nil
	}
	return slices.Clone(b.history.Loads)
}

func (c *Config) checkHistory() error {
	switch {
	case c.History == "":
	case c.Noise != 0:
		return fault.WithHint(conflict(setting.History.String(), setting.Noise.String()),
			"noise rests on a budget that is never renewed, and each edit of a list would renew it")
	case c.Shard != Shard{}:
		return fault.WithHint(conflict(setting.History.String(), setting.Shard.String()),
			"a shard's records shift as the collection changes: give each Bob a collection and a history of his own")
	}
	return nil
}

// remember numbers his records, and puts them in that order.
func (b *Bob) remember() error {
	// Records of a kind that he would not serve must not begin a history.
	if err := (&Bob{config: b.config, form: b.form, records: b.records[:1]}).chooseAnswer(); err != nil {
		return err
	}
	numbering, err := history.Update(b.config.History, b.records, b.config.RevealNames, b.digest)
	if err != nil {
		return err
	}
	h := &remembered{Numbering: numbering, live: new(big.Int)}
	order, given := make([]int, len(b.records)), slices.Clone(h.Numbers)
	for j := range order {
		order[j] = j
	}
	slices.SortFunc(order, func(i, j int) int { return cmp.Compare(given[i], given[j]) })
	slices.Sort(h.Numbers)
	for _, n := range slices.Backward(h.Numbers) {
		h.live.SetBit(h.live, n-1, 1)
	}
	sum := sha256.Sum256(append(h.live.Bytes(), h.last().ID[:]...))
	h.version = [16]byte(sum[:])
	b.history, b.records = h, pick(b.records, order)
	h.asGiven = sync.OnceValue(func() *Bob {
		if slices.IsSorted(given) {
			return b
		}
		for j, n := range given {
			given[j], _ = slices.BinarySearch(h.Numbers, n)
		}
		return b.only(given)
	})
	return nil
}

func (h *remembered) last() *Load { return &h.Loads[len(h.Loads)-1] }

func pick(records []record.Record, places []int) []record.Record {
	some := make([]record.Record, len(places))
	for i, j := range places {
		some[i] = records[j]
	}
	return some
}

// A narrower is an answer that holds something of each of his records.
type narrower interface {
	narrow(some *Bob, places []int) answer
}

// only returns a Bob who serves the records at the places, by the rules of the whole collection.
func (b *Bob) only(places []int) *Bob {
	some := &Bob{config: b.config, form: b.form, columns: b.columns, records: pick(b.records, places), answer: b.answer}
	some.list()
	if whole, ok := b.answer.(narrower); ok {
		some.answer = whole.narrow(some, places)
	}
	return some
}

// numbered reports whether he keeps a history, and she knows of such things.
func (q *answering) numbered() bool { return q.whole.history != nil && q.hello.History }

// checkSince allows her no other range than all since a load. With any range, she could spend a
// budget of different guesses on each record.
func (q *answering) checkSince() error {
	since, h := q.hello.Since, q.whole.history
	if since == 0 || q.numbered() && since < h.Numbers[len(h.Numbers)-1] &&
		slices.ContainsFunc(h.Loads, func(l Load) bool { return l.Last == since }) {
		return nil
	}
	return refusef(Mismatch, "run it again, to ask about what he serves now", "Bob has no records since a load that ended with #%d", since)
}

// narrow leaves him with the records that the query is about.
func (q *answering) narrow() {
	h := q.whole.history
	switch {
	case h == nil:
		return
	case !q.hello.History:
		q.Bob = h.asGiven()
	case q.hello.Since > 0:
		first, _ := slices.BinarySearch(h.Numbers, q.hello.Since+1)
		if q.Bob = h.recent.Load(); q.Bob == nil || len(q.names) != len(h.Numbers)-first {
			places := make([]int, len(h.Numbers)-first)
			for i := range places {
				places[i] = first + i
			}
			q.Bob = q.whole.only(places)
			h.recent.Store(q.Bob)
		}
	}
	if _, narrowed := q.answer.(narrower); narrowed {
		q.layout.answer = q.answer
	}
	q.summary.Served = len(q.names)
}

func (q *answering) historyTerms() *historyTerms {
	h := q.whole.history
	return &historyTerms{
		Load: h.last().ID[:], Last: h.last().Last, Loads: len(h.Loads), Records: len(h.Numbers), Version: h.version[:],
		Since: q.hello.Since, Origin: q.whole.marksOf(h.Origin),
	}
}

// writeNumbers starts his data, if the query is numbered.
func (q *answering) writeNumbers() {
	if h, since := q.whole.history, q.hello.Since; q.numbered() {
		(&numbers{since: since, last: h.last().Last, loads: h.Loads, live: new(big.Int).Rsh(h.live, uint(since))}).write(q.out)
	}
}

var errPreparedHistory = errors.New("a prepared file cannot be used with a history: it does not hold the records that a history knows")
