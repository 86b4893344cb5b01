package client

import (
	"errors"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/recipe"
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

// dealt reports whether the work is dealt among so many Bobs, who all serve one collection.
func (c *Client) dealt(bobs int) (bool, error) {
	if c.Query.Join && bobs > 1 && joinkey.Positions(c.Records[0].Recipe) == 0 {
		return false, fault.WithHint(errors.New("a join of plain sets cannot be dealt among several Bobs"),
			"ask one of them"+recipe.OrBands(c.Records[0].Form()))
	}
	return c.Query.Join || bobs == 1, nil
}

// resumeHeaderOf leaves out that she wants a join's items, since its response is the same.
func resumeHeaderOf(q protocol.Query) resumeHeader {
	return resumeHeader{Version: resumeVersion, Rule: q.Rule, BlindSketch: q.BlindSketch, Items: q.Items && !q.Join, Join: q.Join}
}
