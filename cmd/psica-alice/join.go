package main

import (
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// byPairs reports whether the work grows with the pairs, as it does but in a join.
func (c *call) byPairs() bool { return !c.client.Query.Join }

func (c *call) expect(out *results.Writer) error {
	q := c.client.Query
	if q.Items {
		if err := out.ExpectItems(); err != nil {
			return err
		}
	}
	if q.Join {
		return out.ExpectJoin(q.Rule)
	}
	return out.Expect(q.Rule)
}

// lacksJoin reports whether her flags ask for a kind of join that the query is not.
func (c *call) lacksJoin(q protocol.Query) bool {
	return c.Bool("join") && !q.Join || c.Bool("fast") && !q.Fast
}
