package rarity

import (
	"context"
	"math"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// margin is by how much a guard errs high. A guesser who knows the guard tries the values that only
// just pass it, among which are those that the table happens to have fewer of than it should.
const margin = 2

// step is the eighth root of 2. Each time that a table passes a power of it, some rows' records change
// at once, and that must stay well under the tenth at which a history refuses a load.
const step = 1.0905077326652577

// roundedDown returns a power of step, from 1 on.
func roundedDown(x float64) float64 {
	rounded := 1.0
	for rounded*step <= x {
		rounded *= step
	}
	return rounded
}

// Guard returns the one that leaves out each key which one blind guess hits with a chance above
// the limit. It also says what a budget can then open.
func Guard(r *roster.Roster, f *keyfile.File, limit float64) roster.Guard {
	m := New(r, f)
	most := limit / (margin * m.rounded)
	const batch = 64 * 64
	guarded := make([][]uint64, len(f.Keys))
	for position := range guarded {
		guarded[position] = make([]uint64, (r.Len()+63)/64)
	}
	type tally struct{ keys, left int }
	tallies := make([]tally, r.Len()/batch+1)
	_ = parallel.Chunks(context.Background(), r.Len(), batch, func(lo, hi int) error { // nothing fails
		t := &tallies[lo/batch]
		for position, bits := range guarded {
			for row := lo; row < hi; row++ {
				share := m.Key(row, position)
				if share > 0 {
					t.keys++
				}
				if share > most {
					bits[row/64] |= 1 << (row % 64)
					t.left++
				}
			}
		}
		return nil
	})
	var all tally
	for _, t := range tallies {
		all.keys, all.left = all.keys+t.keys, all.left+t.left
	}
	r.Notef("the guard leaves out %.0f%% of the keys; a budget of 1000 rows buys %d blind guesses, which should open at most %s of the cards",
		100*float64(all.left)/float64(max(all.keys, 1)), 1000*len(f.Keys),
		strconv.FormatFloat(math.Round(1e6*float64(len(f.Keys))*limit)/1000, 'f', -1, 64))
	if 3*all.left > all.keys {
		r.Warnf("the guard leaves out over a third of the keys, so many people with a slip or a blank will be missed; "+
			"choose keys with more columns, or raise the limit of %v", setting.Guard)
	}
	return func(row, position int) bool { return guarded[position][row/64]>>(row%64)&1 != 0 }
}
