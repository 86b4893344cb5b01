package suggest

import (
	"math"
	"math/bits"
)

// pairs are those of the table's own rows that some key has been found to link. They
// stand for strangers. Each has its first row among the probes, the table's first rows.
type pairs struct {
	table    *table
	probes   int
	known    map[[2]int32]bool
	agreeing []bitset // for each view
	linked   map[string]int
}

func newPairs(t *table) *pairs {
	return &pairs{
		table: t, probes: min(t.len(), 30_000),
		known: map[[2]int32]bool{}, agreeing: make([]bitset, len(t.views)), linked: map[string]int{},
	}
}

// partners returns, for each probe, another row with the same key, or -1.
func (t *table) partners(k key, probes int) []int32 {
	firstTwo := make(map[uint64][2]int32, probes)
	var probed [1 << 14]uint64 // spares most rows the map
	for row := range t.len() {
		hash := k.hash(row)
		word, bit := &probed[hash>>50], uint64(1)<<(hash%64)
		if hash == 0 || row >= probes && *word&bit == 0 {
			continue
		}
		*word |= bit
		rows, seen := firstTwo[hash]
		if !seen && row < probes {
			firstTwo[hash] = [2]int32{int32(row), -1}
		} else if seen && rows[1] < 0 {
			firstTwo[hash] = [2]int32{rows[0], int32(row)}
		}
	}
	partners := make([]int32, probes)
	for row := range partners {
		rows, seen := firstTwo[k.hash(row)]
		switch {
		case !seen:
			partners[row] = -1
		case rows[0] == int32(row):
			partners[row] = rows[1]
		default:
			partners[row] = rows[0]
		}
	}
	return partners
}

// try links the table with itself by a key, and keeps enough of the pairs to show that keys
// like it pass the limit. It reports whether the key is new.
func (p *pairs) try(k key, limit float64) bool {
	if _, tried := p.linked[k.id()]; tried {
		return false
	}
	linked := 0
	for row, partner := range p.table.partners(k, p.probes) {
		if partner < 0 {
			continue
		}
		linked++
		pair := [2]int32{int32(row), partner}
		if p.known[pair] || float64(linked) > 2+limit*float64(p.probes) {
			continue
		}
		for _, v := range p.table.views {
			p.agreeing[v.index].push(len(p.known), v.hashes[row] != 0 && v.hashes[row] == v.hashes[partner])
		}
		p.known[pair] = true
	}
	p.linked[k.id()] = linked
	return true
}

// blend returns the share of strangers that get a link, from the probes that got one and the
// share that chance would give. Keys are chosen for linking few, so few are partly luck.
func (p *pairs) blend(linked int, byChance float64) float64 {
	seen := float64(linked) / float64(p.probes)
	return max(seen, (seen+byChance)/2)
}

// forecast returns the share of strangers that get a link by any of some keys.
func (p *pairs) forecast(keys []key) float64 {
	var linked bitset
	for row := range p.probes {
		linked.push(row, false)
	}
	var byChance float64
	for _, k := range keys {
		byChance += float64(p.table.len()) * p.table.chance(k)
		for row, partner := range p.table.partners(k, p.probes) {
			if partner >= 0 {
				linked[row/64] |= 1 << (row % 64)
			}
		}
	}
	count := 0
	for _, word := range linked {
		count += bits.OnesCount64(word)
	}
	return p.blend(count, -math.Expm1(-byChance))
}
