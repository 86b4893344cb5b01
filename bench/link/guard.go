package main

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

const guardLimit = 0.001

func guarded() measure.Run {
	return records("b", "--guard", strconv.FormatFloat(guardLimit, 'f', -1, 64))()
}

func others(people, rows int) []byte {
	var text bytes.Buffer
	measure.Check(register.WriteOthers(&text, people, rows, 1))
	return text.Bytes()
}

// guessing gives her a budget of as many rows as Bob has. She knows the register's frequencies from half a
// million others, and those of a public set from her rows that he lacks, or from all of
// hers if those are few. Her real addresses are those of her own rows, and in the register his too.
func guessing(sets []set) {
	measure.Heading(fmt.Sprintf("Guessing, and --guard %v", guardLimit))
	for _, s := range sets {
		l, open, _ := s.link()
		f := readKeys()
		read := func(l register.List) *roster.Roster { return l.Roster(f, func(string) {}) }
		bob, homes := read(s.bob), read(s.alice)
		population := homes
		his := people("b")
		if strangers := slices.DeleteFunc(slices.Clone(s.alice), func(row []string) bool { return his[row[0]] }); len(strangers) > 1000 {
			population = read(strangers)
		}
		if s.name == "register" {
			population, homes = read(register.Parse(others(million/2, registerRows))), read(slices.Concat(s.alice, s.bob[1:]))
		}
		blind := guesser{f, population, nil, map[string]map[string]int{}}
		local := guesser{f, population, homes, map[string]map[string]int{}}
		rows, guesses := bob.Len(), float64(bob.Len()*len(f.Keys))
		fmt.Printf("%s: %d rows, %d keys; unguarded, she opens %d cards on the best position, and %d with real addresses on all\n",
			s.name, rows, len(f.Keys), onOne(blind.targets(bob), rows, 0), onAll(local.targets(bob), rows, 0))
		guarded()
		limited := func(is bool, what string, value, target float64) {
			if is {
				measure.AtMost(what, value, target, "")
			} else {
				measure.Figure(what, value, "")
			}
		}
		limited(s.name == "register", "  guarded: F1 lost", open.f1()-l.score().f1(), 0.005)
		targets := blind.targets(bob)
		limited(s.name == "register", "  cards, on the best position", float64(onOne(targets, rows, 0)), float64(rows)/100)
		limited(s.name == "register", "    if she skips what is guarded", float64(knowingly(onOne, targets, rows)), float64(rows)/100)
		limited(s.name == "register" || s.name == "essnet", "  cards in 1,000 guesses, with real addresses",
			1000*float64(knowingly(onAll, local.targets(bob), rows))/guesses, 1)
		if s.name == "register" || s.name == "essnet" {
			fillIn(&blind, bob)
		}
	}
}

// fillIn counts the guesses that give up a column of an opened card, of which she knows the rest. She
// tries the commonest value first, of whichever view of it is quickest. The guard is not counted.
func fillIn(g *guesser, bob *roster.Roster) {
	for _, kind := range []cell.Kind{cell.Surname, cell.Date} {
		column := keyfile.FirstOf(g.file.Columns, kind)
		var views []keyfile.Key
		for _, key := range g.file.Keys {
			for _, v := range slices.Concat(key...) {
				if view := (keyfile.Key{{v}}); v.Column == column && !slices.ContainsFunc(views, func(k keyfile.Key) bool { return k[0].Equal(view[0]) }) {
					views = append(views, view)
				}
			}
		}
		var counts []int
		candidates := g.candidates(column, views)
		var row keyfile.Row
		for i := 0; i < bob.Len(); i += 1 + bob.Len()/300 {
			row.Set(bob.Row(nil, i))
			if truth := textsOf(&row, views); !slices.Contains(truth, "") {
				counts = append(counts, twentyQuestions(candidates, truth))
			}
		}
		slices.Sort(counts)
		measure.Figure(fmt.Sprintf("  guesses that fill in a %s, by the median", kind), float64(counts[len(counts)/2]), "")
	}
}

// A candidate is a value of a column, by the text of each view.
type candidate struct {
	views  []string
	people int
}

func textsOf(row *keyfile.Row, views []keyfile.Key) (texts []string) {
	for _, view := range views {
		texts = append(texts, textOf(row, view))
	}
	return texts
}

func (g *guesser) candidates(column int, views []keyfile.Key) (all []candidate) {
	places := map[string]int{}
	var row keyfile.Row
	for i := range min(g.population.Len(), 100_000) {
		values := g.population.Row(nil, i)
		if _, known := places[string(values[column])]; !known {
			row.Set(values)
			places[string(values[column])], all = len(all), append(all, candidate{views: textsOf(&row, views)})
		}
		all[places[string(values[column])]].people++
	}
	return slices.DeleteFunc(all, func(c candidate) bool { return slices.Contains(c.views, "") })
}

// twentyQuestions settles one view after another, always the one with the fewest values left.
func twentyQuestions(candidates []candidate, truth []string) (guesses int) {
	candidates = slices.Clone(candidates)
	for settled := make([]bool, len(truth)); slices.Contains(settled, false); {
		view, least := -1, map[string]int(nil)
		for v := range truth {
			people := map[string]int{}
			for i := 0; i < len(candidates) && !settled[v]; i++ {
				people[candidates[i].views[v]] += candidates[i].people
			}
			if !settled[v] && (view < 0 || len(people) < len(least)) {
				view, least = v, people
			}
		}
		ahead, level := 0, 0
		for _, people := range least {
			if people > least[truth[view]] {
				ahead++
			} else if people == least[truth[view]] {
				level++
			}
		}
		if settled[view] = true; len(least) > 1 {
			guesses += ahead + (level+1)/2
		}
		candidates = slices.DeleteFunc(candidates, func(c candidate) bool { return c.views[view] != truth[view] })
	}
	return guesses
}

// steadiness counts the rows that a month's update leaves as they were, and whose guarded records it changes.
func steadiness() {
	const rows = 100_000
	measure.Heading(fmt.Sprintf("A month's update of 1%% of %d rows, under --guard %v", rows, guardLimit))
	_, bob := register.Lists(rows, 1)
	set{alice: bob[:2], bob: bob}.linkage().suggest()
	before, newcomers := guardedRecords(bob), register.Parse(others(rows/100, rows))
	for _, update := range []struct {
		what                     string
		withdrawn, edited, added float64
	}{{"a third each", 0.0033, 0.0033, 0.0033}, {"withdrawn", 0.01, 0, 0}, {"edited", 0, 0.01, 0}, {"added", 0, 0, 0.01}} {
		unchanged, moved := 0.0, 0.0
		for row, after := range guardedRecords(bob.Updated(update.withdrawn, update.edited, update.added, newcomers)) {
			if keys, was := before[row]; was {
				if unchanged++; keys != after {
					moved++
				}
			}
		}
		measure.AtMost(update.what+": unchanged rows with another record", 100*moved/unchanged, 0.5, "%")
	}
}

// guardedRecords returns the keys of each row, by the row's text.
func guardedRecords(l register.List) map[string]string {
	write("b.csv", l)
	guarded()
	stored, err := os.Open("b.mp")
	measure.Check(err)
	defer stored.Close()
	byName, byText := map[string]string{}, map[string]string{}
	for r, err := range recordio.Decode("b.mp", stored) {
		measure.Check(err)
		byName[r.Name] = string(bytes.Join(slices.Collect(r.Set.All()), nil))
	}
	for _, row := range l[1:] {
		byText[fmt.Sprint(row)] = byName[row[0]]
	}
	return byText
}
