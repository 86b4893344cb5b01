package suggest

import "math/bits"

// A bitset is a set of small numbers.
type bitset []uint64

// push says whether i, the next number, is a member.
func (b *bitset) push(i int, member bool) {
	if i%64 == 0 {
		*b = append(*b, 0)
	}
	if member {
		(*b)[i/64] |= 1 << (i % 64)
	}
}

func (b bitset) has(i int) bool { return b[i/64]>>(i%64)&1 != 0 }

// meet returns one word of the set that has what all of a key's views have.
func meet(sets []bitset, k key, word int) uint64 {
	members := ^uint64(0)
	for i := 0; i < len(k) && members != 0; i++ {
		members &= sets[k[i].index][word]
	}
	return members
}

// met counts the members that agree on a key.
func (s sample) met(k key) (n int) {
	for word := range (s.size + 63) / 64 {
		n += bits.OnesCount64(meet(s.agreeing, k, word))
	}
	return n
}

// unmet returns the members that agree on none of the keys.
func (s sample) unmet(keys []key) sample {
	open, size := make(bitset, (s.size+63)/64), 0
	for word := range open {
		var met uint64
		for _, k := range keys {
			met |= meet(s.agreeing, k, word)
		}
		open[word] = ^met & (1<<min(s.size-64*word, 64) - 1)
		size += bits.OnesCount64(open[word])
	}
	rest := sample{make([]bitset, len(s.agreeing)), size}
	for v, set := range s.agreeing {
		rest.agreeing[v] = set.only(open, size)
	}
	return rest
}

// only returns the set among some numbers, which are so many, and are numbered afresh.
func (b bitset) only(among bitset, count int) bitset {
	packed, to := make(bitset, (count+63)/64), uint(0)
	for word, free := range among {
		for members := b[word]; free != 0; free &= free - 1 {
			packed[to>>6] |= members >> (bits.TrailingZeros64(free) & 63) & 1 << (to & 63)
			to++
		}
	}
	return packed
}

// found returns the share of the members that agree on any of the keys.
func (s sample) found(keys []key) float64 {
	count := 0
	for word := range (s.size + 63) / 64 {
		var met uint64
		for _, k := range keys {
			met |= meet(s.agreeing, k, word)
		}
		count += bits.OnesCount64(met)
	}
	return float64(count) / float64(s.size)
}
