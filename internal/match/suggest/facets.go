package suggest

import (
	"bytes"
	"slices"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// A role says who shares a value with a person.
type role int

const (
	givenRole   role = iota // a namesake does
	surnameRole             // any relative does
	birthRole               // a twin does: the date, and any text
	homeRole                // anyone in the house does
	sexRole
	idRole // no one does
	roles
)

// A facet is a column, or one name of a whole one, by which two rows are compared.
type facet struct {
	view   *view
	role   role
	kind   cell.Kind
	counts map[uint32]int32 // of the probes' values
	near   float64          // the chance that two strangers' values are a slip apart
}

var roleOf = map[cell.Kind]role{
	cell.Given: givenRole, cell.Surname: surnameRole, cell.Date: birthRole, cell.Text: birthRole,
	cell.Address: homeRole, cell.Phone: homeRole, cell.Email: homeRole, cell.Sex: sexRole, cell.ID: idRole,
}

func (t *table) facets() (facets []*facet) {
	for column, c := range t.columns {
		whole := t.wholes[column]
		switch {
		case whole.filled == 0 && c.Kind != cell.Date:
		case c.Kind == cell.Date && column != t.born():
		case c.Kind == cell.Text && t.isUnique(whole):
			facets = append(facets, &facet{view: whole, role: idRole, kind: c.Kind})
		case c.Kind != cell.Name:
			facets = append(facets, &facet{view: whole, role: roleOf[c.Kind], kind: c.Kind})
		default:
			for _, part := range []struct {
				kind cell.Kind
				word keyfile.ViewName
			}{{cell.Given, keyfile.First}, {cell.Surname, keyfile.Last}} {
				if own := t.column(part.kind); own < 0 || t.wholes[own].filled == 0 {
					word := keyfile.Term{whole.term[0].Through(part.word, 0)}
					at := slices.IndexFunc(t.views, func(v *view) bool { return v.term.Equal(word) })
					facets = append(facets, &facet{view: t.views[at], role: roleOf[part.kind], kind: part.kind})
				}
			}
		}
	}
	for _, f := range facets {
		f.measure(t)
	}
	return facets
}

// isUnique reports whether rows agree on a view no more often than people are entered twice.
func (t *table) isUnique(v *view) bool {
	return t.len() >= 100 && v.chance*float64(t.len()) < 0.15*v.filled*v.filled
}

func (f *facet) measure(t *table) {
	f.counts = map[uint32]int32{}
	for _, hash := range f.view.hashes[:t.probes()] {
		f.counts[hash]++
	}
	const trials, reach = 10_000, 10
	var texts [][]byte
	var row keyfile.Row
	for i := range min(t.len(), trials/reach) {
		row.Set(t.row(nil, i))
		if text := row.Text(f.view.term); len(text) > 0 {
			texts = append(texts, slices.Clone(text))
		}
	}
	tried, found := 0.0, 0.0
	for i, a := range texts {
		for _, b := range texts[max(i-reach, 0):i] {
			if tried++; !bytes.Equal(a, b) && isNear(a, b, f.kind) {
				found++
			}
		}
	}
	// A value has some tens of neighbours, and that guess counts as one that was found.
	f.near = (found + 1) / (tried + 1/min(30*f.usual(), 0.5))
}

// usual returns the chance that two strangers agree, if both have a value.
func (f *facet) usual() float64 {
	return min(f.view.chance/max(f.view.filled*f.view.filled, 1e-4), 1)
}

// The chances that the two entries of one person have the same value, one that is a slip
// apart, and quite another.
const sameTwice, nearTwice, otherTwice, movedTwice = 0.8, 0.15, 0.05, 0.15

// odds returns how many times likelier two values are if they are one person's than if they are strangers'.
func (f *facet) odds(a, b []byte, hash uint32, probes int) float64 {
	switch {
	case len(a) == 0 || len(b) == 0:
		return 1
	case bytes.Equal(a, b):
		return sameTwice * (float64(probes) + 1/f.usual()) / float64(max(f.counts[hash]-1, 1))
	case isNear(a, b, f.kind):
		return nearTwice / f.near
	case f.role == homeRole:
		return movedTwice
	}
	return otherTwice
}

// isNear reports whether two different values are as one person's may be after a slip.
func isNear(a, b []byte, kind cell.Kind) bool {
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case kind == cell.Sex:
		return false
	case kind == cell.Date && bytes.Equal(a, slices.Concat(b[:2], b[4:], b[2:4])):
		return true
	case kind == cell.Date && bytes.Equal(a[:4], b[:4]):
		return true
	case kind.IsName() && (bytes.HasPrefix(b, a) || len(a) > 2 && bytes.HasSuffix(b, a)):
		return true
	}
	slips := 1
	if len(a) >= 8 {
		slips = 2
	}
	return isWithin(a, b, slips)
}

// isWithin reports whether so many letters changed, added, dropped or exchanged make a into b.
func isWithin(a, b []byte, slips int) bool {
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	if len(a) == 0 || len(b) == 0 || slips == 0 {
		return len(a)+len(b) <= slips
	}
	slips--
	return isWithin(a[1:], b[1:], slips) || isWithin(a[1:], b, slips) || isWithin(a, b[1:], slips) ||
		len(a) > 1 && len(b) > 1 && a[0] == b[1] && a[1] == b[0] && isWithin(a[2:], b[2:], slips)
}
