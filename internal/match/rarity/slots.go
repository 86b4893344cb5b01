package rarity

import (
	"bytes"
	"slices"

	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// slots are the facts about a person that a value tells. Values that tell the same one, as a street
// and a postcode do, are counted together.
type slots uint64

const (
	givenSlot slots = 1 << iota
	surnameSlot
	sexSlot
	homeSlot
	ownSlots // from here on each column has one
)

func (m *Model) findSlots() {
	for i, c := range m.columns {
		s, isFirst := ownSlots<<i, keyfile.FirstOf(m.columns, c.Kind) == i
		switch {
		case c.Kind == cell.Given && isFirst:
			s = givenSlot
		case c.Kind == cell.Surname && isFirst:
			s = surnameSlot
		case c.Kind == cell.Name && isFirst, c.Kind == cell.Email: // an address is often made of the name
			s = givenSlot | surnameSlot
		case c.Kind == cell.Sex:
			s = sexSlot
		case c.Kind == cell.Address:
			s = homeSlot
		}
		m.slots = append(m.slots, s)
	}
	for whole := range m.columns {
		for part := range m.columns {
			if whole != part && m.columns[whole].Kind != cell.Name && m.holds(whole, part) {
				m.slots[whole] |= m.slots[part]
			}
		}
	}
	m.tieTexts()
}

// holds reports whether one column mostly has another's value in it, as some national ids have the date of birth.
func (m *Model) holds(whole, part int) bool {
	held, filled := 0, 0
	var values [][]byte
	for row := 0; row < len(m.counted); row += 1 + len(m.counted)/1000 {
		values = m.roster.Row(values[:0], row)
		value := values[part]
		if len(value) < 3 || len(values[whole]) == 0 {
			continue
		}
		filled++
		if bytes.Contains(values[whole], value) || m.columns[part].Kind == cell.Date &&
			bytes.Contains(values[whole], slices.Concat(value[4:], value[2:4], value[:2])) {
			held++
		}
	}
	return 2*held > filled
}

// tieTexts gives a text column the slots of each address or other text that it goes with, as
// an unlabelled postcode does with the street.
func (m *Model) tieTexts() {
	if keyfile.FirstOf(m.columns, cell.Text) < 0 {
		return
	}
	var person *factor
	wholes := make([]*factor, len(m.columns))
	for i, c := range m.columns {
		if c.Kind == cell.Text || c.Kind == cell.Address || person == nil && (c.Kind == cell.Given || c.Kind == cell.Name) {
			wholes[i] = &factor{term: keyfile.Term{{Column: i}}}
			m.number(wholes[i])
			if c.Kind.IsName() {
				person, wholes[i] = wholes[i], nil
			}
		}
	}
	for i, a := range wholes {
		for j, b := range wholes[:i] {
			if a == nil || b == nil || m.columns[i].Kind != cell.Text && m.columns[j].Kind != cell.Text {
				continue
			}
			together := m.combine(a, b).pairs()
			if person != nil { // one person who was entered twice shows nothing
				together -= m.combine(a, b, person).pairs()
			}
			if together > 0.02*m.people+5 && together > 3*a.pairs()*b.pairs()/(m.people*m.people/2) {
				tied := m.slots[i] | m.slots[j]
				m.slots[i], m.slots[j] = tied, tied
			}
		}
	}
}

func (m *Model) slotsOf(term keyfile.Term) (s slots) {
	for _, v := range term {
		own := m.slots[v.Column]
		switch {
		case m.columns[v.Column].Kind != cell.Name || own != givenSlot|surnameSlot:
		case v.Inner() == keyfile.First:
			own = givenSlot
		case v.Inner() == keyfile.Last:
			own = surnameSlot
		}
		s |= own
	}
	return s
}
