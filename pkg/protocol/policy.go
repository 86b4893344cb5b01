package protocol

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"sort"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Bob's reasons to refuse a well-formed query. The figures that he gives are
// Alice's and his limits, never his collection's.

// checkHello returns why he will not answer a request with this header.
func (q *answering) checkHello() error {
	for _, check := range []func() error{q.checkJoin, q.checkForm, q.checkKindOfAnswer, q.checkProtocol, q.checkRecords, q.checkSince} {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

// askWith is the hint for an Alice whose records should have the form f.
func askWith(f record.Form) string { return recipe.Command(f) + " | psica-alice ..." }

func (q *answering) checkForm() error {
	s, mend := q.hello.Query, askWith(q.form)
	hers := q.hello.Columns
	switch {
	case s.Form.Recipe != q.form.Recipe:
		return refusef(Mismatch, mend, "the recipes differ: the query's is %q and Bob's is %q", s.Form.Recipe, q.form.Recipe)
	case hers != 0 && q.columns != 0 && hers != q.columns:
		return refusef(Mismatch, "give itemset as many columns as Bob did, in his order; a list is one column",
			"the keys differ in their number of columns: the query's has %d and Bob's has %d", hers, q.columns)
	case q.prepared != nil && s != q.prepared.parameters:
		return q.prepared.refusal(mend)
	case !minhash.CanDerive(q.form, s.Form):
		return refusef(Mismatch, mend, "the query is on a %s, and Bob serves a %s", s.Form, q.form)
	case q.config.Pad > 0 && s.fixedLength() > 0:
		return refusef(Policy, mend,
			"Bob pads his sets, so he answers only exact queries: an estimated index would give their sizes away")
	}
	return nil
}

func (q *answering) checkKindOfAnswer() (err error) {
	q.layout.answer, err = q.answer.admit(q)
	return err
}

func (q *answering) checkProtocol() error {
	_, unsealable := q.hello.Query.by(Sealed & q.config.Answers).lookUp()
	id := q.layout.protocol.id
	switch {
	case id&q.config.Answers != 0:
		return nil
	case id&Unsealed != 0 && q.config.sealedOnly() && unsealable == nil:
		return refusef(SealedOnly, "ask again with "+setting.AskSealed.String()+", which needs release 1.1 or later",
			"Bob answers only sealed queries")
	case id&Sealed == 0 && q.config.sealedOnly():
		return refusef(SealedOnly, fmt.Sprintf("ask with %v, and without %v, %v or %v",
			setting.AskSealed, setting.Sample, setting.BlindSketch, setting.AskItems),
			"Bob answers only sealed queries, and this one cannot be sealed")
	case id == Items:
		return refusef(Policy, "leave out "+setting.AskItems.String()+", or ask Bob to consent with "+setting.ServeItems.String(),
			"Bob does not reveal which items are shared")
	}
	return refusef(Policy, "", "Bob does not answer the protocol %q", q.layout.protocol.name)
}

func (q *answering) checkRecords() error {
	n, c := q.hello.Records, q.config
	switch {
	case c.MaxRecords > 0 && q.summary.Charge > c.MaxRecords:
		mend, counted := inBatches(c.MaxRecords), "has"
		if p := q.layout; !p.listed && p.protocol.batch(p, c.MaxRecords).charge() > c.MaxRecords {
			mend = "leave out " + setting.AskFast.String() // which alone has a least charge
		}
		if q.summary.Charge != n {
			counted = "counts as"
		}
		return refusef(Policy, mend+", or ask Bob to raise "+setting.MaxRecords.String(),
			"the query %s %d records, and Bob takes at most %d", counted, q.summary.Charge, c.MaxRecords)
	case n > math.MaxInt32:
		return refusef(Policy, inBatches(1<<20), "the query has %d records, and no Bob takes so many", n)
	}
	return nil
}

// checkLeastItems bounds the sizes that he is about to read. It comes after the budget,
// since his limit may follow from his data.
func (q *answering) checkLeastItems() error {
	n, most := int64(q.hello.Records), q.config.MaxItems
	if most <= 0 || n <= most {
		return nil
	}
	// For his hint he needs the largest of her sizes, and need keep no other.
	largest := 0
	for i := 0; q.layout.listed && i < q.hello.Records; i++ {
		size, err := q.in.Count()
		if err != nil {
			break
		}
		largest = max(largest, size)
	}
	if q.layout.listed {
		q.layout.alice.sizes = []int{max(largest, 1)}
	}
	q.completeLayout()
	return q.tooManyItems(n, q.fit())
}

func inBatches(records int) string {
	return fmt.Sprintf("send fewer records at a time, %v %d", setting.InBatches, records)
}

func (q *answering) tooManyItems(n int64, fit int) error {
	counted := "has"
	if q.layout.protocol.id&Sealed != 0 {
		counted = "is sealed, and so counts as"
	}
	return refusef(Policy, q.smaller(fit, "minhash", setting.MaxItems.String()),
		"the query %s at least %d items, and Bob takes at most %d", counted, n, q.config.MaxItems)
}

// smaller returns the hint for a query that is over a limit, which so many of its records
// would fit. It names only what he would answer.
func (q *answering) smaller(fit int, sketcher, limit string) string {
	const collection = 100 // records, from which a join is worth a thought
	var ways []string
	p, c := q.layout, q.config
	if fit > 0 && fit < q.summary.Charge {
		ways = append(ways, inBatches(fit))
	}
	exact := q.layout.protocol.id&(PSICA|SealedSets) != 0 && p.Form.Kind == record.KindSet
	if exact && c.Noise == 0 && c.Pad == 0 && q.prepared == nil && !recipe.IsLocal(p.Form.Recipe) {
		ways = append(ways, "sketch the sets with "+sketcher)
	}
	if p.alice.records >= collection && (exact || p.Form.Scheme != "") {
		ways = append(ways, "agree with Bob on "+setting.AskJoin.String()+", which suits whole collections")
	}
	if len(ways) == 0 {
		return "ask Bob to raise " + limit
	}
	return strings.Join(ways, "; or ") + "; or ask Bob to raise " + limit
}

// fit returns the most records in a batch that is within all his limits, or 0 if none is. Where
// the work sets it, it is a power of two, since that can depend on sizes that he hides.
func (q *answering) fit() int {
	c, p := q.config, q.layout
	largest := 1 << 20
	if p.listed { // each batch that he tries has a list of sizes, and she has paid for none
		p.alice.sizes, largest = []int{slices.Max(p.alice.sizes)}, 1<<13
	}
	costOf := func(n int) cost { return q.costOf(p.protocol.batch(p, n)) }
	n := sort.Search(min(p.charge(), cmp.Or(c.MaxRecords, largest), largest), func(i int) bool {
		return c.MaxItems > 0 && costOf(i+1).held > c.MaxItems
	})
	for c.MaxWork > 0 && n > 0 && costOf(n).allWork() > float64(c.MaxWork) {
		n = 1 << bits.Len(uint(n-1)) >> 1
	}
	// A least charge can make a smaller batch count as more than a larger one.
	if n > 0 && (c.MaxRecords > 0 && p.protocol.batch(p, n).charge() > c.MaxRecords || c.MaxItems > 0 && costOf(n).held > c.MaxItems) {
		return 0
	}
	return n
}

// costOf adds to a protocol's cost that of bringing his records to its form.
func (q *answering) costOf(p layout) cost {
	c := q.layout.protocol.cost(p)
	if p.Form != q.form { // a sample of a sketch is short, but he has to derive the whole of it
		c.held, c.earlier = max(c.held, int64(p.Form.Length)), c.earlier+q.sketchingWork(p)
	}
	return c
}

func (c cost) allWork() float64 { return c.work + c.earlier }

func (q *answering) completeLayout() {
	q.layout.bob, q.layout.stored = q.side(q.layout.parameters), q.storedItems()
}

// checkLayout completes the layout, and returns why he will not answer a query of its size.
func (q *answering) checkLayout() error {
	q.completeLayout()
	c, p := q.config, q.layout
	shortest := p.declared().length(0)
	for _, size := range p.declared().sizes {
		shortest = min(shortest, size)
	}
	o := q.costOf(p)
	switch {
	case q.hello.TermsOnly && q.numbered(): // what she goes on to ask may be far less
	case shortest == 0:
		return refusef(Invalid, "", "the request declares an empty set")
	case shortest < c.MinItems:
		return refusef(Policy, "ask with a larger record, or ask Bob to lower "+setting.MinItems.String(),
			"a record of the query has %d items, and Bob takes no fewer than %d", shortest, c.MinItems)
	case c.MaxItems > 0 && o.held > c.MaxItems:
		return q.tooManyItems(o.held, q.fit())
	case c.MaxWork > 0 && o.allWork() > float64(c.MaxWork):
		return refusef(Policy, q.smaller(q.fit(), setting.Bits.String()+" 4", setting.MaxWork.String()),
			"the query is more work than Bob's limit of %d group operations", c.MaxWork)
	case p.Form != q.form && derivedBytes(p) > max(256<<20, 32*p.stored):
		return refusef(Policy, "use a smaller k"+wordsIf(p.Form.Bits() == 0, ", or "+setting.Bits.String()+" 4"),
			"sketching Bob's collection with k=%d would take too much of his memory", p.Form.Length)
	}
	q.summary.Bytes, q.summary.Tells = o.bytes, p.answer.tells(p)
	if o.cheating != "" {
		q.summary.Tells += "; if she has changed her program, " + o.cheating
	}
	return nil
}

// storedItems is the number of items or values in his records, rounded up to a
// power of two. Alice can find where a limit begins to refuse her, so limits must
// not turn on a size that he hides.
func (b *Bob) storedItems() int64 {
	return 1 << bits.Len64(uint64(side{records: len(b.sizes), fixed: b.form.Length, sizes: b.sizes}.items()-1))
}

func derivedBytes(p layout) int64 {
	values := int64(p.Form.Length) * int64(p.bob.records)
	if p.Form.Kind == record.KindSketch {
		return 8 * values
	}
	return values
}

// A group operation takes about as long as 4,096 steps of a multi sketch, or 128 of
// a fast one, which jumps about in memory.
const multiSteps, fastSketchSteps = 4096, 128

// sketchingWork is what it costs him to bring his records to the query's form.
func (b *Bob) sketchingWork(p layout) float64 {
	items, k := float64(p.stored), float64(p.Form.Length)
	switch {
	case b.form.Kind != record.KindSet:
		return 0
	case p.Form.Scheme == record.Multi:
		return items * k / multiSteps
	}
	return (items + float64(p.bob.records)*k*(1+math.Log(k))) / fastSketchSteps
}
