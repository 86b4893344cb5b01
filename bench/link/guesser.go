package main

import (
	"math"
	"os"
	"slices"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// A guesser knows how common each value is in a population, and which sex has which names. She
// tries the values of a key in the order of their chances. Her guesses are counted and not made: she
// opens the card of each of Bob's keys whose value is among those that she would have tried.
type guesser struct {
	file       *keyfile.File
	population *roster.Roster
	// homes, if not nil, has real addresses, which she then guesses whole.
	homes  *roster.Roster
	shares map[string]map[string]int // for each part of a key, the rank of each value
}

// Chances are ranked on a scale of logarithms.
const ranksPerE, ranks = 10, 700

func rankOf(chance float64) int { return min(int(math.Round(-ranksPerE*math.Log(chance))), ranks-1) }

func readKeys() *keyfile.File {
	text, err := os.ReadFile("keys.txt")
	measure.Check(err)
	f, err := keyfile.Parse(string(text))
	measure.Check(err)
	return f
}

// parts returns the values of a key, in the groups that she knows together.
func (g *guesser) parts(key keyfile.Key) (parts []keyfile.Key) {
	places := map[int]int{}
	for _, v := range slices.Concat(key...) {
		group := v.Column
		switch kind := g.file.Columns[v.Column].Kind; {
		case kind == cell.Sex || kind == cell.Given:
			group = -1
		case kind == cell.Address && g.homes != nil:
			group = -2
		}
		if _, known := places[group]; !known {
			places[group], parts = len(parts), append(parts, nil)
		}
		parts[places[group]] = append(parts[places[group]], keyfile.Term{v})
	}
	return parts
}

func textOf(row *keyfile.Row, part keyfile.Key) (text string) {
	for _, term := range part {
		value := row.Text(term)
		if len(value) == 0 {
			return ""
		}
		text += string(value) + "+"
	}
	return text
}

func (g *guesser) ranksOf(part keyfile.Key) map[string]int {
	name := g.file.Spell(part)
	if g.shares[name] != nil {
		return g.shares[name]
	}
	source := g.population
	if g.homes != nil && g.file.Columns[part[0][0].Column].Kind == cell.Address {
		source = g.homes
	}
	counts := map[string]int{}
	var row keyfile.Row
	var values [][]byte
	for i := range source.Len() {
		values = source.Row(values[:0], i)
		row.Set(values)
		counts[textOf(&row, part)]++
	}
	delete(counts, "")
	for text, n := range counts {
		counts[text] = rankOf(float64(n) / float64(source.Len()))
	}
	g.shares[name] = counts
	return counts
}

// A target is a position of Bob's records, as a guesser sees it.
type target struct {
	values [ranks]float64 // how many she could try, of each rank
	rows   [ranks][]int   // those that have a key of each rank
}

// targets returns one for each position of the records in b.mp.
func (g *guesser) targets(bob *roster.Roster) []*target {
	kept := map[string][]bool{}
	stored, err := os.Open("b.mp")
	measure.Check(err)
	defer stored.Close()
	for r, err := range recordio.Decode("b.mp", stored) {
		measure.Check(err)
		kept[r.Name] = make([]bool, len(g.file.Keys))
		for item := range r.Set.All() {
			position, _ := joinkey.Split(item)
			kept[r.Name][position] = true
		}
	}
	var targets []*target
	for position, key := range g.file.Keys {
		targets = append(targets, g.target(key, bob, func(row int) bool { return kept[bob.Name(row)] != nil && kept[bob.Name(row)][position] }))
	}
	return targets
}

func (g *guesser) target(key keyfile.Key, bob *roster.Roster, kept func(row int) bool) *target {
	t := &target{values: [ranks]float64{1}}
	parts := g.parts(key)
	var known []map[string]int
	for _, part := range parts {
		var own, together [ranks]float64
		known = append(known, g.ranksOf(part))
		for _, rank := range known[len(known)-1] {
			own[rank]++
		}
		for a, m := range t.values {
			for b, n := range own[:ranks-a] {
				together[a+b] += m * n
			}
		}
		t.values = together
	}
	var row keyfile.Row
	var values [][]byte
	rank := func() (sum int) {
		row.Set(values)
		for i, part := range parts {
			rank, has := known[i][textOf(&row, part)]
			if sum += rank; !has {
				return ranks
			}
		}
		return sum
	}
	for i := range bob.Len() {
		if !kept(i) {
			continue
		}
		values = bob.Row(values[:0], i)
		best := rank()
		// Two values in either order are also hit by a guess that has them the other way round.
		if at := slices.IndexFunc(key, func(t keyfile.Term) bool { return len(t) == 2 }); at >= 0 {
			a, b := key[at][0].Column, key[at][1].Column
			values[a], values[b] = values[b], values[a]
			best = min(best, rank())
		}
		if best < ranks {
			t.rows[best] = append(t.rows[best], i)
		}
	}
	return t
}

// spend makes so many guesses, from a rank on, and marks the rows that they open.
func (t *target) spend(guesses float64, from int, opened map[int]bool) {
	for rank := from; rank < ranks && guesses > 0; rank++ {
		rows := t.rows[rank]
		if t.values[rank] > guesses {
			rows = rows[:int(math.Round(float64(len(rows))*guesses/t.values[rank]))]
		}
		for _, row := range rows {
			opened[row] = true
		}
		guesses -= t.values[rank]
	}
}

// onOne returns the cards opened by all the guesses of a budget on the best position.
func onOne(targets []*target, budget, from int) (most int) {
	for _, t := range targets {
		opened := map[int]bool{}
		t.spend(float64(budget*len(targets)), from, opened)
		most = max(most, len(opened))
	}
	return most
}

// onAll returns the cards opened by a budget that is spread over the positions.
func onAll(targets []*target, budget, from int) int {
	opened := map[int]bool{}
	for _, t := range targets {
		t.spend(float64(budget), from, opened)
	}
	return len(opened)
}

// knowingly returns the most that she opens if she skips the values that the guard will have taken.
func knowingly(open func([]*target, int, int) int, targets []*target, rows int) (most int) {
	for _, times := range []float64{1e9, 8, 4, 2, 1, 0.5, 0.25, 0.125} {
		most = max(most, open(targets, rows, rankOf(min(times*guardLimit/float64(rows), 1))))
	}
	return most
}
