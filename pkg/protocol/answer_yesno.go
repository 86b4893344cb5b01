package protocol

import (
	"cmp"
	"context"
	"crypto/cipher"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type yesNoKind struct{}

func (yesNoKind) chosenBy(c Config) string { return setting.YesNo.If(c.YesNo != nil) }

func (k yesNoKind) complete(c *Config) error {
	if sizes := cmp.Or(c.padSetting(), c.sizeSetting()); sizes != "" {
		return conflict(k.chosenBy(*c), sizes)
	}
	return c.sealedBy(SealedVectors)
}

func (yesNoKind) offer(b *Bob) (answer, error) {
	suggested, err := b.decidable()
	return yesNo{yesNoTerms: yesNoTerms{Threshold: *b.config.YesNo}, suggested: suggested}, err
}

func (yesNoKind) announced(p *layout, terms accept) (answer, error) {
	t, f := terms.YesNo, p.Form
	switch {
	case t == nil:
		return nil, nil
	case p.protocol.id != SealedVectors:
		return nil, errWrongKind
	case t.Tags < 1 || t.Tags > 2*f.Length+1:
		return nil, fmt.Errorf("it declares %d tags in a lock", t.Tags)
	}
	p.Rotations = t.Rotations
	return yesNo{yesNoTerms: *t}, f.CheckRange(t.Rotations)
}

// yesNo is whether two vectors pass Bob's threshold. Whatever Alice could bend to make
// one answer speak of one item is his to choose: the threshold, the rotations, a
// sketch's seed and scheme, and its least length.
type yesNo struct {
	scores
	yesNoTerms
	// These are Bob's alone: a form that he will decide on, and his decision on a query.
	suggested record.Form
	decision  similarity.Decision
}

// decide returns his decision on vectors of the form f.
func (b *Bob) decide(f record.Form) (similarity.Decision, error) {
	rule := similarity.Rule{Form: f}
	if v := b.records[0].Vector; v != nil {
		rule.Rotations = v.Rotation.Range
	}
	if most := b.config.MaxRotations; most != nil {
		rule.Rotations = min(rule.Rotations, *most)
	}
	d, err := rule.YesNo(*b.config.YesNo)
	if err != nil {
		return d, err
	}
	return d, d.CheckLength()
}

// decidable returns a form that he can bring his records to and will decide on, with
// 4 bits if that serves, and short.
func (b *Bob) decidable() (f record.Form, err error) {
	p := minhash.Params{Scheme: cmp.Or(b.form.Scheme, record.Multi), Seed: b.form.Seed}
	lengths := []int{b.form.Length}
	switch b.form.Kind {
	case record.KindVector:
		_, err = b.decide(b.form)
		return b.form, err
	case record.KindSet:
		lengths = []int{100, 200, 400, 800, 1600, 3200, 6400, 12800, 25600, 51200}
	}
	for _, p.Bits = range []int{4, 8} {
		for _, p.K = range lengths {
			f = p.Form(b.form.Recipe)
			_, failure := b.decide(f)
			if failure = cmp.Or(failure, sealed.CheckForm(f)); failure == nil {
				return f, nil
			}
			err = cmp.Or(err, failure)
		}
	}
	return f, err
}

func (y yesNo) admit(q *answering) (answer, error) {
	f, holdsSets := q.layout.Form, q.form.Kind == record.KindSet
	only := fmt.Sprintf("Bob answers only yes or no, at %v", y.Threshold)
	mend := askWith(y.suggested)
	switch {
	case f.Kind != record.KindVector:
		return nil, refusef(Policy, mend, "%s, and for that he needs a b-bit sketch, not a %s", only, f)
	case holdsSets && (f.Scheme != record.Multi || f.Seed != 0):
		return nil, refusef(Policy, mend, "%s, and only on sketches with the default scheme and seed", only)
	}
	d, err := q.decide(f)
	if err != nil {
		if holdsSets { // so he can match the length that the error names
			mend = cmp.Or(fault.Hint(err), mend)
		}
		return nil, refusef(Policy, mend, "%s: %v", only, err)
	}
	y.decision = d
	y.Rotations, y.Tags = d.Rule.Rotations, d.Most-d.Least+1
	q.layout.Rotations = y.Rotations
	return y, nil
}

func (y yesNo) announce(t *accept) { t.YesNo = &y.yesNoTerms }

func (y yesNo) tells(p layout) string {
	words := fmt.Sprintf("only whether each pair passes your threshold of %v", y.Threshold)
	if p.Rotations > 0 {
		words += ", and at how many rotations"
	}
	return words
}

func (y yesNo) exposure(b *Bob) string {
	d, _ := b.decide(y.suggested) // it was suggested since this does not fail
	return "each answer says " + y.tells(layout{parameters: parameters{Rotations: d.Rule.Rotations}}) +
		", but many records can feel out a match; a budget bounds that"
}

// Each turn is a lock that opens if it passes. The turns of a pair are shuffled.

// A lock takes about as long as three group operations, and one of those as 16 tags.
func (y yesNo) turnExtent(p layout) turnExtent {
	lock := sealed.NewLockShape(p.pairs()*float64(p.turns()), y.Tags)
	batch := min(max(1<<16/lock.Tags&^7, 8), sealed.Batch)
	return turnExtent{lock: lock, size: lock.Size(), batch: batch, extraWork: 3 + float64(y.Tags)/16}
}

func (y yesNo) turnMaker(p layout) turnMaker {
	lock := y.turnExtent(p).lock
	return turnMaker{
		weights: sealed.Weights{Valid: y.decision.PerValid, Differ: y.decision.PerDiffer},
		order:   sealed.ShuffledTurns,
		make:    func(v *sealed.Vector, his []sealed.Turned) []byte { return v.Verdicts(his, y.decision.Least, lock) },
	}
}

func (y yesNo) turnReader(ctx context.Context, r *receiving, key *sealed.Key) turnReader {
	lock := y.turnExtent(r.layout).lock
	open := func(locks []byte) ([]bool, error) { return key.Open(locks, lock) }
	return func(i int, c cipher.Stream) error {
		return receiveTurns(ctx, r, key, c, open, func(j int, opened []bool) error {
			match := similarity.Maybe[bool]{Value: slices.Contains(opened, true), Known: true}
			return r.emitScore(i, j, similarity.Score{Method: similarity.YesNo, Match: match})
		})
	}
}

var _ sealedAnswer = yesNo{}
