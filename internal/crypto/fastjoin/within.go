package fastjoin

import "sort"

// Within returns the most elements of a block that counts as no more than so many. If even
// the smallest counts as more, no size will do, and it returns that number itself.
func Within(counted int) int {
	over := func(elements int) bool { return Deal([]int{0}, elements+1, BlockElements)[0].Counted() > counted }
	if counted > BlockElements || over(0) {
		return counted
	}
	return sort.Search(counted, over)
}
