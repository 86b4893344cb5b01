// Package ngram turns text and DNA into sets of overlapping runs of characters,
// words or bases. Read makes the record that the trigram command makes of a file.
//
// A set is a pure function of the input and the options, however the input is cut
// into writes. Memory follows the size of the set, not that of the input.
// docs/reference/documents.md defines the items.
package ngram

import (
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/read/gram"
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
	finish() (tally, error)
	peak() int64 // that of its tally
}

// A Builder makes the set of the n-grams of what is written to it, which must be bare
// UTF-8 text, or FASTA or FASTQ. It undoes no compression, encoding or markup: an HTML
// file's tags would count as words, with no error. For a file, use Read.
type Builder struct {
	grams  collector
	recipe string
	err    error
}

// New returns a Builder of grams of n units, with n from 1 to MaxN.
func New(unit Unit, n int) (*Builder, error) {
	if err := check(unit, n); err != nil {
		return nil, err
	}
	return &Builder{grams: newCollector(unit, n, newSieve(1, 1)), recipe: recipe(unit, n, 1)}, nil
}

func check(unit Unit, n int) error {
	switch {
	case n < 1 || n > MaxN:
		return fmt.Errorf("n is %d, not from 1 to %d", n, MaxN)
	case unit != Char && unit != Word && unit != DNA:
		return fmt.Errorf("the unit is %q, not char, word or dna", unit)
	}
	return nil
}

func recipe(unit Unit, n, scaled int) string {
	return gram.Recipe{Unit: string(unit), N: n, Scaled: scaled}.String()
}

func newCollector(unit Unit, n int, s sieve) collector {
	switch {
	case unit == DNA:
		return &sequences{kmers: newKmers(n, s)}
	case unit == Char && n <= maxPacked && s.least == 1:
		return &text{grams: newShortGrams(n, s)}
	}
	return &text{grams: &runs{n: n, words: unit == Word, items: &items{sieve: s}}}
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
	found, err := b.grams.finish()
	b.grams, b.err = nil, errors.New("the input has ended")
	if err != nil {
		return record.Record{}, err
	}
	return record.Record{Recipe: b.recipe, Set: found.set()}, nil
}
