package protocol

import (
	"cmp"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type noisyKind struct{}

func (noisyKind) chosenBy(c Config) string { return setting.Noise.If(c.Noise != 0) }

func (noisyKind) complete(c *Config) error {
	c.MaxRecords = cmp.Or(c.MaxRecords, 1)
	return c.sealedBy(SealedSets)
}

func (noisyKind) offer(b *Bob) (answer, error) {
	if b.form.Kind != record.KindSet {
		return nil, fault.WithHint(
			fmt.Errorf("noise protects only sets, not a %s, where one item can move many positions", b.form),
			"serve the extractor's own sets, or answer sketches and vectors by "+setting.AddYesNo.String())
	}
	return newNoisy(b.config.Noise)
}

func (noisyKind) announced(p *layout, terms accept) (answer, error) {
	switch {
	case terms.Noise == 0:
		return nil, nil
	case p.protocol.id != SealedSets:
		return nil, errWrongKind
	}
	return newNoisy(terms.Noise)
}

// noisy is the number of items that two sets share, give or take a few.
type noisy struct {
	scores
	epsilon float64
	*sealed.Noise
}

func newNoisy(epsilon float64) (answer, error) {
	noise, err := sealed.NewNoise(epsilon)
	return noisy{epsilon: epsilon, Noise: noise}, err
}

func (n noisy) admit(q *answering) (answer, error) {
	if q.layout.Form.Kind != record.KindSet {
		return nil, refusef(Policy, askWith(q.form),
			"Bob adds noise, so he answers only exact queries on sets: noise does not protect a sketch")
	}
	return n, nil
}

func (n noisy) announce(t *accept) { t.Noise = n.epsilon }

func (n noisy) count() string {
	return fmt.Sprintf("how many items each pair of sets shares, give or take %d", n.Margin())
}

func (n noisy) tells(layout) string    { return n.count() + ", and " + tellsSizes }
func (n noisy) exposure(b *Bob) string { return "each answer says " + n.count() + b.sizesShow() }

func (noisy) caution(p layout) string {
	if p.alice.records == 1 {
		return ""
	}
	return fmt.Sprintf("her %d records may overlap, and then the noise averages out", p.alice.records)
}

var _ sealedAnswer = noisy{}

func (n noisy) noise() *sealed.Noise { return n.Noise }

func (n noisy) scoreCount(r *receiving, i, j, opened int) (similarity.Score, error) {
	sizeA, sizeB := r.sizes(i, j)
	return r.alice.Rule().Noisy(opened-n.Dummies()/2, n.Margin(), sizeA, sizeB), nil
}
