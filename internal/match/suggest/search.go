package suggest

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
)

// A search looks for the keys that find the most copies, less a price for each false link.
type search struct {
	table     *table
	pairs     *pairs
	copies    sample
	relatives sample  // imagined ones
	most      int     // keys
	limit     float64 // on the share of strangers that get a link
	strict    bool    // the limit is also on those whose link is to a twin or a namesake
	price     float64 // of a false link, in missed ones
	random    *rand.Rand
}

const (
	leastGain = 0.0001 // a key that adds less is not worth its time
	starts    = 16     // of the climb to each key
	// spareKeys may be added to the usual number, as long as few copies are found.
	spareKeys = 6
	// usualPrice is that of a false link where no limit raises it.
	usualPrice = 2
	// nameToll is what a key of names alone must gain, since names are the easiest to guess.
	nameToll = 0.005
	// smallTable is too few rows to show what is common.
	smallTable = 1000
)

func (s *search) run() (keys []key) {
	const mostRaises, halvings = 12, 2
	s.price = usualPrice * defaultFalseLinks / s.limit
	keys = s.improve(s.improve(s.improve(nil)))
	passes := func(keys []key) bool { return len(keys) == 0 || s.limited(s.pairs.forecast(keys)) <= s.limit }
	var tooLow float64
	for raises := 0; raises < mostRaises && !passes(keys); raises++ {
		tooLow = s.price
		s.price *= 1.4 + float64(0.2*float64(raises))
		keys = s.improve(keys)
	}
	// The last raise may have gone too far.
	for high, i := s.price, 0; tooLow > 0 && i < halvings; i++ {
		s.price = (tooLow + high) / 2
		looser := s.improve(slices.Clone(keys))
		if !passes(looser) {
			tooLow = s.price
		} else if high = s.price; s.copies.found(looser) > s.copies.found(keys) {
			keys = looser
		}
	}
	slices.SortStableFunc(keys, func(a, b key) int { return cmp.Compare(s.copies.met(b), s.copies.met(a)) })
	return keys
}

// limited returns the part of a forecast that the limit is on.
func (s *search) limited(f forecast) float64 {
	if s.strict {
		return f.all()
	}
	return f.strangers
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
	for len(keys) < s.most || len(keys) < s.most+spareKeys && s.copies.found(keys) < fewCopies {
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
	missed, strangers, related, imagined sample
	scores                               map[string]float64
}

// best returns the key that adds most to the others, or nil if none is worth adding.
// A key is believed only when it has been tried on the table, and what that finds
// counts against all keys like it.
func (s *search) best(others []key, old key) key {
	const mostTrials = 40
	r := round{search: s, missed: s.copies.unmet(others), imagined: s.relatives.unmet(others)}
	candidates := r.seeds()
	if old != nil {
		candidates = append(candidates, old)
	}
	for trial := 0; len(candidates) > 0 && trial < mostTrials; trial++ {
		r.strangers, r.related = s.pairs.strangers.unmet(others), s.pairs.relatives.unmet(others)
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
	for tries := min(r.missed.size, 20*starts); tries > 0 && len(keys) < starts; tries-- {
		copied := r.random.IntN(r.missed.size)
		var k key
		var slots uint64
		for _, v := range rarest {
			if slots&v.slots == 0 && r.missed.agreeing[v.index].has(copied) {
				k, slots = k.with(v), slots|v.slots
			}
		}
		if len(k) > 0 && r.price*r.byChance(k) < 1 {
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

// byChance returns the links that a stranger should get. A small table counts as a
// larger one, since it shows so little of what is common.
func (r *round) byChance(k key) float64 {
	return float64(max(r.table.len(), smallTable)) * r.table.chance(k)
}

func (r *round) score(k key) float64 {
	if len(k) == 0 {
		return math.Inf(-1)
	}
	id := k.id()
	score, known := r.scores[id]
	if known {
		return score
	}
	linked, all := links{r.strangers.met(k), r.related.met(k)}, r.pairs.linked[id]
	if r.pairs.share(all.strangers) > r.limit { // then not all were kept
		linked.strangers = all.strangers
	}
	if r.pairs.share(all.relatives) > mostRelatives {
		linked.relatives = all.relatives
	}
	relatives := float64(usualPrice * unshown(r.table.len()) * float64(r.imagined.met(k)) / relativeCount)
	if r.strict {
		relatives += float64(r.price * r.pairs.share(linked.relatives))
	} else {
		relatives += float64(usualPrice * r.pairs.share(linked.relatives))
	}
	score = k.plainness()*float64(r.missed.met(k))/copyCount - float64(r.price*r.pairs.blend(linked.strangers, r.byChance(k))) - relatives
	score -= float64(guessToll(r.table.len()) * r.byChance(k))
	if !slices.ContainsFunc(k, r.table.tellsMoreThanNames) && slices.ContainsFunc(r.table.wholes, r.table.tellsMoreThanNames) {
		score -= nameToll + unshown(r.table.len())
	}
	r.scores[id] = score
	return score
}

// guessToll is a further price on a key's chance. A guesser's budget grows with the table, and the
// fewer keys a guard has to take, the fewer records change from one month to the next.
func guessToll(rows int) float64 {
	size := float64(rows) / 46_000
	return min(size*size*size, 9)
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
