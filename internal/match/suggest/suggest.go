// Package suggest chooses match keys from one table, with no pairs known to match.
//
// Imagined copies of its rows, typed badly, show what a key would find. Pairs of its own
// rows show what the key would link falsely. docs/reference/matchkeys.md has the method.
package suggest

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// DefaultFalseLinks is the share of strangers that may get a link.
const DefaultFalseLinks = 0.01

// maxKeys sets the time of a join.
const maxKeys = 32

const moreColumns = "add a column that tells people apart, such as a date of birth, a postcode or a telephone number"

// Keys returns a key file under which at most about the share falseLinks of strangers
// get a link, and the share that it expects.
func Keys(r *roster.Roster, columns []keyfile.Column, falseLinks float64) (*keyfile.File, float64, error) {
	t := newTable(r, columns)
	if t.len() == 0 {
		return nil, 0, errors.New("the columns have only blanks and placeholders")
	}
	random := rand.New(rand.NewPCG(1, 1))
	s := search{table: t, pairs: newPairs(t), limit: falseLinks, random: random}
	s.copies = imagine(t, random)
	s.apart = findRelatives(t)
	keys := s.run()
	if len(keys) == 0 {
		keys = []key{t.strictest()}
	}
	// Rows that are alike count as strangers as far as chance explains them. The rest are repeats.
	alike := float64(t.alike) / float64(r.Len())
	rate := max(s.pairs.forecast(keys), min(alike, float64(r.Len())*t.chance(t.strictest())))
	switch {
	case min(rate, 2*alike) > 0.5:
		return nil, 0, fault.WithHint(fmt.Errorf("these columns cannot tell the rows apart: %s of them are the same as another",
			Percent(alike)), moreColumns)
	case rate > falseLinks:
		r.Warnf("these columns cannot tell the rows apart well: about %s of strangers will get a link; %s",
			Percent(rate), moreColumns)
	case alike > falseLinks:
		r.Warnf("%s of the rows are the same as another in all these columns: unless they are repeats, "+
			"the columns cannot tell them apart; %s", Percent(alike), moreColumns)
	}
	f := keyfile.File{Columns: columns, Comment: "Two rows are linked if they agree on all the parts of any one key.\n" +
		"About " + Percent(rate) + " of strangers should get a link.\n"}
	if slices.ContainsFunc(keys, func(k key) bool { return k.tells()&twins == 0 }) && t.find(isGiven) != nil {
		f.Comment += "The table shows no families, so some keys have no given name. They would link twins.\n"
	}
	for _, k := range keys {
		f.Keys = append(f.Keys, k.terms())
	}
	return &f, rate, nil
}

// Percent words a share by one digit, or two from a tenth on, so that it gives no count away.
func Percent(share float64) string {
	if share >= 0.095 {
		return fmt.Sprintf("%.0f%%", 100*share)
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.0e", max(100*share, 0.001)), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + "%"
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
