package protocol

import (
	"context"
	"errors"

	"github.com/espresso-psi/espresso/pkg/sealed"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A kind is a kind of answer: a score, a noisy count, a yes or a no, the items or the links.
// Each has a file of its own, and a row of kinds.
type kind interface {
	// chosenBy returns the name of what chooses it in c, or "" if c does not.
	chosenBy(c Config) string
	// complete reports any other setting that contradicts it, and fills in those that it implies.
	complete(c *Config) error
	// offer returns Bob's answer, or why his records can have none of this kind.
	offer(b *Bob) (answer, error)
	// announced returns the answer that Bob's terms announce, or nil if it is of another kind.
	announced(p *layout, t accept) (answer, error)
}

// kinds ends with the one that stands where no other is chosen or announced.
var kinds = []kind{yesNoKind{}, noisyKind{}, linksKind{}, itemsKind{}, scoreKind{}}

// An answer is what Alice is given for a pair of records.
type answer interface {
	// admit returns the answer to a query with this header, or Bob's refusal.
	admit(q *answering) (answer, error)
	// announce adds it to his terms.
	announce(t *accept)

	// These speak to Bob: what a query tells her, how that query could be turned
	// against him, and the most that any query can reveal.
	tells(p layout) string
	caution(p layout) string
	exposure(b *Bob) string
}

// A sealedAnswer is one that a sealed query can give. Each embeds [scores], and
// overrides what it does otherwise.
type sealedAnswer interface {
	answer
	// In sealed sets and sketches, noise is that of each count, or nil, and
	// scoreCount gives the row.
	noise() *sealed.Noise
	scoreCount(r *receiving, i, j, opened int) (similarity.Score, error)

	// In sealed vectors, these give what is sent for each turn of each of his
	// vectors: its extent, how he makes it, and how she reads it into rows.
	turnExtent(p layout) turnExtent
	turnMaker(p layout) turnMaker
	turnReader(ctx context.Context, r *receiving, key *sealed.Key) turnReader
}

func (p layout) sealed() sealedAnswer { return p.answer.(sealedAnswer) }

// kind returns the one that c chooses.
func (c Config) kind() (kind, error) {
	var chosen kind = scoreKind{}
	for _, k := range kinds {
		switch {
		case k.chosenBy(c) == "":
		case chosen.chosenBy(c) != "":
			return nil, conflict(chosen.chosenBy(c), k.chosenBy(c))
		default:
			chosen = k
		}
	}
	return chosen, nil
}

func conflict(one, other string) error {
	return errors.New(one + " and " + other + " cannot be used together")
}

// sealedBy leaves c with the one sealed protocol that gives its kind of answer.
func (c *Config) sealedBy(only Protocols) error {
	if c.Answers&^Sealed != 0 {
		return errors.New("a query that is not sealed would get round the noise or the threshold")
	}
	c.Answers = only
	return nil
}

var errWrongKind = errors.New("its kind of answer does not go with the query")

// readAnswer adds the answer that Bob's terms announce to the layout.
func (p *layout) readAnswer(t accept) error {
	for _, k := range kinds {
		a, err := k.announced(p, t)
		if err != nil {
			return err
		}
		if p.answer == nil {
			p.answer = a
		}
	}
	return nil
}

// Exposure says, in words for Bob, the most that one query can reveal of his records.
func (b *Bob) Exposure() string { return b.answer.exposure(b) }
