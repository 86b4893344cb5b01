// Package rarity estimates, from one table, what share of a population has a row's values.
// docs/reference/matchkeys.md has the method.
//
// An estimate depends on the rows and not on their order, and moves little when a few of
// them change. It is the same on every machine: no product is left to be fused with a sum.
package rarity

import (
	"cmp"
	"context"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
)

// A Model knows how common the keys of each row are.
type Model struct {
	roster  *roster.Roster
	columns []keyfile.Column
	counted []bool  // the rows that have values, and repeat no other
	people  float64 // how many those are
	rounded float64 // and that rounded down, so that it seldom changes
	slots   []slots // of each column
	terms   []*factor
	keys    [][]*factor // of each, those that are taken to be independent but for lifts
	lifts   map[[2]*factor]lift
}

// A factor is a term, or several that go together, with the share of people that has each value.
type factor struct {
	term    keyfile.Term // if it is one
	members []*factor    // if it is several
	slots   slots
	values  []uint32 // for each row, numbered from 1; 0 for a blank
	counts  []int32  // for each value
	repeats float64  // the pairs that agree, for a term
	shares  []float32
	numbers map[uint64]uint32 // of the values, by the hashes of their texts, where they are looked up
}

func (f *factor) share(row int) float64 { return float64(f.shares[f.values[row]]) }

// tellsSex reports whether a factor has more than two letters of a given name.
func (f *factor) tellsSex() bool {
	short := func(v keyfile.View) bool { return 0 < v.Letters && v.Letters <= 2 }
	return f.slots&givenSlot != 0 && (f.term == nil || !slices.ContainsFunc(f.term[0].Views, short))
}

// New measures a roster. Share can then be asked about the further values.
func New(r *roster.Roster, f *keyfile.File, further ...keyfile.Value) *Model {
	m := &Model{roster: r, columns: f.Columns, lifts: map[[2]*factor]lift{}}
	m.findPeople()
	m.rounded = roundedDown(m.people)
	m.findSlots()
	var terms []keyfile.Term
	for _, v := range further {
		terms = append(terms, keyfile.Term{v})
	}
	for _, key := range f.Keys {
		terms = append(terms, key...)
	}
	m.measure(terms)
	var groups []*factor
	for _, key := range f.Keys {
		m.keys = append(m.keys, m.factorsOf(key, &groups))
	}
	each(groups, m.measureGroup)
	m.findLifts()
	return m
}

func each[T *factor | *pairing](items []T, do func(T)) {
	_ = parallel.Each(context.Background(), len(items), func(i int) error { // nothing fails
		do(items[i])
		return nil
	})
}

func (m *Model) findPeople() {
	m.counted = make([]bool, m.roster.Len())
	seen := make(map[uint64]struct{}, m.roster.Len())
	var values [][]byte
	var text []byte
	for row := range m.counted {
		values, text = m.roster.Row(values[:0], row), text[:0]
		for _, value := range values {
			text = append(append(text, value...), '+')
		}
		if len(text) > len(values) {
			seen[xxh3.Hash(text)] = struct{}{}
			m.counted[row] = float64(len(seen)) > m.people
			m.people = float64(len(seen))
		}
	}
}

// People returns the number of different rows.
func (m *Model) People() int { return int(m.people) }

func (m *Model) find(term keyfile.Term) *factor {
	if at := slices.IndexFunc(m.terms, func(f *factor) bool { return f.term.Equal(term) }); at >= 0 {
		return m.terms[at]
	}
	return nil
}

// factorsOf puts the terms of a key that have a slot in common into groups, which it adds to those known.
func (m *Model) factorsOf(key keyfile.Key, known *[]*factor) (factors []*factor) {
	var groups []*factor
	for _, term := range key {
		if term[0].Inner() == keyfile.Filled && len(term) == 1 {
			continue
		}
		f := m.find(term)
		joined := &factor{members: []*factor{f}, slots: f.slots}
		groups = slices.DeleteFunc(groups, func(g *factor) bool {
			if g.slots&f.slots != 0 {
				joined.members, joined.slots = append(joined.members, g.members...), joined.slots|g.slots
			}
			return g.slots&f.slots != 0
		})
		groups = append(groups, joined)
	}
	for _, g := range groups {
		slices.SortFunc(g.members, func(a, b *factor) int { return slices.Index(m.terms, a) - slices.Index(m.terms, b) })
		g.members = slices.Compact(g.members)
		at := slices.IndexFunc(*known, func(k *factor) bool { return slices.Equal(k.members, g.members) })
		switch {
		case len(g.members) == 1:
			g = g.members[0]
		case at >= 0:
			g = (*known)[at]
		default:
			*known = append(*known, g)
		}
		factors = append(factors, g)
	}
	if slices.ContainsFunc(factors, (*factor).tellsSex) {
		factors = slices.DeleteFunc(factors, func(f *factor) bool { return f.slots == sexSlot })
	}
	return factors
}

// Share returns that of people who have a row's value, which was among those given to New or is a term of a key.
func (m *Model) Share(row int, v keyfile.Value) float64 { return m.find(keyfile.Term{v}).share(row) }

// IsUnique reports whether hardly any two rows agree on a value, which is as for Share.
func (m *Model) IsUnique(v keyfile.Value) bool {
	f := m.find(keyfile.Term{v})
	return len(f.counts) > 100 && f.repeats < 0.05*float64(len(f.counts))
}

// Key returns the share of people who have a row's key, at a position from 0.
func (m *Model) Key(row, position int) float64 { return m.product(row, m.keys[position]) }

// product takes each factor to depend on at most one before it.
func (m *Model) product(row int, factors []*factor) float64 {
	share := 1.0
	for i, f := range factors {
		most := float32(1)
		for _, earlier := range factors[:i] {
			if len(m.lifts) > 0 {
				most = max(most, m.lifts[[2]*factor{earlier, f}].of(earlier.values[row], f.values[row]))
			}
		}
		share *= min(f.share(row)*float64(most), 1)
	}
	return share
}

// Keys returns the share of people who have all of some keys of a row.
func (m *Model) Keys(row int, positions []int) float64 {
	least := 1.0
	var all, apart []*factor
	for _, position := range positions {
		least, all = min(least, m.Key(row, position)), append(all, m.keys[position]...)
	}
	slices.SortStableFunc(all, func(a, b *factor) int { return cmp.Compare(a.share(row), b.share(row)) })
	var taken slots
	for _, f := range all {
		if taken&f.slots == 0 && f.slots != sexSlot {
			apart, taken = append(apart, f), taken|f.slots
		}
	}
	return min(least, m.product(row, apart))
}
