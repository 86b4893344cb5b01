package protocol

import (
	"cmp"
	"context"
	"crypto/cipher"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type scoreKind struct{}

func (scoreKind) chosenBy(Config) string                    { return "" }
func (scoreKind) offer(*Bob) (answer, error)                { return scores{}, nil }
func (scoreKind) announced(*layout, accept) (answer, error) { return scores{}, nil }

func (scoreKind) complete(c *Config) error {
	c.Answers = cmp.Or(c.Answers, Unsealed|Sealed)
	return nil
}

// scores are exact counts, from which Alice works out what jaccard would.
type scores struct{}

func (scores) admit(q *answering) (answer, error) {
	asked, most := q.layout.Rotations, q.config.MaxRotations
	if most != nil && asked > *most {
		return nil, refusef(Policy, fmt.Sprintf("%v %d", setting.AskRotations, *most),
			"the query tries ±%d rotations, and Bob allows ±%d", asked, *most)
	}
	return scores{}, nil
}

func (scores) announce(*accept) {}

const tellsSizes = "the size of each of your sets (rounded up, if you pad)"

func (scores) tells(p layout) string {
	const tallies = "for each pair and each rotation, how many positions are valid on both sides and how many differ"
	switch {
	case p.K > 0:
		return "an estimate of the similarity of each pair of sets"
	case p.Sample > 0:
		return tallies + ", over the sampled positions"
	case p.Form.Kind == record.KindSet:
		return "how many items each pair of sets shares, and " + tellsSizes
	case p.Form.Scheme != "":
		return "how many values agree in each pair of sketches, which estimates their similarity"
	case p.Form.Masked:
		return tallies + "; with a chosen mask, that reads single positions of your vectors"
	}
	return "for each pair and each rotation, how many positions differ; enough chosen vectors read yours"
}

const oneItemTests = "each count is exact, so a record of one real item among made-up ones tests whether you hold it"

func stoppedBy(s setting.Setting) string { return "; " + s.String() + " stops that" }

// fewItems is the size up to which a count says much about each item.
const fewItems = 10

func (scores) caution(p layout) string {
	if p.Form.Kind != record.KindSet {
		return ""
	}
	small := 0
	for _, size := range p.alice.sizes {
		if size <= fewItems {
			small++
		}
	}
	if small == 0 {
		return oneItemTests + stoppedBy(setting.AddNoise)
	}
	return fmt.Sprintf("%d of her records have %d items or fewer, so their counts show exactly, or nearly, "+
		"which of those items you hold", small, fewItems) + stoppedBy(setting.AddNoise)
}

func (scores) exposure(b *Bob) string {
	f, sealedOnly := b.form, b.config.sealedOnly()
	switch {
	case f.Kind == record.KindSet && sealedOnly:
		return oneItemTests + stoppedBy(setting.AddNoise) + b.sizesShow()
	case f.Kind == record.KindSet:
		return "one query can show exactly which of her items you hold" + stoppedBy(setting.AddNoise) + b.sizesShow()
	case f.Scheme == "":
		return "answers give distances, and a few chosen records can read your vectors" + stoppedBy(setting.AddYesNo)
	case sealedOnly:
		return "answers give scores, and chosen sketches can test for single items" + stoppedBy(setting.AddYesNo)
	}
	return "an answer can show which values of your sketches agree with hers" + stoppedBy(setting.AddYesNo)
}

func (b *Bob) sizesShow() string {
	if b.config.Pad > 0 {
		return ""
	}
	return "; the sizes of your sets show"
}

func (scores) noise() *sealed.Noise { return nil }

func (scores) scoreCount(r *receiving, i, j, opened int) (similarity.Score, error) {
	return wholeLists{}.score(r, i, j, []int{opened})
}

// For a sealed vector, each turn is a counter of the positions that agree. With masks
// it has two digits in base n + 1: those valid on both sides, and those of them that differ.

func (scores) turnExtent(layout) turnExtent {
	return turnExtent{size: len(sealed.Ciphertext{}), batch: sealed.Batch}
}

func (scores) turnMaker(p layout) turnMaker {
	weights := sealed.Weights{Valid: 1, Differ: -1}
	if p.Form.Masked {
		weights = sealed.Weights{Valid: p.Form.Length + 1, Differ: 1}
	}
	return turnMaker{weights: weights, order: sealed.Turns, make: (*sealed.Vector).Counters}
}

func (scores) turnReader(ctx context.Context, r *receiving, key *sealed.Key) turnReader {
	most := r.layout.Form.Length
	if r.layout.Form.Masked {
		most *= most + 2
	}
	counts := sealed.NewCounts(most, r.layout.pairs()*float64(r.layout.turns()))
	open := func(counters []byte) ([]int, error) { return key.Decrypt(counters, counts) }
	return func(i int, c cipher.Stream) error {
		return receiveTurns(ctx, r, key, c, open, func(j int, counters []int) error {
			return r.emitCounters(i, j, counters)
		})
	}
}

func (r *receiving) emitCounters(i, j int, counters []int) error {
	n := r.layout.Form.Length
	tallies := make([]similarity.Tally, r.layout.turns())
	for turn := range tallies {
		t := similarity.Tally{Valid: n, Differ: n - counters[turn]}
		if r.layout.Form.Masked {
			t = similarity.Tally{Valid: counters[turn] / (n + 1), Differ: counters[turn] % (n + 1)}
		}
		if t.Differ > t.Valid {
			return sealed.ErrSpoiled
		}
		tallies[turn] = t
	}
	return r.emitTallies(i, j, tallies)
}

func (r *receiving) emitTallies(i, j int, tallies []similarity.Tally) error {
	sizeA, sizeB := r.sizes(i, j)
	return r.emitScore(i, j, r.alice.Rule().Vectors(tallies, sizeA, sizeB))
}
