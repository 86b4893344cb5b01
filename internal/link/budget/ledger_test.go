package budget

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// spend returns how many charges of one record a fresh Budget, as after a restart, allows.
func spend(rates Rates, path string) (n int, err error) {
	for ; ; n++ {
		if refusal, err := chargeTo(New(rates, path), "a", 1); refusal != nil || err != nil {
			return n, err
		}
	}
}

func TestEveryRateAppliesToEachAsker(t *testing.T) {
	for _, path := range []string{"", filepath.Join(t.TempDir(), "ledger")} {
		b := New(Rates{{5, Ever}, {3, time.Hour}, {9, time.Minute}}, path)
		for _, step := range []struct {
			asker   string
			records int
			want    string
		}{
			{"a", 2, ""},
			{"a", 2, "limit is 3 records in 1h0m0s"},
			{"a\n\t\"b", 3, ""},
			{"", 3, ""},
			{"a", 1, ""},
			{"a", 3, "limit is 5 records in all"},
			{"a\n\t\"b", 1, "limit is 3 records"},
		} {
			refusal := rt.Must(chargeTo(b, step.asker, step.records))
			if (refusal == nil) != (step.want == "") || refusal != nil && !strings.Contains(refusal.Message, step.want) {
				t.Errorf("ledger %q, %+v: %v", path, step, refusal)
			}
		}
	}
}

func TestOnlyEverOutlastsTime(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	for _, age := range []time.Duration{1000 * time.Hour, 2 * time.Hour, -time.Hour} { // the clock may be set back
		l := rt.Must(openLedger(path, nil))
		rt.Must(0, l.add("a", "", charge{at: time.Now().Add(-age), guesses: 2, perRecord: 1}))
		l.close()
	}
	for period, left := range map[time.Duration]int{time.Hour: 8, 24 * time.Hour: 6, Ever: 4} {
		b := New(Rates{{10, period}}, path)
		if a := rt.Must(b.Account("a")); a.Refusal(of(left)) != nil || a.Refusal(of(left+1)) == nil || a.Left() != left {
			t.Errorf("in %v she should have %d left", period, left)
		}
	}
}

func TestRacersShareOneLedger(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	var racers sync.WaitGroup
	var answered atomic.Int32
	for range 50 {
		racers.Go(func() {
			if rt.Must(chargeTo(New(Rates{{10, Ever}}, path), "a", 1)) == nil {
				answered.Add(1)
			}
		})
	}
	racers.Wait()
	if answered.Load() != 10 {
		t.Errorf("%d were answered", answered.Load())
	}
}

func TestDamageNeverRefunds(t *testing.T) {
	path, rates := filepath.Join(t.TempDir(), "ledger"), Rates{{3, Ever}}
	rt.Must(spend(rates, path))
	whole := rt.Must(os.ReadFile(path))
	lines := bytes.SplitAfter(whole, []byte("\n"))
	damaged := [][]byte{bytes.Join([][]byte{lines[0], lines[1], lines[3]}, nil),
		append(bytes.Clone(whole), "junk"...), lines[1]}
	for i := range whole {
		flipped := bytes.Clone(whole)
		flipped[i] ^= 1 << (i % 8)
		damaged = append(damaged, flipped, whole[:max(i, 1)])
	}
	for _, text := range damaged {
		rt.Must(0, os.WriteFile(path, text, 0o600))
		n, err := spend(rates, path)
		// A lower count in the first line is what a kill leaves, and loses nothing.
		if n > 0 || err == nil && !bytes.HasSuffix(text, whole[len(lines[0]):]) {
			t.Fatalf("%d answers and %v from the ledger\n%s", n, err, text)
		}
		if !bytes.Equal(rt.Must(os.ReadFile(path)), text) {
			t.Fatalf("he wrote to the damaged ledger\n%s", text)
		}
	}
}

func TestAKillBeforeTheCountIsRaisedKeepsTheCharge(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	rt.Must(spend(Rates{{2, Ever}}, path))
	text := strings.Replace(string(rt.Must(os.ReadFile(path))), fmt.Sprintf(ledgerHeader, 1, 2),
		fmt.Sprintf(ledgerHeader, 1, 1), 1)
	rt.Must(0, os.WriteFile(path, []byte(text), 0o600))
	if n := rt.Must(spend(Rates{{5, Ever}}, path)); n != 3 {
		t.Errorf("%d more were answered", n)
	}
}

func TestALedgerThatKeepsNothingAllowsNothing(t *testing.T) {
	for _, path := range []string{os.DevNull, t.TempDir(), filepath.Join(t.TempDir(), "absent", "ledger")} {
		if n, err := spend(Rates{{3, Ever}}, path); n > 0 || err == nil || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: %d answers, %v", path, n, err)
		}
	}
}

func FuzzLedger(f *testing.F) {
	path := filepath.Join(f.TempDir(), "ledger")
	rt.Must(spend(Rates{{2, Ever}}, path))
	f.Add(rt.Must(os.ReadFile(path)))
	f.Fuzz(func(t *testing.T, text []byte) {
		rt.Must(0, os.WriteFile(path, text, 0o600))
		if n, _ := spend(Rates{{3, Ever}}, path); n > 3 {
			t.Fatalf("%d answers", n)
		}
	})
}

// chargeTo looks at the asker's account and then charges it, as a query does.
func chargeTo(b *Budget, asker string, records int) (*protocol.Refusal, error) {
	account, err := b.Account(asker)
	if err != nil {
		return nil, err
	}
	return b.Charge(account, of(records), func(int) error { return nil })
}

func of(records int) protocol.Summary {
	return protocol.Summary{Charge: records, Guesses: int64(records), PerRecord: 1}
}
