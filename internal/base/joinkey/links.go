package joinkey

import (
	"cmp"
	"slices"
)

// Links says which of Bob's records have the key of each element of one part of Alice's table.
// Elements with one key share one list of its holders, so that n copies of a record on each
// side take memory for n, and not for n times n. The zero value has no links.
type Links struct {
	links  []link
	groups [][]uint32
}

// A link is to one record of his or, with the bit toGroup, to a group.
type link struct{ element, to uint32 }

const toGroup = 1 << 31

// Holders stands for some records of his. It belongs to the Links that made it.
type Holders uint32

// Keep copies a list of records, which has at least one.
func (l *Links) Keep(records []uint32) Holders {
	if len(records) == 1 {
		return Holders(records[0])
	}
	l.groups = append(l.groups, slices.Clone(records))
	return Holders(len(l.groups)-1) | toGroup
}

// Add links an element to the holders of its key. It may be linked to one record twice.
func (l *Links) Add(element int, h Holders) {
	l.links = append(l.links, link{uint32(element), uint32(h)})
}

// Take adds the links of other. It gives each record the number that renumber returns, and
// leaves it out if that is negative.
func (l *Links) Take(other *Links, renumber func(record uint32) int32) {
	first := uint32(len(l.groups))
	for _, group := range other.groups {
		kept := group[:0]
		for _, record := range group {
			if n := renumber(record); n >= 0 {
				kept = append(kept, uint32(n))
			}
		}
		l.groups = append(l.groups, kept)
	}
	l.links = slices.Grow(l.links, len(other.links))
	for _, k := range other.links {
		if k.to&toGroup != 0 {
			l.links = append(l.links, link{k.element, k.to + first})
		} else if n := renumber(k.to); n >= 0 {
			l.links = append(l.links, link{k.element, uint32(n)})
		}
	}
	*other = Links{}
}

// Pairs gathers the links of every part into pairs of records, by hers and then his, of which
// there are so many. It tells emit which keys each pair shares: their positions or, for plain
// sets, their places in her set. Those ascend, and last for the call.
func (t *Table) Pairs(byPart []Links, records int, emit func(hers, his int, shared []int) error) error {
	byElement := func(a, b link) int { return cmp.Compare(a.element, b.element) }
	for _, l := range byPart {
		if !slices.IsSortedFunc(l.links, byElement) {
			slices.SortFunc(l.links, byElement)
		}
	}
	found, done := gathering{slot: make([]uint32, records)}, make([]int, len(byPart))
	for i := range t.records {
		start, end := t.Start(i), t.Start(i+1)
		for part, l := range byPart {
			for ; done[part] < len(l.links) && int(l.links[done[part]].element) < end; done[part]++ {
				k := l.links[done[part]]
				key := part + int(k.element) - start // either the part or the place is always 0
				if k.to&toGroup == 0 {
					found.add(k.to, key)
					continue
				}
				for _, record := range l.groups[k.to&^toGroup] {
					found.add(record, key)
				}
			}
		}
		slices.Sort(found.records)
		for _, j := range found.records {
			if err := emit(i, int(j), found.keys[found.slot[j]-1]); err != nil {
				return err
			}
			found.slot[j] = 0
		}
		found.records = found.records[:0]
	}
	return nil
}

// A gathering is the keys that one record of hers shares with each of his.
type gathering struct {
	records []uint32
	slot    []uint32 // for each record of his, its place in keys plus 1, or 0
	keys    [][]int
}

// add takes keys in ascending order.
func (g *gathering) add(record uint32, key int) {
	if g.slot[record] == 0 {
		n := len(g.records)
		if n == len(g.keys) {
			g.keys = append(g.keys, nil)
		}
		g.records, g.slot[record], g.keys[n] = append(g.records, record), uint32(n+1), g.keys[n][:0]
	}
	if keys := &g.keys[g.slot[record]-1]; len(*keys) == 0 || (*keys)[len(*keys)-1] != key {
		*keys = append(*keys, key)
	}
}
