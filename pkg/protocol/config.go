package protocol

import (
	"cmp"
	"errors"
	"math"

	"github.com/espresso-psi/espresso/internal/base/setting"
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
	// most ciphertexts. It bounds his memory. math.MinInt64 stands for the limit of
	// psica-bob: ten million or, in a join, twice his own keys if that is more.
	MaxItems int64
	// MaxWork is the most group operations that one query may cost him.
	MaxWork int64
	// MaxRotations, if not nil, is the most turns each way that a query may try.
	// Each turn gives Alice another count.
	MaxRotations *int
	// MaxRecords is the most records that a query may be charged. With Noise, 0 stands for 1.
	MaxRecords int

	// Answers is the protocols that he answers. The zero value is Unsealed and
	// Sealed, or with YesNo or Noise the one protocol that gives such an answer.
	// Join and FastJoin stand alone, together or, for plain sets, with Items as his consent.
	Answers Protocols
	// YesNo, if not nil, is his threshold. He says only whether each pair of b-bit
	// sketches or other vectors passes it, over the rotations of his first record.
	YesNo *float64
	// Noise, if not 0, is the ε of the noise that he adds to each count for sets.
	Noise float64

	// Edition is that of the whole collection, where it is known.
	Edition Edition
	// History, if not "", is the path of a file by which each record keeps its number for good.
	// [NewBob] brings it up to date. Alice can then ask about only those since an earlier [Load].
	History string
}

const usualLimit, usualMaxItems = math.MinInt64, 10_000_000

// Validate reports settings that contradict each other, whatever the records.
func (c Config) Validate() error {
	_, err := c.complete()
	return err
}

// complete fills in what the zero values of c stand for, and returns its kind of answer.
func (c *Config) complete() (kind, error) {
	k, err := c.kind()
	switch {
	case err != nil:
		return nil, err
	case c.Pad < 0 || c.Pad > maxPad:
		return nil, errPadding
	case c.Pad > 0 && c.RevealSize:
		return nil, conflict(c.padSetting(), c.sizeSetting())
	}
	return k, cmp.Or(k.complete(c), c.Shard.validate(), c.checkHistory())
}

var errPadding = errors.New("padding is for sets, and by a number from 1 to 2^30")

// chooseAnswer checks his settings against his records, and finds his answer.
func (b *Bob) chooseAnswer() error {
	k, err := b.config.complete()
	if err != nil {
		return err
	}
	if b.config.Pad > 0 && b.form.Kind != record.KindSet {
		return errPadding
	}
	if b.config.sealedOnly() && b.form.Kind == record.KindVector {
		if err := sealed.CheckForm(b.form); err != nil {
			return err
		}
	}
	b.answer, err = k.offer(b)
	if b.config.MaxItems == usualLimit {
		b.config.MaxItems = usualMaxItems
	}
	return err
}

func wordsIf(given bool, words string) string {
	if given {
		return words
	}
	return ""
}

func (c *Config) padSetting() string  { return setting.Pad.If(c.Pad > 0) }
func (c *Config) sizeSetting() string { return setting.RevealSize.If(c.RevealSize) }

func (c *Config) sealedOnly() bool { return c.Answers&^Sealed == 0 }
