package budget

import (
	"fmt"
	"testing"
	"time"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

func TestRateSyntax(t *testing.T) {
	const day = 24 * time.Hour
	for text, want := range map[string]Rate{
		"100/day": {100, day}, "5/10m": {5, 10 * time.Minute}, "1/h": {1, time.Hour}, "2/7d": {2, 7 * day},
		"3/1h30m": {3, 90 * time.Minute},
		"4/s":     {4, time.Second}, "9/2days": {9, 2 * day}, "6/minute": {6, time.Minute}, "7/ever": {7, Ever}, "5/2ever": {},
		"100": {}, "0/day": {}, "5/0s": {}, "5/10": {}, "5/": {}, "x/day": {}, "5/fortnight": {}, "5/-1h": {},
	} {
		var got Rate
		if err := got.Set(text); (err == nil) != (want != Rate{}) || err == nil && got != want {
			t.Errorf("%q: %v, %v", text, got, err)
		}
	}
}

func TestTheWindowSlides(t *testing.T) {
	l, start := accounts{rates: Rates{{5, time.Hour}}}, time.Now()
	for _, step := range []struct {
		client           string
		minute, records  int
		refusedWithAHint string
	}{
		{"a", 0, 3, ""},
		{"a", 30, 2, ""},
		{"a", 40, 1, "try again in 20m1s"},
		{"a", 40, 4, "try again in 50m1s"},
		{"b", 40, 5, ""},
		{"c", 40, 6, "send fewer records at a time, with psica-alice --batch 5 --resume FILE and a run in each period, " +
			"or ask Bob to raise --max-queries"},
		{"a", 60, 3, ""},
		{"a", 61, 1, "try again in 29m1s"},
	} {
		hint := ""
		if refusal := take(&l, step.client, start.Add(time.Duration(step.minute)*time.Minute), step.records); refusal != nil {
			hint = refusal.Mend
		}
		if hint != step.refusedWithAHint {
			t.Errorf("%+v: %q", step, hint)
		}
	}
}

func TestLapsedClientsAreForgotten(t *testing.T) {
	l, start := accounts{rates: Rates{{1, time.Minute}}}, time.Now()
	for i := range 10_000 {
		if refusal := take(&l, fmt.Sprint(i), start.Add(time.Duration(i)*time.Second), 1); refusal != nil {
			t.Fatal(refusal)
		}
	}
	if len(l.askers) > 300 {
		t.Errorf("%d clients are remembered", len(l.askers))
	}
}

// take is a charge in memory, at a chosen time.
func take(l *accounts, asker string, at time.Time, records int) *protocol.Refusal {
	a := Account{rates: l.rates, charges: l.askers[asker], at: at}
	refusal := a.Refusal(of(records))
	if refusal == nil {
		l.enter(asker, a.chargeOf(of(records)))
	}
	return refusal
}
