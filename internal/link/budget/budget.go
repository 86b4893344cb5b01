// Package budget limits how many records each asker may have answered. It keeps
// the charges in memory or, so that they last and can be shared, in a file.
package budget

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

// A Budget holds every asker to all of its rates. It is safe for concurrent use.
type Budget struct {
	path string // of the ledger, or ""

	mu sync.Mutex
	accounts
}

// New returns a budget that keeps its charges in the ledger at path, or in memory
// if that is "".
func New(rates Rates, path string) *Budget {
	return &Budget{path: path, accounts: accounts{rates: rates}}
}

// Charge counts a query's records against an account, or says why she cannot afford
// them. With a ledger, the charge is on disk when it returns. After an error nothing
// may be answered.
func (b *Budget) Charge(a Account, records int) (*protocol.Refusal, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	asker := a.Asker
	if b.path == "" {
		return b.take(asker, charge{time.Now(), records}), nil
	}
	l, err := openLedger(b.path, a.ledger)
	if err != nil {
		return nil, err
	}
	defer l.close()
	c := charge{time.Now(), records}
	if refusal := b.rates.refusal(l.charges[asker], c); refusal != nil {
		return refusal, nil
	}
	return nil, l.add(asker, c)
}

// Limits reports whether there is any rate.
func (b *Budget) Limits() bool { return len(b.rates) > 0 }

// same returns the one name of an asker who could come under several. Anyone on Bob's own
// machine can connect from any loopback address.
func same(asker string) string {
	address, err := netip.ParseAddr(asker)
	if err == nil && address.IsLoopback() || asker == "::/64" {
		return "127.0.0.1"
	}
	return asker
}

// A charge is the records of one query, counted against an asker.
type charge struct {
	at      time.Time
	records int
}

// refusal says why c cannot follow the earlier charges, which are in order.
func (rates Rates) refusal(earlier []charge, c charge) *protocol.Refusal {
	var refusal *protocol.Refusal
	longest := time.Duration(-1)
	account := Account{rates: rates, charges: earlier, at: c.at}
	for _, r := range rates {
		wait, mend := r.wait(earlier, c, account.Left())
		if wait > longest && mend != "" {
			message := fmt.Sprintf("too many queries: you have %d left and asked for %d; Bob's limit is %d records in %s",
				max(r.N-account.Used(r), 0), c.records, r.N, r.period())
			longest, refusal = wait, &protocol.Refusal{Code: protocol.RateLimited, Message: message, Mend: mend}
		}
	}
	return refusal
}

// wait returns how long c must wait under the rate, and what to do about that, or
// "" if it need not. She can afford left records now, under all the rates.
func (r Rate) wait(earlier []charge, c charge, left int) (time.Duration, string) {
	const raise = "ask Bob to raise --max-queries"
	room := r.N - c.records
	var wait time.Duration
	for _, old := range slices.Backward(earlier) {
		if room >= 0 && !r.lapsed(old, c.at) {
			room -= old.records
			wait = r.Period - c.at.Sub(old.at)
		}
	}
	switch {
	case room >= 0:
		return 0, ""
	case r.Period == Ever && left > 0:
		return Ever, fmt.Sprintf("that limit does not lapse: send no more records than the %d that you have left, or %s", left, raise)
	case r.Period == Ever:
		return Ever, "that limit does not lapse: " + raise
	case c.records > r.N:
		return Ever - 1, fmt.Sprintf("send fewer records at a time, with psica-alice --batch %d --resume FILE "+
			"and a run in each period, or %s", cmp.Or(left, r.N), raise)
	}
	return wait, fmt.Sprintf("try again in %v", (wait + time.Second).Truncate(time.Second))
}

func (r Rate) lapsed(c charge, now time.Time) bool {
	return r.Period != Ever && now.Sub(c.at) >= r.Period
}

// accounts holds each asker's charges in memory, for as long as they count.
type accounts struct {
	rates   Rates
	askers  map[string][]charge
	sweepAt int // the number of askers at which the lapsed ones are next dropped
}

// take enters a charge, or says why the asker cannot afford it.
func (a *accounts) take(asker string, c charge) *protocol.Refusal {
	if len(a.rates) == 0 {
		return nil
	}
	if len(a.askers) >= a.sweepAt {
		for other := range a.askers {
			a.dropLapsed(other, c.at)
		}
		a.sweepAt = 2*len(a.askers) + 64
	}
	a.dropLapsed(asker, c.at)
	if refusal := a.rates.refusal(a.askers[asker], c); refusal != nil {
		return refusal
	}
	if a.askers == nil {
		a.askers = map[string][]charge{}
	}
	a.askers[asker] = append(a.askers[asker], c)
	return nil
}

func (a *accounts) dropLapsed(asker string, now time.Time) {
	rest := slices.DeleteFunc(a.askers[asker], func(c charge) bool {
		return !slices.ContainsFunc(a.rates, func(r Rate) bool { return !r.lapsed(c, now) })
	})
	if len(rest) > 0 {
		a.askers[asker] = rest
	} else {
		delete(a.askers, asker)
	}
}
