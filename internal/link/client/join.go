package client

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/crypto/fastjoin"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// inStages reports whether the answers are all fetched before any is opened.
func (c *Client) inStages() bool { return c.Query.Join || c.Batch > 0 || c.Resume != "" }

// parts returns the number into which each record can be cut.
func (c *Client) parts() int {
	if !c.Query.Join {
		return 1
	}
	return max(joinkey.Positions(c.Records[0].Recipe), 1)
}

// batchSize returns the records and parts of each batch, out of so many.
func (c *Client) batchSize(records, parts int) (int, int) {
	most := min(cmp.Or(c.Batch, records), math.MaxInt32) * c.parts()
	if c.byCells() && c.Batch > 0 {
		most = fastjoin.Within(most)
	}
	return joinkey.Batch(records, parts, most)
}

// byCells reports whether a small query counts as more than its keys.
func (c *Client) byCells() bool { return c.Query.Fast && joinkey.Positions(c.Records[0].Recipe) > 0 }

// guesses returns the charge of a batch, in parts of a record.
func (c *Client) guesses(b batch) (n int64) {
	if !c.byCells() {
		return int64(len(b.Places)) * int64(len(b.Parts))
	}
	for _, block := range fastjoin.Deal(b.Parts, len(b.Places), fastjoin.BlockElements) {
		n += int64(block.Counted())
	}
	return n
}

// warnOfSmallBatches is for those that a fast join's least charge makes dear.
func (c *Client) warnOfSmallBatches(gaps []protocol.Gap, batches []batch) {
	whole, cut := c.allGuesses(gaps)/int64(c.parts()), c.allGuesses(batches)/int64(c.parts())
	if cut > whole+whole/10 {
		c.Warn(fmt.Sprintf("in these batches the job counts as %d records, and whole it would count as %d; "+
			"from --batch %d up they cost no more, nor do any without --fast", cut, whole, (freeBatch+c.parts()-1)/c.parts()))
	}
}

// freeBatch is a number of elements from which a block counts as no more than it has.
const freeBatch = 7100

// dealt reports whether the work is dealt among so many Bobs, who all serve one collection.
func (c *Client) dealt(bobs int) (bool, error) {
	if c.Query.Join && bobs > 1 && joinkey.Positions(c.Records[0].Recipe) == 0 {
		return false, fault.WithHint(errors.New("a join of plain sets cannot be dealt among several Bobs"),
			"ask one of them"+recipe.OrBands(c.Records[0].Form()))
	}
	return c.Query.Join || bobs == 1, nil
}

// resumeHeaderOf leaves out whether a join is fast, and whether she wants its items, since any of its answers will do.
func resumeHeaderOf(q protocol.Query) resumeHeader {
	return resumeHeader{Version: resumeVersion, Rule: q.Rule, BlindSketch: q.BlindSketch, Items: q.Items && !q.Join, Join: q.Join}
}

// keptSize returns about the room that the answer to a batch takes.
func (c *Client) keptSize(t protocol.Terms, b batch) float64 {
	const header, frames, ofRecord, ofFastKey, ofItem = 4096, 1.001, 100, 16, 64
	size := header + frames*t.Bytes
	for _, place := range b.Places {
		r := c.Records[place]
		switch {
		case c.Query.Fast && c.parts() > 1:
			size += ofFastKey * float64(len(b.Parts))
		case c.Query.Fast:
			size += ofFastKey * float64(r.Size()+c.Query.Pad)
		case c.Query.Join:
		case c.Query.Items:
			size += ofRecord + float64(len(r.Name)+ofItem*r.Size())
		default:
			size += ofRecord + float64(len(r.Name)+2*r.Form().Length)
		}
	}
	return size
}
