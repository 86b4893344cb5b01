package server

import (
	"cmp"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/link/budget"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// Books are what Bob keeps of queries, whichever way they come. He answers none
// that he cannot enter in them. The zero value keeps nothing.
type Books struct {
	Budget *budget.Budget
	Log    Log
	// Note, if not nil, is given a line for a person about each query that he has answered.
	Note func(line string)
}

// A Visitor is who sent a query, as far as Bob knows.
type Visitor struct {
	Address string `json:"address"`
	Key     string `json:"key,omitempty"`
	Name    string `json:"name,omitempty"`  // the comment of the key in Bob's own list
	Asker   string `json:"asker,omitempty"` // what Bob calls whoever comes with no key
}

// A booking is one query's way through the books. It is safe for concurrent use,
// since a query on stdin may be closed while it is still blocked.
type booking struct {
	Books
	start time.Time

	mu      sync.Mutex
	who     Visitor
	edition protocol.Edition
	summary protocol.Summary
	logged  *loggedLine
	broken  error // why the books could not be kept
}

// gate checks payer's budget before anything that depends on Bob's data. It logs the
// query, and charges it, once it has all arrived and before any of its answer leaves.
func (b *booking) gate(bob *protocol.Bob, payer string, admit func(protocol.Summary) *protocol.Refusal) protocol.Gate {
	b.edition = bob.Edition()
	step := func(do func(s protocol.Summary) (*protocol.Refusal, error)) func(protocol.Summary) *protocol.Refusal {
		return func(s protocol.Summary) *protocol.Refusal {
			b.mu.Lock()
			defer b.mu.Unlock()
			b.summary = s
			refusal, err := do(s)
			if err == nil {
				return refusal
			}
			b.broken = err
			return &protocol.Refusal{
				Code: protocol.Unrecorded, Message: "Bob cannot keep his record of queries, so he answers none",
				Mend: "tell Bob: his own error message names the file",
			}
		}
	}
	var account budget.Account
	gate := protocol.Gate{
		Admit: step(func(s protocol.Summary) (_ *protocol.Refusal, err error) {
			if refusal := admit(s); refusal != nil || b.Budget == nil {
				return refusal, nil
			}
			account, err = b.Budget.Account(payer)
			account.Name, account.Loads, account.Since = cmp.Or(b.who.Name, account.Name), bob.Loads(), s.Since
			return account.Refusal(s), err
		}),
		Accept: step(func(protocol.Summary) (*protocol.Refusal, error) { return nil, b.Log.Check() }),
		Release: step(func(s protocol.Summary) (*protocol.Refusal, error) {
			log := func(charged int) (err error) {
				b.summary.Charge = charged
				b.logged, err = b.Log.add(b.entry(nil))
				return err
			}
			if b.Budget == nil || !b.Budget.Limits() || s.Charge == 0 {
				return nil, log(s.Charge)
			}
			// Another query of hers may have spent it meanwhile. If the log fails, she is not charged.
			return b.Budget.Charge(account, s, log)
		}),
	}
	if b.Budget != nil && b.Budget.Limits() {
		gate.Left = func(s protocol.Summary) int { return account.After(s).Left() }
		gate.LeftUnder = func(s protocol.Summary, period time.Duration) int { return account.After(s).LeftUnder(period) }
	}
	return gate
}

func (b *booking) learn(s protocol.Summary) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.summary = s
}

// close enters how the query ended, and returns any failure of the books.
func (b *booking) close(outcome error) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.logged.finish(time.Since(b.start))
	if outcome != nil {
		_, err := b.Log.add(b.entry(outcome))
		return cmp.Or(b.broken, err)
	}
	s := b.summary
	if b.Note != nil {
		b.Note(fmt.Sprintf("answered %s (%s; records: %d, items: %d; about %s): she learns %s",
			cmp.Or(b.who.Name, b.who.Key, b.who.Asker,
				b.who.Address), s.Protocol, s.Records, s.Items, bytesize.About(s.Bytes), s.Tells))
	}
	return nil
}

// demandsSeal reports a refusal after which the same query can come back sealed.
func demandsSeal(err error) bool {
	refusal, ok := errors.AsType[*protocol.Refusal](err)
	return ok && refusal.Code == protocol.SealedOnly
}
