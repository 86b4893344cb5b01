package budget

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

func TestTheTightestRateSaysWhatIsLeft(t *testing.T) {
	for _, rates := range []Rates{{{3, time.Hour}, {9, Ever}}, {{9, Ever}, {3, time.Hour}}} {
		b := New(rates, "")
		_ = rt.Must(chargeTo(b, "a", 1))
		if a := rt.Must(b.Account("a")); a.Left() != 2 || a.LeftUnder(Ever) != 8 {
			t.Errorf("%v: %d left, and %d for ever", rates, a.Left(), a.LeftUnder(Ever))
		}
	}
}

func TestAllOfLoopbackIsOneAsker(t *testing.T) {
	b := New(Rates{{4, Ever}}, "")
	for _, asker := range []string{"127.0.0.1", "127.9.9.9", "::1", "::/64"} {
		_ = rt.Must(chargeTo(b, asker, 1))
	}
	if left := rt.Must(b.Account("127.0.0.1")).Left(); left != 0 {
		t.Errorf("%d left", left)
	}
}

func TestTheSuggestedBatchSuitsAFreshPeriod(t *testing.T) {
	b := New(Rates{{15, time.Hour}, {1000, Ever}}, "")
	_ = rt.Must(chargeTo(b, "a", 14))
	if r := rt.Must(chargeTo(b, "a", 100)); !strings.Contains(r.Mend, "--batch 15 ") {
		t.Error(r.Mend)
	}
}

func TestPartsOfRecordsAddUp(t *testing.T) {
	for _, path := range []string{"", filepath.Join(t.TempDir(), "ledger")} {
		b, logged := New(Rates{{10, Ever}}, path), 0
		part := protocol.Summary{Charge: 2, Guesses: 10, PerRecord: 7}
		for n := range 8 {
			refusal := rt.Must(b.Charge(rt.Must(b.Account("a")), part, func(records int) error { logged += records; return nil }))
			if (refusal != nil) != (n == 7) {
				t.Errorf("part %d: %v", n, refusal)
			}
		}
		if logged != 10 {
			t.Errorf("the charges came to %d", logged)
		}
	}
}

func TestWhatCannotBeLoggedIsNotCharged(t *testing.T) {
	b := New(Rates{{10, Ever}}, filepath.Join(t.TempDir(), "ledger"))
	_, err := b.Charge(rt.Must(b.Account("a")), of(3), func(int) error { return errors.New("full") })
	if left := rt.Must(b.Account("a")).Left(); err == nil || left != 10 {
		t.Errorf("%d left, %v", left, err)
	}
}

// She asks whatever she likes, while loads come, records go and come back, and the history is
// rolled back, lost or not used. No load's records may ever face more than the limit, and while
// the history holds she is refused only where one would.
func TestNoRecordFacesMoreThanOneBudget(t *testing.T) {
	const limit, perRecord = 12, 5
	rng := rt.Rand(1)
	for trial := range 60 {
		b := New(Rates{{limit, Ever}}, "")
		if trial < 4 {
			b.path = filepath.Join(t.TempDir(), "ledger")
		}
		var loads []protocol.Load
		var faced []int64 // by the records of each load, which keep their place when a history is lost
		accidents, answered := trial%2 == 1, 0
		for step := range 80 {
			switch n := rng.IntN(10); {
			case n < 2 || loads == nil:
				loads, faced = append(loads, protocol.Load{ID: [16]byte{1, byte(step)}, Last: 3 * (len(loads) + 1), Live: 1}), append(faced, 0)
			case n == 2 && accidents:
				for i := rng.IntN(len(loads)); i < len(loads); i++ {
					loads[i].ID = [16]byte{2, byte(step), byte(i)}
				}
			case n == 3 && accidents:
				loads[rng.IntN(len(loads))].Live ^= 1
			}
			a, first := rt.Must(b.Account("a")), rng.IntN(len(loads))
			if a.Loads, a.Since = loads, 3*first; accidents && rng.IntN(8) == 0 {
				a.Loads, a.Since, first = nil, 0, 0
			}
			s := protocol.Summary{Guesses: 1 + rng.Int64N(4*perRecord), PerRecord: perRecord}
			refusal, over := rt.Must(b.Charge(a, s, func(int) error { return nil })), false
			for i := first; i < len(loads); i++ {
				over = over || loads[i].Live > 0 && faced[i]+s.Guesses > limit*perRecord
				if refusal == nil && loads[i].Live > 0 {
					faced[i] += s.Guesses
				}
			}
			if over && refusal == nil || !over && refusal != nil && !accidents {
				t.Fatalf("trial %d, step %d: the loads have faced %v; %v", trial, step, faced, refusal)
			}
			if refusal == nil {
				answered++
			}
		}
		if answered < 3 {
			t.Errorf("trial %d: only %d queries were answered", trial, answered)
		}
	}
}

func TestALedgerStaysInVersionOneUntilItNeedsMore(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	b := New(Rates{{10, Ever}}, path)
	for _, step := range []struct{ name, version string }{{"", "1"}, {"ann\t\"", "2"}, {"ann\t\"", "2"}} {
		a := rt.Must(b.Account("key"))
		a.Name = step.name
		_ = rt.Must(b.Charge(a, of(1), func(int) error { return nil }))
		if !strings.HasPrefix(string(rt.Must(os.ReadFile(path))), "espresso ledger "+step.version) || rt.Must(b.Accounts())[0].Name != step.name {
			t.Errorf("%+v:\n%s", step, rt.Must(os.ReadFile(path)))
		}
	}
}
