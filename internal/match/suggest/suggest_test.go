package suggest_test

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/suggest"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

var kinds = map[string]cell.Kind{
	"given": cell.Given, "surname": cell.Surname, "born": cell.Date, "street": cell.Address, "town": cell.Address,
	"postcode": cell.Address, "ssn": cell.ID,
}

func keysFor(t *testing.T, l register.List, columns string) (f *keyfile.File, said string) {
	t.Helper()
	f = &keyfile.File{Version: keyfile.Newest}
	for name := range strings.SplitSeq(columns, ",") {
		f.Columns = append(f.Columns, keyfile.Column{Name: name, Kind: kinds[name]})
	}
	f, _, err := suggest.Keys(l.Roster(f, func(message string) { said += message + "\n" }), f.Columns, 0)
	if err != nil {
		t.Fatal(err)
	}
	return f, said
}

// found returns the share of her rows that share a key with his row of the same truth.
func found(f *keyfile.File, hers, his register.List) float64 {
	keys := func(l register.List) map[string][]keyfile.Hash {
		r, all, hasher := l.Roster(f, func(string) {}), map[string][]keyfile.Hash{}, f.NewHasher()
		for row := range r.Len() {
			all[r.Name(row)] = hasher.Append(nil, r.Row(nil, row))
		}
		return all
	}
	linked, theirs := 0, keys(his)
	for name, hashes := range keys(hers) {
		for i, hash := range theirs[name] {
			if hash == hashes[i] && hash != (keyfile.Hash{}) {
				linked++
				break
			}
		}
	}
	return float64(linked) / float64(len(hers)-1)
}

const atHome = "given,surname,born,street"

func TestRelativesArePricedByHowCommonTheyAre(t *testing.T) {
	_, bob := register.Lists(3000, 2)
	rare, _ := keysFor(t, bob, atHome)
	for column, common := range map[string]register.List{"given": bob.Twins(0.1), "born": bob.Namesakes(0.1)} {
		if got := found(rare, bob.Blanked(column, 1), bob); got < 0.85 {
			t.Errorf("with few relatives, %v of the rows are found without %s\n%s", got, column, rare)
		}
		f, said := keysFor(t, common, atHome)
		if got := found(f, bob.Replaced(column, 1), bob); got > 0.15 {
			t.Errorf("with many relatives, %v of the rows are linked to one who differs in %s\n%s", got, column, f)
		}
		if !strings.Contains(said, "another value in the column \""+column) {
			t.Errorf("no warning that %s is needed:\n%s", column, said)
		}
	}
}

func TestDuplicatesAreNoStrangers(t *testing.T) {
	_, bob := register.Lists(3000, 2)
	twice := bob.Twice(0.05)
	f, said := keysFor(t, twice, atHome)
	for _, column := range strings.Split(atHome, ",") {
		if got := found(f, bob.Blanked(column, 1), bob); got < 0.85 {
			t.Errorf("%v of the rows are found without %s\n%s", got, column, f)
		}
	}
	count, _ := strconv.Atoi(regexp.MustCompile(`duplicates: about (\d+)|$`).FindStringSubmatch(said)[1])
	if added := len(twice) - len(bob); 10*count < 8*added || 10*count > 12*added {
		t.Errorf("%d were added:\n%s", added, said)
	}
}

func TestATownDoesNotCostTheNicknames(t *testing.T) {
	_, bob := register.Lists(3000, 2)
	bob = bob.With("town", register.Town)
	if f, _ := keysFor(t, bob, "given,surname,born,town"); found(f, bob.Replaced("given", 1), bob) < 0.95 {
		t.Errorf("nicknames are missed by\n%s", f)
	}
}

func TestAnIDGetsWitnessesAndABlankColumnNoKey(t *testing.T) {
	_, bob := register.Lists(1000, 2)
	f, said := keysFor(t, bob.With("ssn", register.NationalID).Blanked("postcode", 1), "given,surname,born,ssn,postcode")
	if len(f.Witnesses()) < 2 || !strings.Contains(said, `"postcode": it has no values`) ||
		slices.ContainsFunc(f.Keys, func(k keyfile.Key) bool { return strings.Contains(f.Spell(k), "postcode") }) {
		t.Errorf("%s\n%s", f, said)
	}
}
