package main

import (
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// byPairs reports whether the work grows with the pairs, as it does but in a join.
func (c *call) byPairs() bool { return !c.client.Query.Join }

func expect(out *results.Writer, q protocol.Query) error {
	expectRows := out.Expect
	if q.Join {
		expectRows = out.ExpectJoin
	}
	if err := expectRows(q.Rule); err != nil || !q.Items {
		return err
	}
	return out.ExpectItems()
}
