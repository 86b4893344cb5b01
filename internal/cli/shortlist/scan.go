package shortlist

import (
	"math/bits"

	"github.com/espresso-psi/espresso/pkg/record"
)

// A group is 64 positions of a b-bit sketch: a word for each of the low four bits of
// its symbols. Leaving out higher bits can only make two sketches seem more alike.
type group [4]uint64

func appendGroups(groups []group, r record.Record) []group {
	for p, symbol := range r.Vector.Symbols {
		if p%64 == 0 {
			groups = append(groups, group{})
		}
		g := &groups[len(groups)-1]
		for bit := range g {
			g[bit] |= uint64(symbol>>bit&1) << (p % 64)
		}
	}
	return groups
}

// newScan finds the b-bit sketches that differ in at most the given number of
// positions, by counting them for every pair.
func newScan(job Job, most int) method {
	width := (job.Rule.Form.Length + 63) / 64
	all := make([]group, 0, width*len(job.B))
	for _, r := range job.B {
		all = appendGroups(all, r)
	}
	return func(int) finder {
		var own []group
		var found []int
		return func(i int) ([]int, int) {
			own, found = appendGroups(own[:0], job.A[i]), found[:0]
			j := 0
			if job.Pairs == Once {
				j = i + 1
			}
			for ; j < len(job.B); j++ {
				if differing(own, all[j*width:]) <= most {
					found = append(found, j)
				}
			}
			return found, len(all)
		}
	}
}

func differing(a, b []group) (n int) {
	b = b[:len(a)]
	for i := range a {
		x, y := &a[i], &b[i]
		n += bits.OnesCount64((x[0] ^ y[0]) | (x[1] ^ y[1]) | (x[2] ^ y[2]) | (x[3] ^ y[3]))
	}
	return n
}
