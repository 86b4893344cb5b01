package suggest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A search looks for the keys that find the most copies, less a price for each false link.
type search struct {
	table  *table
	pairs  *pairs
	copies []bitset // for each view, those that agree with their row
	apart  relation // what every key must tell apart
	limit  float64  // on the share of strangers that get a link
	price  float64  // of a false link, in missed ones
	random *rand.Rand
}

const (
	leastGain = 3.0 / copyCount // a key that adds less is not worth its time
	starts    = 16              // of the climb to each key
)

func (s *search) run() (keys []key) {
	s.price = 0.02 / s.limit
	keys = s.improve(s.improve(s.improve(nil)))
	for len(keys) > 0 && s.pairs.forecast(keys) > s.limit {
		s.price *= 1.5
		keys = s.improve(keys)
	}
	found := func(k key) int { return countMet(s.copies, k) }
	slices.SortStableFunc(keys, func(a, b key) int { return cmp.Compare(found(b), found(a)) })
	return keys
}

// improve puts in each key's place the best that goes with the others, and then adds more.
func (s *search) improve(keys []key) []key {
	for range keys {
		old := keys[0]
		keys = keys[1:]
		if k := s.best(keys, old); k != nil {
			keys = append(keys, k)
		}
	}
	for len(keys) < maxKeys {
		k := s.best(keys, nil)
		if k == nil {
			break
		}
		keys = append(keys, k)
	}
	return keys
}

// A round is the choice of one key, by what the others leave.
type round struct {
	*search
	missed    []bitset // copies
	count     int      // of those
	strangers []bitset // pairs
	scores    map[string]float64
}

// best returns the key that adds most to the others, or nil if none is worth adding.
// A key is believed only when it has been tried on the table, and what that finds
// counts against all keys like it.
func (s *search) best(others []key, old key) key {
	r := round{search: s}
	r.missed, r.count = unmet(s.copies, copyCount, others)
	candidates := r.seeds()
	if old != nil {
		candidates = append(candidates, old)
	}
	for len(candidates) > 0 {
		r.strangers, _ = unmet(s.pairs.agreeing, len(s.pairs.known), others)
		r.scores = map[string]float64{}
		for i, k := range candidates {
			candidates[i] = r.climb(k)
		}
		best := slices.MaxFunc(candidates, func(a, b key) int { return cmp.Compare(r.score(a), r.score(b)) })
		if r.score(best) < leastGain {
			break
		}
		if !s.pairs.try(best, s.limit) {
			return best
		}
	}
	return nil
}

// seeds returns, for some of the missed copies, the strictest key that finds it.
func (r *round) seeds() (keys []key) {
	rarest := slices.Clone(r.table.views)
	slices.SortStableFunc(rarest, func(a, b *view) int { return cmp.Compare(a.chance, b.chance) })
	for tries := min(r.count, 20*starts); tries > 0 && len(keys) < starts; tries-- {
		copied := r.random.IntN(r.count)
		var k key
		var slots uint64
		for _, v := range rarest {
			if slots&v.slots == 0 && r.missed[v.index].has(copied) {
				k, slots = k.with(v), slots|v.slots
			}
		}
		if r.allows(k) && r.price*r.byChance(k) < 1 {
			keys = append(keys, k)
		}
	}
	return keys
}

// climb changes one view at a time, for as long as that betters the key.
func (r *round) climb(k key) key {
	for {
		best, most := k, r.score(k)
		for _, v := range r.table.views {
			next := k.with(v)
			if slices.Contains(k, v) {
				next = k.without(v)
			}
			if score := r.score(next); score > most {
				best, most = next, score
			}
		}
		if slices.Equal(best, k) {
			return k
		}
		k = best
	}
}

func (r *round) allows(k key) bool { return len(k) > 0 && k.tells()&r.apart == r.apart }

// byChance returns the links that a stranger should get. A small table counts as a
// larger one, since it shows so little of what is common.
func (r *round) byChance(k key) float64 {
	return float64(max(r.table.len(), smallTable)) * r.table.chance(k)
}

func (r *round) score(k key) float64 {
	if !r.allows(k) {
		return math.Inf(-1)
	}
	id := k.id()
	score, known := r.scores[id]
	if known {
		return score
	}
	linked := countMet(r.strangers, k)
	if all := r.pairs.linked[id]; float64(all) > r.limit*float64(r.pairs.probes) {
		linked = all
	}
	score = k.plainness()*float64(countMet(r.missed, k))/copyCount - r.price*r.pairs.blend(linked, r.byChance(k))
	r.scores[id] = score
	return score
}

// plainness is a little under 1, and less for a key that is harder to read. It keeps
// out the parts that add only noise.
func (k key) plainness() float64 {
	plainness := 1.0
	for _, v := range k {
		plainness *= 1 - 0.01*float64(1+len(v.term[0].Views))
	}
	return plainness
}
