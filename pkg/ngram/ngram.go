// Package ngram turns text and DNA into sets of overlapping runs of characters,
// words or bases.
//
// A set is a pure function of the input, the unit and n, however the input is cut
// into writes. Memory follows the size of the set, not that of the input.
// docs/documents.md defines the items.
package ngram

import (
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/pkg/record"
)

// MaxN is the length of the longest gram.
const MaxN = 64

// A Unit is what grams are made of.
type Unit string

// The units. Text is normalised by NFKC and case-folded, and only its letters,
// marks and digits are kept.
const (
	Char Unit = "char" // code points of UTF-8 text, running across word breaks
	Word Unit = "word" // words of UTF-8 text
	DNA  Unit = "dna"  // bases of FASTA or FASTQ, on either strand
)

// A collector gathers the grams of what is written to it.
type collector interface {
	io.Writer
	finish() (*record.Set, error)
}

// A Builder makes the set of the n-grams of what is written to it.
type Builder struct {
	grams  collector
	recipe string
	err    error
}

// New returns a Builder of grams of n units, with n from 1 to MaxN.
func New(unit Unit, n int) (*Builder, error) {
	if n < 1 || n > MaxN {
		return nil, fmt.Errorf("n is %d, not from 1 to %d", n, MaxN)
	}
	b := &Builder{recipe: fmt.Sprintf("trigram/1 %s n=%d", unit, n)}
	switch {
	case unit == DNA:
		b.grams = &sequences{kmers: newKmers(n)}
	case unit == Char && n <= maxPacked:
		b.grams = &text{grams: newShortGrams(n)}
	case unit == Char, unit == Word:
		b.grams = &text{grams: &runs{n: n, words: unit == Word}}
	default:
		return nil, fmt.Errorf("the unit is %q, not char, word or dna", unit)
	}
	return b, nil
}

// Write adds to the input. After an error, the Builder gives only that error.
func (b *Builder) Write(p []byte) (int, error) {
	if b.err == nil {
		_, b.err = b.grams.Write(p)
	}
	if b.err != nil {
		return 0, b.err
	}
	return len(p), nil
}

// Record ends the input and returns its set, with a recipe and no name. Input
// that has no gram is an error. The Builder cannot be used again.
func (b *Builder) Record() (record.Record, error) {
	if b.err != nil {
		return record.Record{}, b.err
	}
	set, err := b.grams.finish()
	if b.grams, b.err = nil, errors.New("the input has ended"); err != nil {
		return record.Record{}, err
	}
	return record.Record{Recipe: b.recipe, Set: set}, nil
}
