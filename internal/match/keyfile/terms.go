package keyfile

import (
	"slices"

	"github.com/espresso-psi/espresso/internal/match/cell"
)

// Equal reports whether two terms are spelled alike.
func (t Term) Equal(u Term) bool {
	return slices.EqualFunc(t, u, func(a, b Value) bool { return a.Column == b.Column && slices.Equal(a.Views, b.Views) })
}

// Inner returns the name of the first view, or "" for a whole column.
func (v Value) Inner() ViewName {
	if len(v.Views) == 0 {
		return ""
	}
	return v.Views[0].Name
}

// Through returns the value with one more view round it.
func (v Value) Through(name ViewName, letters int) Value {
	return Value{v.Column, append(slices.Clone(v.Views), View{name, letters})}
}

// FirstOf returns the first column of a kind, or -1.
func FirstOf(columns []Column, kind cell.Kind) int {
	return slices.IndexFunc(columns, func(c Column) bool { return c.Kind == kind })
}

// A Witness is a key with filled(c), and its Backer one that agrees whenever it does and c does
// too. So if only the witness agrees, both rows have a c, and the two differ.
type Witness struct{ Key, Backer, Column int }

// Witnesses returns them all. Of several backers, each has the one with the most terms.
func (f *File) Witnesses() (all []Witness) {
	for position, key := range f.Keys {
		for _, term := range key {
			if len(term) != 1 || term[0].Inner() != Filled {
				continue
			}
			w, whole := Witness{position, -1, term[0].Column}, Term{{Column: term[0].Column}}
			for i, other := range f.Keys {
				foreign := func(t Term) bool { return !t.Equal(whole) && !slices.ContainsFunc(key, t.Equal) }
				if i != position && slices.ContainsFunc(other, whole.Equal) && !slices.ContainsFunc(other, foreign) &&
					(w.Backer < 0 || len(other) > len(f.Keys[w.Backer])) {
					w.Backer = i
				}
			}
			if w.Backer >= 0 {
				all = append(all, w)
			}
		}
	}
	return all
}

// HasTail reports whether any key has the end of a column.
func (f *File) HasTail(column int) bool {
	for _, key := range f.Keys {
		for _, v := range slices.Concat(key...) {
			if v.Column == column && (v.Inner() == Tail || v.Inner() == Last) {
				return true
			}
		}
	}
	return false
}
