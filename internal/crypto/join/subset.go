package join

import "github.com/espresso-psi/espresso/internal/base/joinkey"

// Subset returns the collection of a table that has c's records at the places. A key that is
// crowded in c is missing there too, or asking about few records would get round the rule.
func (c *Collection) Subset(t *joinkey.Table, places []int) *Collection {
	some := NewCollection(t)
	for part, ranks := range some.ranks {
		for i, place := range places {
			for n, rank := range c.ranks[part][c.Start(place):c.Start(place+1)] {
				if rank == 0 {
					ranks[t.Start(i)+n] = 0
				}
			}
		}
	}
	return some
}
