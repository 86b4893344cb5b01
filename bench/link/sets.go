package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

const registerRows = 50_000

// leastF1 is for each set. For the last four it is 0.003 under that of release 1.2.
var leastF1 = map[string]float64{
	"register": 0.988, "essnet": 0.98, "febrl4-half": 0.9967, "historical": 0.995, "historical-hard": 0.907, "rldata": 0.973,
}

// measuringSets returns the public sets, if they are there, and the register.
func measuringSets() (sets []set) {
	if data := os.Getenv(need.DataVariable); data == "" {
		fmt.Println("the public sets are skipped: " + need.DataVariable + " does not name the folder of public data")
	} else {
		folders, err := os.ReadDir(filepath.Join(data, "linkage"))
		measure.Check(err)
		for _, folder := range folders {
			read := func(name string) register.List {
				text, err := os.ReadFile(filepath.Join(data, "linkage", folder.Name(), name))
				measure.Check(err)
				return register.Parse(text)
			}
			s := set{name: folder.Name(), alice: read("a.csv"), bob: read("b.csv")}
			s.columns = strings.Replace(s.bob.Columns(), "day,month,year", "year+month+day", 1)
			sets = append(sets, s)
		}
	}
	alice, bob := register.Lists(registerRows, 1)
	return append(sets, set{name: "register", alice: alice, bob: bob, columns: register.Columns})
}

func accuracy(sets []set) {
	measure.Heading("Accuracy: default settings, every column but truth, --one-to-one")
	for _, s := range sets {
		_, score, _ := s.link()
		measure.AtLeast(s.name+": F1", score.f1(), leastF1[s.name], "")
		score.print()
		count, right := verdicts()
		if s.name == "register" {
			measure.AtLeast("  sure links that are right", 100*right["sure"]/count["sure"], 99.9, "%")
			measure.AtMost("  reviews for ten sure links", 10*count["review"]/count["sure"], 1, "")
		}
		fmt.Printf("  %.0f sure, of which %.0f are wrong; %.0f to review, of which %.0f are wrong\n",
			count["sure"], count["sure"]-right["sure"], count["review"], count["review"]-right["review"])
	}
}

func duplicates(sets []set) {
	measure.Heading("Some of Bob's people entered twice, with one slip")
	for _, s := range sets {
		_, clean, cleanRun := s.link()
		for _, percent := range []float64{1, 2, 5} {
			twice := s
			twice.bob = s.bob.Twice(percent / 100)
			_, score, run := twice.link()
			measure.AtMost(fmt.Sprintf("%s, %v%%: F1 lost", s.name, percent), clean.f1()-score.f1(), 0.005, "")
			measure.AtMost("  times the CPU of --suggest", run.CPU.Seconds()/cleanRun.CPU.Seconds(), 3, "")
			_, said, _ := strings.Cut(run.Stderr, "duplicates: ")
			said, _, _ = strings.Cut(said, " of the rows")
			fmt.Printf("  %d were added, and it says %s\n", len(twice.bob)-len(s.bob), said)
		}
	}
}

// columns compares each set with itself less each one column.
func columns(sets []set) {
	measure.Heading("Adding a column, to all the others")
	for _, s := range sets {
		_, all, _ := s.link()
		names, worst, which := strings.Split(s.columns, ","), -1.0, ""
		for i, name := range names {
			fewer := s
			fewer.columns = strings.Join(slices.Delete(slices.Clone(names), i, i+1), ",")
			if _, score, _ := fewer.link(); score.f1()-all.f1() > worst {
				worst, which = score.f1()-all.f1(), name
			}
		}
		measure.AtMost(fmt.Sprintf("%s: most F1 lost, by %s", s.name, which), worst, 0.005, "")
	}
}

// faults tries registers with what real tables have, each with one more column after another.
func faults() {
	measure.Heading("Other registers, of 10,000 rows a side")
	alice, bob := register.Lists(10_000, 7)
	more := func(l register.List) register.List {
		return l.With("town", register.Town).With("ssn", register.NationalID).With("visit", register.Visit)
	}
	alice, bob = more(alice).Replaced("visit", 1), more(bob)
	for _, c := range []struct {
		set
		added []string
	}{
		{set{"a third go by a nickname", alice.Replaced("given", 0.33), bob, "given,surname,born"}, []string{"town", "postcode", "sex"}},
		{set{"one in ten has a twin", alice.Twins(0.1), bob.Twins(0.1), "given,surname,born"}, []string{"street,postcode"}},
		{set{"one in ten has a namesake", alice.Namesakes(0.1), bob.Namesakes(0.1), "given,surname,born"}, []string{"street,postcode"}},
		{set{"a third of his dates are blank", alice, bob.Blanked("born", 0.33), "given,surname,postcode"}, []string{"born", "street"}},
		{set{"half have no id", alice.Blanked("ssn", 0.5), bob, "given,surname,born,postcode"}, []string{"ssn"}},
		{set{"she has no streets", alice.Blanked("street", 1), bob, "given,surname,born,postcode"}, []string{"street"}},
		{set{"the visits are not the same", alice, bob, "given,surname,born,postcode"}, []string{"visit"}},
	} {
		_, before, _ := c.link()
		measure.Figure(c.name+", by "+c.columns+": F1", before.f1(), "")
		for _, column := range c.added {
			c.columns += "," + column
			_, after, _ := c.link()
			measure.AtMost(fmt.Sprintf("  with %s it is %.4f: lost", column, after.f1()), before.f1()-after.f1(), 0.005, "")
			before = after
		}
	}
}
