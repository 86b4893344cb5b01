// Package budget limits how many records each asker may have answered. It keeps
// the charges in memory or, so that they last and can be shared, in a file.
package budget

import (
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

// Charge counts a query against an account, or says why she cannot afford it. Once it is
// known that she can, before is told how many more whole records that makes, and may yet
// stop it. With a ledger, the charge is on disk when it returns. After an error nothing may
// be answered.
func (b *Budget) Charge(a Account, s protocol.Summary, before func(records int) error) (*protocol.Refusal, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	a.charges = b.askers[a.Asker]
	enter := func(c charge) error { b.enter(a.Asker, c); return nil }
	if b.path != "" {
		l, err := openLedger(b.path, a.ledger)
		if err != nil {
			return nil, err
		}
		defer l.close()
		a.charges = l.charges[a.Asker]
		enter = func(c charge) error { return l.add(a.Asker, a.Name, c) }
	}
	a.at = time.Now()
	if refusal := a.Refusal(s); refusal != nil {
		return refusal, nil
	}
	all := Rate{Period: Ever}
	if err := before(a.After(s).Used(all) - a.Used(all)); err != nil {
		return nil, err
	}
	return nil, enter(a.chargeOf(s))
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

// A charge is one query, counted against an asker.
type charge struct {
	at time.Time
	// It is of so many guesses, of which perRecord make a record.
	guesses   int64
	perRecord int
	// Under a history, it is only against the records from number since + 1 to the end of the
	// load. With no load, or one that the history lacks, it is against every record.
	load  [16]byte
	since int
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

func (a *accounts) enter(asker string, c charge) {
	if len(a.rates) == 0 {
		return
	}
	if len(a.askers) >= a.sweepAt {
		for other := range a.askers {
			a.dropLapsed(other, c.at)
		}
		a.sweepAt = 2*len(a.askers) + 64
	}
	a.dropLapsed(asker, c.at)
	if a.askers == nil {
		a.askers = map[string][]charge{}
	}
	a.askers[asker] = append(a.askers[asker], c)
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
