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
	Asker string
	Name  string // what Bob's list of keys calls her, if that is known
	// Loads are those of Bob's history, if he keeps one. Each then has a budget of its own, and the
	// account goes by the one with least left, of those with records over the number Since.
	Loads []protocol.Load
	Since int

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
	a.Name, a.charges, a.ledger = l.names[a.Asker], l.charges[a.Asker], l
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
		all = append(all, Account{Asker: asker, Name: l.names[asker], rates: b.rates, charges: l.charges[asker], at: time.Now()})
	}
	return all, nil
}

// Scoped reports whether any of her charges was made under a history.
func (a Account) Scoped() bool {
	return slices.ContainsFunc(a.charges, func(c charge) bool { return c.load != [16]byte{} })
}

func (a Account) chargeOf(s protocol.Summary) charge {
	c := charge{at: a.at, guesses: s.Guesses, perRecord: s.PerRecord}
	if c.guesses%int64(c.perRecord) == 0 {
		c.guesses, c.perRecord = c.guesses/int64(c.perRecord), 1
	}
	if len(a.Loads) > 0 {
		c.load, c.since = a.Loads[len(a.Loads)-1].ID, a.Since
	}
	return c
}

// After returns the account as the query would leave it.
func (a Account) After(s protocol.Summary) Account {
	a.charges = append(slices.Clip(a.charges), a.chargeOf(s))
	return a
}

// Used returns the most records of hers that count, under a rate, against any one of his.
func (a Account) Used(r Rate) (most int) {
	ends := map[[16]byte]int{}
	for _, l := range a.Loads {
		ends[l.ID] = l.Last
	}
	type reach struct{ since, last, perRecord int }
	guesses := map[reach]int64{}
	for _, c := range a.charges {
		to := reach{0, math.MaxInt, c.perRecord}
		if last, known := ends[c.load]; known {
			to.since, to.last = c.since, last
		}
		if !r.lapsed(c, a.at) {
			guesses[to] += c.guesses
		}
	}
	against := func(number int) (records int) {
		sums := map[int]int64{}
		for to, n := range guesses {
			if to.since < number && number <= to.last {
				sums[to.perRecord] += n
			}
		}
		for perRecord, n := range sums {
			records += int((n + int64(perRecord) - 1) / int64(perRecord))
		}
		return records
	}
	most = against(math.MaxInt) // a record that is yet to come
	for _, l := range a.Loads {
		if l.Live > 0 && l.Last > a.Since {
			most = max(most, against(l.Last))
		}
	}
	return most
}

// Left returns the most records that she could afford.
func (a Account) Left() int {
	if len(a.rates) == 0 {
		return math.MaxInt
	}
	return a.LeftUnder(0)
}

// LeftUnder is Left under the rates of at least the period, or -1 if there are none.
func (a Account) LeftUnder(period time.Duration) int {
	left := -1
	for _, r := range a.rates {
		if n := max(r.N-a.Used(r), 0); r.Period >= period && (left < 0 || n < left) {
			left = n
		}
	}
	return left
}
