// Package hugepages cuts what the kernel charges for moving tens of megabytes, which
// for a genome is more than the work itself costs.
package hugepages

import (
	"runtime"
	"unsafe"
)

const hugePage = 2 << 20

// Make returns an empty slice with room for n elements. If it is large, it is
// backed by huge pages where the system has them: one fault in place of 512.
// Room that is never used takes no memory.
func Make[E any](n int) []E {
	var element E
	size := int(unsafe.Sizeof(element))
	if !hasHugePages || n*size < hugePage/2 || hugePage%size != 0 {
		return make([]E, 0, n)
	}
	// Only whole, aligned pages can be huge.
	perPage := hugePage / size
	n = (n + perPage - 1) / perPage * perPage
	s := make([]E, n+perPage)
	skip := int(-uintptr(unsafe.Pointer(&s[0]))%hugePage) / size
	adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&s[skip])), n*size))
	return s[skip : skip : skip+n]
}

// Reserve puts huge pages under the next 64 MiB of small allocations too, by
// handing the heap a block from Make to reuse. It costs a garbage collection, so
// it pays only before work that allocates some megabytes.
func Reserve() {
	if hasHugePages {
		Make[byte](64 << 20)
		runtime.GC()
	}
}
