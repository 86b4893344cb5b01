package rarity

import (
	"math"
	"slices"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// measure makes a factor of each term.
func (m *Model) measure(terms []keyfile.Term) {
	var singles, swaps []*factor
	add := func(term keyfile.Term, to *[]*factor) *factor {
		f := m.find(term)
		if f == nil {
			f = &factor{term: term, slots: m.slotsOf(term)}
			m.terms, *to = append(m.terms, f), append(*to, f)
		}
		return f
	}
	for _, term := range terms {
		if len(term) == 1 {
			add(term, &singles)
			continue
		}
		add(term, &swaps)
		for _, v := range term {
			add(keyfile.Term{v}, &singles).numbers = map[uint64]uint32{}
		}
	}
	calendars := m.calendars()
	each(singles, func(f *factor) { m.estimate(f, m.number(f), calendars) })
	each(swaps, func(f *factor) { m.estimateSwap(f, m.number(f)) })
}

// A texter gives the text of one term, for any row.
type texter struct {
	model  *Model
	term   keyfile.Term
	row    keyfile.Row
	values [][]byte
}

// of returns a text that is valid until the next call.
func (t *texter) of(row int) []byte {
	if t.values == nil {
		t.values = make([][]byte, max(t.term[0].Column, t.term[len(t.term)-1].Column)+1)
	}
	for _, v := range t.term {
		t.values[v.Column] = t.model.roster.Value(row, v.Column)
	}
	t.row.Set(t.values)
	return t.row.Text(t.term)
}

// number finds and counts the values of a term. It returns a row that has each.
func (m *Model) number(f *factor) (examples []int32) {
	numbers := f.numbers
	if numbers == nil {
		numbers = map[uint64]uint32{}
	}
	texts := texter{model: m, term: f.term}
	return m.tally(f, numbers, func(row int) (uint64, bool) {
		text := texts.of(row)
		return xxh3.Hash(text), len(text) > 0
	})
}

func (m *Model) tally(f *factor, numbers map[uint64]uint32, valueOf func(row int) (hash uint64, filled bool)) (examples []int32) {
	f.values, f.counts, examples = make([]uint32, len(m.counted)), []int32{0}, []int32{0}
	for row, counted := range m.counted {
		hash, filled := valueOf(row)
		if !filled {
			continue
		}
		value, known := numbers[hash]
		if !known {
			value = uint32(len(f.counts))
			numbers[hash], f.counts, examples = value, append(f.counts, 0), append(examples, int32(row))
		}
		if f.values[row] = value; counted {
			f.counts[value]++
		}
	}
	f.shares = make([]float32, len(f.counts))
	return examples
}

func (m *Model) tallyTogether(f *factor) (examples []int32) {
	return m.tally(f, map[uint64]uint32{}, func(row int) (hash uint64, filled bool) {
		var text [4 * 8]byte
		joined := text[:0]
		for _, member := range f.members {
			v := member.values[row]
			if v == 0 {
				return 0, false
			}
			joined = append(joined, byte(v), byte(v>>8), byte(v>>16), byte(v>>24))
		}
		return xxh3.Hash(joined), true
	})
}

// combine counts the values that some factors have together.
func (m *Model) combine(members ...*factor) *factor {
	f := &factor{members: members}
	m.tallyTogether(f)
	return f
}

// pairs returns how many pairs of people agree.
func (f *factor) pairs() float64 {
	var twice int64
	for _, n := range f.counts {
		twice += int64(n) * int64(n-1)
	}
	return float64(twice / 2)
}

// beyondFamily returns how many people surely have a value that was seen so often, without those whom
// luck or one household may have brought together.
func beyondFamily(count int32) float64 {
	return max(float64(count)-float64(2*math.Sqrt(float64(count)))-4, 0)
}

// A lift has, for pairs of values, how many times commoner they are together than chance would
// make them, as a given name is with the years of its fashion.
type lift map[[2]uint32]float32

func (l lift) of(a, b uint32) float32 { return l[[2]uint32{a, b}] }

type pairing struct {
	a, b *factor
	lift lift
}

func (m *Model) findLifts() {
	var pairings []*pairing
	for _, factors := range m.keys {
		for i, b := range factors {
			for _, a := range factors[:i] {
				if !slices.ContainsFunc(pairings, func(p *pairing) bool { return p.a == a && p.b == b }) {
					pairings = append(pairings, &pairing{a: a, b: b})
				}
			}
		}
	}
	each(pairings, m.findLift)
	for _, p := range pairings {
		if len(p.lift) > 0 {
			m.lifts[[2]*factor{p.a, p.b}] = p.lift
		}
	}
}

func (m *Model) findLift(p *pairing) {
	const least = 11 // the first count of which any is beyond a family
	// Pairs are first counted in buckets, and only those of a full bucket one by one.
	buckets := make([]uint8, 1<<20)
	counts := map[[2]uint32]int32{}
	for pass := 0; pass == 0 || pass == 1 && slices.Contains(buckets, least); pass++ {
		for row, counted := range m.counted {
			a, b := p.a.values[row], p.b.values[row]
			if !counted || p.a.counts[a] < least || p.b.counts[b] < least {
				continue
			}
			switch n := &buckets[(uint64(a)<<32|uint64(b))*0x9e3779b97f4a7c15>>44]; {
			case pass == 0 && *n < least:
				*n++
			case pass == 1 && *n == least:
				counts[[2]uint32{a, b}]++
			}
		}
	}
	p.lift = lift{}
	for values, n := range counts {
		if times := beyondFamily(n) / (m.people * float64(p.a.shares[values[0]]) * float64(p.b.shares[values[1]])); times > 1 {
			p.lift[values] = float32(times)
		}
	}
}
