package budget

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

// An Account is where one asker stood at some moment.
type Account struct {
	Asker   string
	rates   Rates
	charges []charge
	at      time.Time
	ledger  *openedLedger // as it was read, and since closed
}

// Account returns the asker's, and charges nothing.
func (b *Budget) Account(asker string) (Account, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	a := Account{Asker: same(asker), rates: b.rates, at: time.Now()}
	if b.path == "" {
		a.charges = slices.Clone(b.askers[a.Asker])
		return a, nil
	}
	l, err := openLedger(b.path, nil)
	if err != nil {
		return a, err
	}
	defer l.close()
	a.charges, a.ledger = l.charges[a.Asker], l
	return a, nil
}

// Accounts returns that of each asker in the ledger, by name.
func (b *Budget) Accounts() (all []Account, err error) {
	l, err := openLedger(b.path, nil)
	if err != nil {
		return nil, err
	}
	defer l.close()
	for _, asker := range slices.Sorted(maps.Keys(l.charges)) {
		all = append(all, Account{Asker: asker, rates: b.rates, charges: l.charges[asker], at: time.Now()})
	}
	return all, nil
}

// Refusal says why she could not afford so many records, or is nil if she could.
func (a Account) Refusal(records int) *protocol.Refusal {
	return a.rates.refusal(a.charges, charge{a.at, records})
}

// Used returns the number of her records that count under a rate.
func (a Account) Used(r Rate) (records int) {
	for _, c := range a.charges {
		if !r.lapsed(c, a.at) {
			records += c.records
		}
	}
	return records
}

// Left returns the most records that she could afford.
func (a Account) Left() int {
	left := math.MaxInt
	for _, r := range a.rates {
		left = min(left, max(r.N-a.Used(r), 0))
	}
	return left
}
