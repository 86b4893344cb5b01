package budget

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

// Refusal says why she could not afford the query, or is nil if she could.
func (a Account) Refusal(s protocol.Summary) (refusal *protocol.Refusal) {
	longest, after := time.Duration(-1), a.After(s)
	for _, r := range a.rates {
		if s.Guesses == 0 || after.Used(r) <= r.N {
			continue
		}
		if wait, mend := a.wait(r, s); wait > longest {
			message := fmt.Sprintf("too many queries: you have %d left and asked for %d; Bob's limit is %d records in %s",
				max(r.N-a.Used(r), 0), s.Charge, r.N, r.period())
			longest, refusal = wait, &protocol.Refusal{Code: protocol.RateLimited, Message: message, Mend: mend}
		}
	}
	return refusal
}

// wait returns how long a query that is over the rate must wait, and what to do about that.
func (a Account) wait(r Rate, s protocol.Summary) (time.Duration, string) {
	const raise = "ask Bob to raise --max-queries"
	switch left := a.Left(); {
	case r.Period == Ever && left > 0:
		return Ever, fmt.Sprintf("that limit does not lapse: send no more records than the %d that you have left, or %s", left, raise)
	case r.Period == Ever:
		return Ever, "that limit does not lapse: " + raise
	case s.Charge > r.N: // the batch is to suit every period, and not just what is left of this one
		batch := slices.MinFunc(a.rates, func(x, y Rate) int { return cmp.Compare(x.N, y.N) }).N
		return Ever - 1, fmt.Sprintf("send fewer records at a time, with psica-alice --batch %d --resume FILE "+
			"and a run in each period, or %s", batch, raise)
	}
	lapses := slices.SortedFunc(slices.Values(a.charges), func(x, y charge) int { return x.at.Compare(y.at) })
	enough := sort.Search(len(lapses)-1, func(i int) bool {
		later := a
		later.at = lapses[i].at.Add(r.Period)
		return later.After(s).Used(r) <= r.N
	})
	wait := r.Period - a.at.Sub(lapses[enough].at)
	return wait, fmt.Sprintf("try again in %v", (wait + time.Second).Truncate(time.Second))
}
