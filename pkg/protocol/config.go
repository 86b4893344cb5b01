package protocol

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// Config says what Bob shows and what he will answer. The zero value gives scores,
// shows no more, and sets no limits.
type Config struct {
	// RevealNames sends his records' names, where Alice would see their numbers.
	RevealNames bool
	// RevealSize sends the sizes of sketched sets, from which she can estimate
	// the intersection.
	RevealSize bool
	// Pad rounds the visible size of each set up to a multiple of it. Alice then
	// learns the intersection and no Jaccard index, and he refuses sketches.
	Pad int
	// Shard says which part of a collection his records are.
	Shard Shard

	// MinItems is the fewest items, values or positions in each of her records.
	MinItems int
	// MaxItems is the most in all her records together, or in a sealed query the
	// most ciphertexts. It bounds his memory.
	MaxItems int64
	// MaxWork is the most group operations that one query may cost him.
	MaxWork int64
	// MaxRotations, if not nil, is the most turns each way that a query may try.
	// Each turn gives Alice another count.
	MaxRotations *int
	// MaxRecords is the most records in a query. With Noise, 0 stands for 1.
	MaxRecords int

	// Answers is the protocols that he answers. The zero value is Unsealed and
	// Sealed, or with YesNo or Noise the one protocol that gives such an answer.
	Answers Protocols
	// YesNo, if not nil, is his threshold. He says only whether each pair of b-bit
	// sketches or other vectors passes it, over the rotations of his first record.
	YesNo *float64
	// Noise, if not 0, is the ε of the noise that he adds to each count for sets.
	Noise float64

	// Edition is that of the whole collection, where it is known.
	Edition Edition
}

// settle checks c for records of the form f, and fills in what its zero values stand for.
func (c *Config) settle(f record.Form) error {
	switch narrow := c.YesNo != nil || c.Noise != 0; {
	case c.Pad < 0 || c.Pad > maxPad || c.Pad > 0 && f.Kind != record.KindSet:
		return errors.New("padding is for sets, and by a number from 1 to 2^30")
	case c.Pad > 0 && c.RevealSize:
		return errors.New("the sizes cannot be both padded and revealed")
	case c.YesNo != nil && (c.Noise != 0 || c.Pad > 0 || c.RevealSize):
		return errors.New("a yes or a no has no count to add noise to, and no size to pad or reveal")
	case narrow && c.Answers&^Sealed != 0:
		return errors.New("a query that is not sealed would get round the noise or the threshold")
	case c.Noise != 0 && f.Kind != record.KindSet:
		return fault.WithHint(fmt.Errorf("noise protects only sets, not a %s, where one item can move many positions", f),
			"serve the extractor's own sets, or answer sketches and vectors with --yes-no T")
	case c.Answers&Items != 0 && f.Kind != record.KindSet:
		return fmt.Errorf("only sets have items to reveal, and he serves a %s", f)
	case c.YesNo != nil:
		c.Answers = SealedVectors
	case c.Noise != 0:
		c.Answers, c.MaxRecords = SealedSets, cmp.Or(c.MaxRecords, 1)
	}
	c.Answers = cmp.Or(c.Answers, Unsealed|Sealed)
	if c.sealedOnly() && f.Kind == record.KindVector {
		if err := sealed.CheckForm(f); err != nil {
			return err
		}
	}
	return c.Shard.validate()
}

func (c *Config) sealedOnly() bool { return c.Answers&^Sealed == 0 }
