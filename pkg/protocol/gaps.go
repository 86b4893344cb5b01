package protocol

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A Gap is some of a query that has no answer yet.
type Gap struct {
	// Places are those of her records, and Parts and Since are as in [Alice]. A record that
	// is not cut into parts has the one part 0.
	Places, Parts []int
	Since         int
}

// Gaps returns what the answers, which t must admit, lack of a query on the records. Records
// that lack the same stand together, and the gaps with the highest Since come first. They
// follow from which answers she has, and not from anything that those hold.
func (t Terms) Gaps(records []record.Record, q Query, answers []*Fetched) (gaps []Gap) {
	type key struct {
		since int
		parts string
	}
	parts, numbered := q.family().parts(records[0]), map[key]int{}
	gapsOf := map[*class][]int{}
	for place, c := range classes(len(records), answers) {
		if _, known := gapsOf[c]; !known {
			gapsOf[c] = nil
			for _, g := range t.gapsOf(c, parts) {
				k := key{g.Since, fmt.Sprint(g.Parts)}
				if _, known := numbered[k]; !known {
					numbered[k], gaps = len(gaps), append(gaps, g)
				}
				gapsOf[c] = append(gapsOf[c], numbered[k])
			}
		}
		for _, n := range gapsOf[c] {
			gaps[n].Places = append(gaps[n].Places, place)
		}
	}
	slices.SortStableFunc(gaps, func(a, b Gap) int { return cmp.Compare(b.Since, a.Since) })
	return gaps
}

// A class is those of her records that are in the same answers: the last, and those of the
// class before. The nil class is in none.
type class struct {
	last   *Fetched
	before *class
}

func classes(records int, answers []*Fetched) []*class {
	of := make([]*class, records)
	for _, f := range answers {
		becomes := map[*class]*class{}
		for i := range f.records() {
			place := f.place(i)
			if place < 0 {
				continue
			}
			if becomes[of[place]] == nil {
				becomes[of[place]] = &class{f, of[place]}
			}
			of[place] = becomes[of[place]]
		}
	}
	return of
}

// gapsOf returns them without their places.
func (t Terms) gapsOf(c *class, parts int) (gaps []Gap) {
	byPart := make([][]*Fetched, parts)
	for ; c != nil; c = c.before {
		if c.last.Parts == nil {
			byPart[0] = append(byPart[0], c.last)
		}
		for _, part := range c.last.Parts {
			byPart[part] = append(byPart[part], c.last)
		}
	}
	for part, answers := range byPart {
		since, lacks := t.lacks(answers)
		if !lacks {
			continue
		}
		n := slices.IndexFunc(gaps, func(g Gap) bool { return g.Since == since })
		if n < 0 {
			n, gaps = len(gaps), append(gaps, Gap{Since: since})
		}
		gaps[n].Parts = append(gaps[n].Parts, part)
	}
	return gaps
}
