package similarity

import (
	"bytes"
	"sort"

	"github.com/espresso-psi/espresso/pkg/record"
)

// indexFrom is the number of sets on each side from which an index of the items
// is quicker than a merge of each pair.
const indexFrom = 32

func (r Rule) setScorer(queries int, b []record.Record) scorer {
	if min(queries, len(b)) < indexFrom {
		return func(a record.Record) func(int) Score {
			return func(j int) Score { return r.Sets(intersect(a.Set, b[j].Set), a.Size(), b[j].Size()) }
		}
	}
	holders := map[string][]int32{}
	for j, rec := range b {
		for item := range rec.Set.All() {
			holders[string(item)] = append(holders[string(item)], int32(j))
		}
	}
	return func(a record.Record) func(int) Score {
		shared := make([]int, len(b))
		for item := range a.Set.All() {
			for _, j := range holders[string(item)] {
				shared[j]++
			}
		}
		return func(j int) Score { return r.Sets(shared[j], a.Size(), b[j].Size()) }
	}
}

func intersect(a, b *record.Set) (shared int) {
	if a.Len() > b.Len() {
		a, b = b, a
	}
	if a.Len() < b.Len()/32 {
		for item := range a.All() {
			if _, found := sort.Find(b.Len(), func(j int) int { return bytes.Compare(item, b.At(j)) }); found {
				shared++
			}
		}
		return shared
	}
	for i, j := 0, 0; i < a.Len() && j < b.Len(); {
		switch bytes.Compare(a.At(i), b.At(j)) {
		case -1:
			i++
		case 1:
			j++
		default:
			shared, i, j = shared+1, i+1, j+1
		}
	}
	return shared
}
