package suggest

import (
	"math/rand/v2"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
)

// A tie is what two rows that are much alike have to do with each other.
type tie int

const (
	duplicate tie = iota // they are one person
	twin
	namesake // at one address, as a parent and a child may be
	housemate
	stranger
	ties
)

// kin tells those apart, as Fellegi and Sunter would: by how likely each makes what agrees, and by
// how common it is in the table.
type kin struct {
	table  *table
	facets []*facet
	shares [ties]float64 // how many of each a row has, on average

	rows   [2]keyfile.Row
	values [2][][]byte
}

// findKin measures how common each tie is, and takes out of the table the second entries that it finds.
func findKin(t *table, random *rand.Rand) *kin {
	k := &kin{table: t, facets: t.facets()}
	k.shares = [ties]float64{duplicate: 0.02, twin: 0.01, namesake: 0.01, housemate: 0.5, stranger: float64(t.len())}
	pairs := k.closePairs(random)
	odds := make([][ties]float64, len(pairs))
	for i, pair := range pairs {
		odds[i] = k.odds(pair)
	}
	for range 30 {
		var sums [ties]float64
		for _, o := range odds {
			for tie, p := range k.chances(o) {
				sums[tie] += p
			}
		}
		for _, tie := range []tie{duplicate, twin, namesake} {
			k.shares[tie] = (sums[tie] + 0.1) / float64(t.probes()+10)
		}
	}
	again := make([]bool, t.len())
	for i, pair := range pairs {
		if k.draw(pair, odds[i]) == duplicate {
			again[max(pair[0], pair[1])] = true
		}
	}
	t.remove(again)
	return k
}

// closePairs returns pairs of a probe and a row that agree on enough to be worth comparing.
func (k *kin) closePairs(random *rand.Rand) (pairs [][2]int32) {
	const blockings = 24
	tried, known := map[string]bool{}, map[[2]int32]bool{}
	facets := slices.DeleteFunc(slices.Clone(k.facets), func(f *facet) bool { return f.view.filled < 0.2 })
	for i := range blockings {
		random.Shuffle(len(facets), func(a, b int) { facets[a], facets[b] = facets[b], facets[a] })
		var block key
		byChance := float64(k.table.len())
		for _, f := range facets {
			// In turn, each role is done without.
			if byChance > 0.02 && f.role != role(i)%roles {
				block, byChance = block.with(f.view), byChance*f.usual()
			}
		}
		if len(block) == 0 || tried[block.id()] {
			continue
		}
		tried[block.id()] = true
		for row, partner := range k.table.partners(block) {
			if pair := [2]int32{int32(row), partner}; partner >= 0 && !known[pair] {
				known[pair], pairs = true, append(pairs, pair)
			}
		}
	}
	return pairs
}

// odds returns how many times likelier each tie makes two rows' values than their being strangers does.
func (k *kin) odds(pair [2]int32) [ties]float64 {
	for i, row := range pair {
		k.values[i] = k.table.row(k.values[i], int(row))
		k.rows[i].Set(k.values[i])
	}
	by := [roles]float64{1, 1, 1, 1, 1, 1}
	var home []float64
	var names [2][2]string
	for _, f := range k.facets {
		a, b := k.text(0, f), k.text(1, f)
		odds := f.odds(a, b, f.view.hashes[pair[0]], k.table.probes())
		switch {
		case f.role != homeRole:
			by[f.role] *= odds
		case odds != 1:
			home = append(home, odds)
		}
		if f.role <= surnameRole && names[f.role][0] == "" {
			names[f.role] = [2]string{string(a), string(b)}
		}
	}
	if len(home) > 0 { // the parts of an address say much the same
		if by[homeRole] = slices.Max(home); by[homeRole] > 1 && slices.Min(home) < 1 {
			by[homeRole] *= otherTwice
		}
	}
	given, surname, twins := by[givenRole], by[surnameRole], 1.0
	if names[0][0] != "" && names[0][0] == names[0][1] {
		twins = 0.001
	} else if names[0][0] != "" && names[0][0] == names[1][1] && names[0][1] == names[1][0] {
		given, surname = 100, 100 // the names have changed places
	}
	return [ties]float64{
		duplicate: given * surname * by[birthRole] * by[homeRole] * by[sexRole] * by[idRole],
		twin:      twins * surname * by[birthRole] * by[homeRole],
		namesake:  given * surname * by[homeRole] * by[sexRole],
		housemate: (float64(0.7*surname) + 0.3) * by[homeRole],
		stranger:  1,
	}
}

// text returns a facet of one of the two rows. A date keeps its gaps.
func (k *kin) text(row int, f *facet) []byte {
	if v := f.view.term[0]; f.role == birthRole {
		return k.values[row][v.Column]
	}
	return k.rows[row].Text(f.view.term)
}

func (k *kin) chances(odds [ties]float64) [ties]float64 {
	var sum float64
	for tie := range odds {
		odds[tie] *= k.shares[tie]
		sum += odds[tie]
	}
	for tie := range odds {
		odds[tie] /= sum
	}
	return odds
}

// draw picks a tie by its chance, so that counts of them come out right where single pairs are in
// doubt. It picks the same for a pair each time.
func (k *kin) draw(pair [2]int32, odds [ties]float64) tie {
	luck := float64(splitmix.Mix(k.table.hashes[pair[0]]^k.table.hashes[pair[1]])>>11) / (1 << 53)
	for t, chance := range k.chances(odds) {
		if luck -= chance; luck < 0 {
			return tie(t)
		}
	}
	return stranger
}

func (k *kin) tie(pair [2]int32) tie { return k.draw(pair, k.odds(pair)) }
