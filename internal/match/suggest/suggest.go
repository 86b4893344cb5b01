// Package suggest chooses match keys from one table, with no pairs known to match.
//
// Imagined copies of its rows, typed badly, show what a key would find. Pairs of its own
// rows show what the key would link falsely. docs/reference/matchkeys.md has the method.
package suggest

import (
	"cmp"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// defaultFalseLinks is the share of strangers that may get a link to someone unrelated.
const defaultFalseLinks = 0.01

// maxKeys sets the time of a join.
const maxKeys = 26

const moreColumns = "add a column that tells people apart, such as a date of birth, a postcode or a telephone number"

// Keys returns a key file, and the share of strangers that should get a link by it. That is at most
// about falseLinks. If this is 0, twins and namesakes may add to the default.
func Keys(r *roster.Roster, columns []keyfile.Column, falseLinks float64) (*keyfile.File, float64, error) {
	t := newTable(r, columns)
	if t.len() == 0 {
		return nil, 0, errors.New("the columns have only blanks and placeholders")
	}
	rows, random := t.len()+t.repeats, rand.New(rand.NewPCG(1, 1))
	alike := float64(t.alike) / float64(rows)
	kin := findKin(t, random)
	c := clerk{table: t, random: random, within: t.containers(), born: t.born(), neglect: t.neglect()}
	s := search{
		table: t, pairs: newPairs(t, kin), copies: c.copies(), relatives: c.relatives(), random: random,
		most: maxKeys, limit: cmp.Or(falseLinks, defaultFalseLinks), strict: falseLinks > 0,
	}
	id := t.nationalID()
	if id != nil {
		s.most -= witnessKeys
	}
	keys := s.run()
	if len(keys) == 0 {
		keys = []key{t.strictest()}
	}
	// Rows that are alike count as strangers as far as chance explains them. The rest are repeats.
	rates, byChance := s.pairs.forecast(keys), min(alike, float64(rows)*t.chance(t.strictest()))
	rates.strangers = max(rates.strangers, byChance)
	switch {
	case min(rates.all(), 2*alike) > 0.5:
		return nil, 0, fault.WithHint(fmt.Errorf("these columns cannot tell the rows apart: %s of them are the same as another",
			percent(alike)), moreColumns)
	case s.limited(rates) > s.limit:
		r.Warnf("these columns cannot tell the rows apart well: about %s of strangers will get a link; %s",
			percent(rates.all()), moreColumns)
	}
	f := keyfile.File{Version: keyfile.Newest, Rows: roundedUp(rows), Columns: columns, Comment: fmt.Sprintf(
		"It needs release %s of matchkey, or a later one.\nTwo rows are linked if they agree on all the parts of any one key.\n"+
			"About %s of strangers should get a link.\n", keyfile.Release, percent(rates.all()))}
	for _, k := range keys {
		f.Keys = append(f.Keys, k.terms())
	}
	if id != nil {
		f.Keys = append(f.Keys, s.witnesses(keys, id)...)
	}
	exact := float64(t.repeats) * (1 - byChance/max(alike, 1e-9))
	s.report(keys, rates, float64(exact)+float64(kin.shares[duplicate]*float64(rows-t.repeats)/2))
	return &f, rates.all(), nil
}

// roundedUp keeps one digit of a count.
func roundedUp(count int) int {
	unit := 10
	for count > 10*unit {
		unit *= 10
	}
	return (count + unit - 1) / unit * unit
}

// A key is views that have no slot in common, in the table's order.
type key []*view

// with returns the key that has v in place of any view that it clashes with.
func (k key) with(v *view) key {
	k = append(k.without(v), v)
	slices.SortFunc(k, func(a, b *view) int { return a.index - b.index })
	return k
}

func (k key) without(v *view) key {
	return slices.DeleteFunc(slices.Clone(k), func(other *view) bool { return other.slots&v.slots != 0 })
}

func (k key) has(column int) bool {
	return slices.ContainsFunc(k, func(v *view) bool { return v.term[0].Column == column || v.term[len(v.term)-1].Column == column })
}

func (k key) id() string {
	id := make([]rune, len(k))
	for i, v := range k {
		id[i] = rune(v.index)
	}
	return string(id)
}

func (k key) terms() (terms keyfile.Key) {
	for _, v := range k {
		terms = append(terms, v.term)
	}
	slices.SortStableFunc(terms, func(a, b keyfile.Term) int { return a[0].Column - b[0].Column })
	return terms
}
