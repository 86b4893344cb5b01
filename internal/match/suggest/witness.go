package suggest

import (
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// witnessKeys is how many keys are set aside to show that two rows have different ids.
const witnessKeys = 4

// nationalID returns the fullest column of ids, or nil.
func (t *table) nationalID() (id *view) {
	for column, v := range t.wholes {
		if t.columns[column].Kind == cell.ID && v.filled > 0 && (id == nil || v.filled > id.filled) {
			id = v
		}
	}
	return id
}

// witnesses returns keys that add no link. Each is one of those that find most copies without the id, and
// asks only that the id be filled. Its backer asks that it agree.
func (s *search) witnesses(keys []key, id *view) (added []keyfile.Key) {
	alone := slices.ContainsFunc(keys, func(k key) bool { return len(k) == 1 && k[0] == id })
	// A guard would take a short id by itself, and the witnesses with it.
	alone = alone && float64(s.table.len()) < math.Pow10(s.table.usualLength(id.term)-5)
	others := slices.DeleteFunc(slices.Clone(keys), func(k key) bool { return k.has(id.term[0].Column) })
	var chosen []key
	for len(others) > 0 && len(added) < witnessKeys {
		missed := s.copies.unmet(chosen)
		choices := others
		// The first needs only what every table has.
		if basic := slices.DeleteFunc(slices.Clone(others), s.table.goesBeyondBasics); len(chosen) == 0 && len(basic) > 0 {
			choices = basic
		}
		best := slices.MaxFunc(choices, func(a, b key) int { return missed.met(a) - missed.met(b) })
		chosen, others = append(chosen, best), slices.DeleteFunc(others, func(k key) bool { return slices.Equal(k, best) })
		added = append(added, append(best.terms(), keyfile.Term{id.term[0].Through(keyfile.Filled, 0)}))
		if !alone {
			added = append(added, append(best.terms(), id.term))
		}
	}
	return added
}

// goesBeyondBasics reports whether a key has more than names and dates.
func (t *table) goesBeyondBasics(k key) bool {
	return slices.ContainsFunc(k, func(v *view) bool { return !t.kind(v).IsName() && t.kind(v) != cell.Date })
}
