package protocol

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

// checkHello returns why Bob cannot answer a request that opens with h.
func (b *Bob) checkHello(h hello) *Refusal {
	switch p := h.Query.Protocol; {
	case h.Version != version:
		return refusef(Unsupported, "use the same release on both sides", "Bob speaks version %d of the protocol, not version %d", version, h.Version)
	case p != protocolPSICA && p != protocolSample && p != protocolHamming && p != protocolBlind:
		return refusef(Unsupported, "use the same release on both sides", "Bob does not know the protocol %.40q", p)
	case len(h.ID) != idSize || h.Records < 1:
		return refusef(Invalid, "", "the request has no id or no records")
	}
	if err := h.Query.validate(); err != nil {
		return refusef(Invalid, "", "%v", err)
	}
	if r := b.checkForm(h.Query); r != nil {
		return r
	}
	if most := b.config.MaxItems; h.Records > math.MaxInt32 || most > 0 && int64(h.Records) > most {
		return b.tooManyItems(int64(h.Records))
	}
	return nil
}

func (b *Bob) checkForm(s shape) *Refusal {
	mend := recipe.Command(b.form) + " | psica-alice ..."
	switch {
	case s.Form.Recipe != b.form.Recipe:
		return refusef(Mismatch, mend, "the recipes differ: the query's is %q and Bob's is %q", s.Form.Recipe, b.form.Recipe)
	case b.prepared != nil && s != b.prepared.shape:
		serves := b.prepared.shape
		if serves.Protocol != protocolSample {
			return refusef(Mismatch, mend, "Bob serves a prepared file, which answers only a plain query on a %s", b.form)
		}
		flags := fmt.Sprintf("--sample %d --seed %d --rotations %d", serves.Sample, serves.Seed, serves.Rotations)
		return refusef(Mismatch, mend+" "+flags, "Bob serves a prepared file, which answers only a %s with %s", b.form, flags)
	case !minhash.CanDerive(b.form, s.Form):
		return refusef(Mismatch, mend, "the query is on a %s, and Bob serves a %s", s.Form, b.form)
	case b.config.Pad > 0 && s.fixedLength() > 0:
		return refusef(Policy, mend, "Bob pads his sets, so he answers only exact queries: an estimated index would give their sizes away")
	case b.config.MaxRotations != nil && s.Rotations > *b.config.MaxRotations:
		most := *b.config.MaxRotations
		return refusef(Policy, fmt.Sprintf("psica-alice --rotations %d", most), "the query tries ±%d rotations, and Bob allows ±%d", s.Rotations, most)
	}
	return nil
}

func (b *Bob) tooManyItems(n int64) *Refusal {
	return refusef(Policy, "send fewer records at a time, sketch them with minhash, or ask Bob to raise --max-items",
		"the query has at least %d items, and Bob takes at most %d", n, b.config.MaxItems)
}

// sent returns the extent of what Alice sends first: for a blind sketch, her sets.
func (p plan) sent() side {
	if p.Protocol == protocolBlind {
		return side{records: p.alice.records, sizes: p.alice.sizes}
	}
	return p.alice
}

// checkPlan returns why Bob will not answer a query of this size. The figures
// that he gives are Alice's and his limits, never his collection's.
func (b *Bob) checkPlan(p plan) *Refusal {
	c, sent := b.config, p.sent()
	shortest := sent.length(0)
	for _, size := range sent.sizes {
		shortest = min(shortest, size)
	}
	// A sample of a sketch is short, but he has to derive the whole of it.
	items := max(sent.items(), p.alice.items())
	if p.Form != b.form {
		items = max(items, int64(p.Form.Length))
	}
	switch {
	case shortest == 0:
		return refusef(Invalid, "", "the request declares an empty set")
	case shortest < c.MinItems:
		return refusef(Policy, "ask with a larger record, or ask Bob to lower --min-items",
			"a record of the query has %d items, and Bob takes no fewer than %d", shortest, c.MinItems)
	case c.MaxItems > 0 && items > c.MaxItems:
		return b.tooManyItems(items)
	case c.MaxWork > 0 && p.work()+b.extraWork(p) > float64(c.MaxWork):
		return refusef(Policy, "send fewer records at a time, sketch them with minhash --bits 4, or ask Bob to raise --max-work",
			"the query is more work than Bob's limit of %d group operations", c.MaxWork)
	case p.Form != b.form && derivedBytes(p) > max(256<<20, 32*b.storedItems()):
		return refusef(Policy, "use a smaller k, or minhash --bits 4", "sketching Bob's collection with k=%d would take too much of his memory", p.Form.Length)
	}
	return nil
}

// storedItems is the number of items or values in his records, rounded up to a
// power of two. Alice can find where a limit begins to refuse her, so limits must
// not turn on a size that he hides.
func (b *Bob) storedItems() int64 {
	return 1 << bits.Len64(uint64(side{records: len(b.sizes), fixed: b.form.Length, sizes: b.sizes}.items()-1))
}

func derivedBytes(p plan) int64 {
	values := int64(p.Form.Length) * int64(p.bob.records)
	if p.Form.Kind == record.KindSketch {
		return 8 * values
	}
	return values
}

// extraWork is what Bob does before the last round. A group operation takes about
// as long as 4,096 steps of a multi sketch, or 128 of a fast one, which jumps
// about in memory.
func (b *Bob) extraWork(p plan) float64 {
	const multiSteps, fastSteps = 4096, 128
	items, k := float64(b.storedItems()), float64(p.Form.Length)
	switch {
	case p.Protocol == protocolBlind:
		return float64(p.sent().items()) + float64(p.alice.records)*items*(1+float64(p.K)/multiSteps)
	case p.Form == b.form || b.form.Kind != record.KindSet:
		return 0
	case p.Form.Scheme == record.Multi:
		return items * k / multiSteps
	}
	return (items + float64(p.bob.records)*k*(1+math.Log(k))) / fastSteps
}
