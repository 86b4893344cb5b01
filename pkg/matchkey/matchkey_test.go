package matchkey_test

import (
	"bytes"
	"strings"
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/internal/testkit/register"
	"github.com/espresso-psi/espresso/pkg/matchkey"
)

func read(text, columns string) *matchkey.Table {
	return rt.Must(matchkey.Read(strings.NewReader(text), matchkey.Options{Columns: []string{columns}, ID: "truth", Dates: "dmy"}))
}

func suggest(t *testing.T, g matchkey.Goal, table *matchkey.Table) (*matchkey.Keys, float64) {
	t.Helper()
	keys, forecast, err := matchkey.Suggest(g, table)
	if err != nil {
		t.Fatal(err)
	}
	return rt.Must(matchkey.ParseKeys(keys.String())), forecast
}

// join returns, for each of Alice's rows that has a record, Bob's rows that share a key with it.
func join(keys *matchkey.Keys, alice, bob *matchkey.Table) map[string]map[string]bool {
	holders := map[string][]string{}
	for r := range rt.Must(keys.Records(bob)) {
		for item := range r.Set.All() {
			holders[string(item)] = append(holders[string(item)], r.Name)
		}
	}
	links := map[string]map[string]bool{}
	for r := range rt.Must(keys.Records(alice)) {
		links[r.Name] = map[string]bool{}
		for item := range r.Set.All() {
			for _, name := range holders[string(item)] {
				links[r.Name][name] = true
			}
		}
	}
	return links
}

func TestARegister(t *testing.T) {
	const columns = "given,surname,born,postcode"
	var a, b bytes.Buffer
	rt.Must(0, register.Write(&a, &b, 8000, 3))
	alice, bob := read(a.String(), columns), read(b.String(), columns)
	his := map[string]bool{}
	for line := range strings.Lines(b.String()) {
		truth, _, _ := strings.Cut(line, ",")
		his[truth] = true
	}
	rates := func(goal float64) (recall, strangers float64) {
		keys, forecast := suggest(t, matchkey.Goal{FalseLinks: goal}, bob)
		var shared, found, others, linked float64
		for name, links := range join(keys, alice, bob) {
			if his[name] {
				shared++
			} else {
				others++
			}
			if links[name] {
				found++
			} else if len(links) > 0 && !his[name] {
				linked++
			}
		}
		recall, strangers = found/shared, linked/others
		if forecast > goal || strangers > 2*forecast+0.001 || strangers < forecast/2-0.001 {
			t.Errorf("asked for %v of strangers: %v forecast, and %v found", goal, forecast, strangers)
		}
		return recall, strangers
	}
	looseRecall, looseStrangers := rates(0.01)
	strictRecall, strictStrangers := rates(0.001)
	if looseRecall < 0.97 || strictRecall >= looseRecall || strictStrangers >= looseStrangers {
		t.Errorf("recall %v with %v of strangers, and %v with %v", looseRecall, looseStrangers, strictRecall, strictStrangers)
	}
}

// Bob's table has none of these relatives of his patient, and is too small to show how
// common they are.
func TestRelativesAreToldApart(t *testing.T) {
	const patient = "p,Miriam,Castellano,1984-03-09,F,12 Elm Street,01037\n"
	const hers = `truth,given,surname,born,sex,street,postcode
initial,M.,Castellano,1984-03-09,F,12 Elm Street,01037
swapped,Castellano,Miriam,1984-03-09,F,12 Elm Street,01037
mistyped,Miriam,Castelano,1984-09-03,F,12 Elm St,01037
moved,Miriam,Castellano,1984-03-09,F,7 Oak Road,02221
married,Miriam,Webb,1984-03-09,F,12 Elm Street,01037
-twin,Naomi,Castellano,1984-03-09,F,12 Elm Street,01037
-sister,Martha,Castellano,1987-11-21,F,12 Elm Street,01037
-husband,Marco,Castellano,1981-06-30,M,12 Elm Street,01037
`
	for _, rows := range []int{1, 10, 40, 100} {
		var a, b bytes.Buffer
		rt.Must(0, register.Write(&a, &b, rows, 5))
		bob := read(b.String()+patient, register.Columns)
		keys, _ := suggest(t, matchkey.Goal{}, bob)
		links := join(keys, read(hers, register.Columns), bob)
		for line := range strings.Lines(hers) {
			name, _, _ := strings.Cut(line, ",")
			if want := name[0] != '-'; name != "truth" && links[name]["p"] != want {
				t.Errorf("with %d other rows, %s is linked: %v\n%s", rows, name, !want, keys)
			}
		}
	}
}
