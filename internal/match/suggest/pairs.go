package suggest

import (
	"math"
	"slices"
)

// pairs are those of the table's own rows that some key has been found to link. They stand for
// the people whom it would link falsely. Each has its first row among the probes.
type pairs struct {
	table                *table
	kin                  *kin
	ties                 map[[2]int32]tie
	kept                 map[[2]int32]bool
	strangers, relatives sample
	linked               map[string]links // by each key that has been tried
}

// A sample is some pairs, or some imagined rows beside their originals.
type sample struct {
	agreeing []bitset // for each view
	size     int
}

func (s *sample) add(views []*view, agrees func(*view) bool) {
	if s.agreeing == nil {
		s.agreeing = make([]bitset, len(views))
	}
	for _, v := range views {
		s.agreeing[v.index].push(s.size, agrees(v))
	}
	s.size++
}

// links counts the probes that get one. Relatives are twins and namesakes.
type links struct{ strangers, relatives int }

func newPairs(t *table, k *kin) *pairs {
	return &pairs{table: t, kin: k, ties: map[[2]int32]tie{}, kept: map[[2]int32]bool{}, linked: map[string]links{}}
}

// partners returns, for each probe, another row with the same key, or -1.
func (t *table) partners(k key) []int32 {
	probes := t.probes()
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

// each visits the pairs that a key links, other than those that are one person.
func (p *pairs) each(k key, visit func(pair [2]int32, related bool)) {
	for row, partner := range p.table.partners(k) {
		if partner < 0 {
			continue
		}
		pair := [2]int32{int32(row), partner}
		tie, known := p.ties[pair]
		if !known {
			tie = p.kin.tie(pair)
			p.ties[pair] = tie
		}
		if tie != duplicate {
			visit(pair, tie == twin || tie == namesake)
		}
	}
}

// mostRelatives is a share of the probes at which relatives surely cost more than a key gains.
const mostRelatives = 0.1

// try links the table with itself by a key, and keeps enough of the pairs to show that keys
// like it pass the limit. It reports whether the key is new.
func (p *pairs) try(k key, limit float64) bool {
	if _, tried := p.linked[k.id()]; tried {
		return false
	}
	var linked links
	p.each(k, func(pair [2]int32, related bool) {
		count, most, kept := &linked.strangers, limit, &p.strangers
		if related {
			count, most, kept = &linked.relatives, mostRelatives, &p.relatives
		}
		if *count++; !p.kept[pair] && float64(*count) <= 2+most*float64(p.table.probes()) {
			p.kept[pair] = true
			kept.add(p.table.views, func(v *view) bool { return v.hashes[pair[0]] != 0 && v.hashes[pair[0]] == v.hashes[pair[1]] })
		}
	})
	p.linked[k.id()] = linked
	return true
}

func (p *pairs) share(linked int) float64 { return float64(linked) / float64(p.table.probes()) }

// blend returns the share of strangers that get a link, from the probes that got one and the
// share that chance would give. Keys are chosen for linking few, so few are partly luck.
func (p *pairs) blend(linked int, byChance float64) float64 {
	return max(p.share(linked), (p.share(linked)+byChance)/2)
}

// A forecast has the shares of strangers that get a link: to someone unrelated, and to a twin or a namesake.
type forecast struct{ strangers, relatives float64 }

func (f forecast) all() float64 { return f.strangers + f.relatives }

func (p *pairs) forecast(keys []key) forecast {
	const none, relative, unrelated = 0, 1, 2
	linked := make([]uint8, p.table.probes())
	var byChance float64
	for _, k := range keys {
		byChance += float64(float64(p.table.len()) * p.table.chance(k))
		p.each(k, func(pair [2]int32, related bool) {
			if !related {
				linked[pair[0]] = unrelated
			} else if linked[pair[0]] == none {
				linked[pair[0]] = relative
			}
		})
	}
	count := func(want uint8) int {
		return len(slices.DeleteFunc(slices.Clone(linked), func(l uint8) bool { return l != want }))
	}
	return forecast{p.blend(count(unrelated), -math.Expm1(-byChance)), p.share(count(relative))}
}
