package client

import (
	"fmt"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A batch is one query of a job.
type batch = protocol.Gap

// cut returns the gaps as batches, enough for so many Bobs.
func (c *Client) cut(gaps []protocol.Gap, bobs int) (batches []batch) {
	for _, gap := range gaps {
		records, parts := c.batchSize(len(gap.Places), (len(gap.Parts)+bobs-1)/bobs)
		for places := range slices.Chunk(gap.Places, records) {
			for some := range slices.Chunk(gap.Parts, parts) {
				batches = append(batches, batch{Places: places, Parts: some, Since: gap.Since})
			}
		}
	}
	return batches
}

func (c *Client) allGuesses(batches []batch) (guesses int64) {
	for _, b := range batches {
		guesses += c.guesses(b)
	}
	return guesses
}

// describeGaps says what the rows from a Bob leave out.
func (c *Client) describeGaps(gaps []protocol.Gap, bob string) string {
	var all []string
	for _, gap := range gaps {
		text := fmt.Sprintf("%d of your %d records, such as %s", len(gap.Places), len(c.Records), c.Records[gap.Places[0]].Name)
		if len(gap.Parts) < c.parts() {
			text = fmt.Sprintf("%d of the %d keys of %s", len(gap.Parts), c.parts(), text)
		}
		if gap.Since > 0 {
			text += fmt.Sprintf(", against his records after #%d", gap.Since)
		}
		all = append(all, text)
	}
	const most = 4
	if len(all) > most {
		all = append(all[:most], "some others")
	}
	return fmt.Sprintf("these rows are incomplete: %s has no answer from %s for %s", c.Resume, bob, strings.Join(all, "; nor for "))
}

// A batchAsker gives the Alice of each batch in turn. Batches that differ only in their
// parts share one, so that her records are checked and indexed once.
type batchAsker struct {
	client *Client
	places []int
	alice  *protocol.Alice
}

func (a *batchAsker) aliceOf(b batch) (_ *protocol.Alice, err error) {
	if a.client.parts() == 1 || a.alice == nil || !slices.Equal(a.places, b.Places) {
		records := make([]record.Record, len(b.Places))
		for i, place := range b.Places {
			records[i] = a.client.Records[place]
		}
		if a.alice, err = protocol.NewAlice(records, a.client.Query); err != nil {
			return nil, err
		}
	}
	a.places, a.alice.Parts, a.alice.Since = b.Places, b.Parts, b.Since
	return a.alice, nil
}
