package rarity_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/rarity"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

func parse(keys string) *keyfile.File {
	return rt.Must(keyfile.Parse(strings.ReplaceAll("matchkey 2;"+keys, ";", "\n")))
}

// guarded returns, by truth, whether each row loses the first key.
func guarded(l register.List, f *keyfile.File) (lost map[string]bool, share float64) {
	r := l.Roster(f, func(string) {})
	guard, lost := rarity.Guard(r, f, 0.001), map[string]bool{}
	for row := range r.Len() {
		if lost[r.Name(row)] = guard(row, 0); guard(row, 0) {
			share += 1 / float64(r.Len())
		}
	}
	return lost, share
}

func TestCommonValuesAreGuardedAndRareOnesStay(t *testing.T) {
	_, bob := register.Lists(5000, 4)
	for i := range 200 {
		bob[1+i][2], bob[1+i][3] = "Smith", register.Visit(uint64(5*i))
	}
	bob[300][2], bob[300][3] = "Zyzzyva", "1980-05-17"
	f := parse("column surname: surname; column born: date; key 1: surname + born")
	lost, share := guarded(bob, f)
	if !lost[bob[1][0]] || lost[bob[300][0]] || share > 0.3 {
		t.Errorf("Smith: %v; Zyzzyva: %v; all: %v", lost[bob[1][0]], lost[bob[300][0]], share)
	}
	slices.Reverse(bob[1:])
	if again, _ := guarded(bob, f); fmt.Sprint(again) != fmt.Sprint(lost) {
		t.Error("the order of the rows counts")
	}
}

func TestColumnsThatGoTogether(t *testing.T) {
	_, bob := register.Lists(5000, 4)
	bob = bob.Only("given", "born")
	street := func(home uint64) string { return fmt.Sprint("s", home%1500) }
	bob = bob.With("street", street).With("code", street)
	tied := bob.With("tied", street)
	for _, row := range tied[1:] {
		row[5] = "c" + row[3]
	}
	for _, kind := range []string{"address", "text"} {
		keys := "column given: given; column born: date; column street: address; column %s: " + kind + "; key 1: street + %[1]s + month-day(born)"
		if _, share := guarded(tied, parse(fmt.Sprintf(keys, "tied"))); share < 0.95 {
			t.Errorf("a code of the kind %s follows from the street, and only %v of the keys are guarded", kind, share)
		}
	}
	apart := "column given: given; column born: date; column street: address; column code: text; key 1: street + code + month-day(born)"
	if _, share := guarded(tied, parse(apart)); share > 0.05 {
		t.Errorf("the code is independent, and %v of the keys are guarded", share)
	}
}

func TestAnAddressAloneIsGuardedHoweverRare(t *testing.T) {
	_, bob := register.Lists(2000, 4)
	f := parse("column given: given; column home: address; key 1: home")
	if _, share := guarded(bob.With("home", func(person uint64) string { return fmt.Sprintf("%x Street", person) }), f); share < 0.99 {
		t.Errorf("only %v are guarded", share)
	}
}

func TestIDs(t *testing.T) {
	_, bob := register.Lists(5000, 4)
	f := parse("column given: given; column n: id; key 1: n")
	if _, share := guarded(bob.With("n", register.NationalID).Twice(0.05), f); share > 0.01 {
		t.Errorf("%v of random ids are guarded", share)
	}
	next := 500_000_000
	if _, share := guarded(bob.With("n", func(uint64) string { next++; return fmt.Sprint(next) }), f); share < 0.99 {
		t.Errorf("only %v of ids that count up are guarded", share)
	}
}
