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
	var open []int
	for word := range (s.size + 63) / 64 {
		var met uint64
		for _, k := range keys {
			met |= meet(s.agreeing, k, word)
		}
		for free := ^met; free != 0; free &= free - 1 {
			if i := 64*word + bits.TrailingZeros64(free); i < s.size {
				open = append(open, i)
			}
		}
	}
	rest := sample{make([]bitset, len(s.agreeing)), len(open)}
	for v, set := range s.agreeing {
		packed := make(bitset, (len(open)+63)/64)
		for to, from := range open {
			packed[to>>6] |= set[from>>6] >> (from & 63) & 1 << (to & 63)
		}
		rest.agreeing[v] = packed
	}
	return rest
}

// found returns the share of the members that agree on any of the keys.
func (s sample) found(keys []key) float64 { return 1 - float64(s.unmet(keys).size)/float64(s.size) }
