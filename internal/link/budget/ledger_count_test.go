package budget

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
)

// Only the count in the first line shows that whole lines are gone from the end.
func TestALedgerCountsEveryAskersCharges(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ledger")
	rates := Rates{{N: 10, Period: Ever}}
	askers := []string{"a", "a", "b", "c", "a", "b"}
	for _, asker := range askers {
		if refusal, err := chargeTo(New(rates, path), asker, 1); refusal != nil || err != nil {
			t.Fatal(refusal, err)
		}
	}
	lines := strings.SplitAfter(string(rt.Must(os.ReadFile(path))), "\n")
	if want := "espresso ledger 1, charges: 000000000006\n"; lines[0] != want {
		t.Errorf("the first line is %q, want %q", lines[0], want)
	}
	for kept := range askers {
		rt.Must(0, os.WriteFile(path, []byte(strings.Join(lines[:1+kept], "")), 0o600))
		if _, err := chargeTo(New(rates, path), "b", 1); err == nil {
			t.Errorf("a ledger with %d of its %d charges was used", kept, len(askers))
		}
	}
}
