// Package cpupath says which way package ristretto computes on this processor.
// It stands apart so that every tool can report that without linking the group.
package cpupath

// The paths, by the names that --version gives them.
const (
	IFMA = "avx512-ifma"
	AVX2 = "avx2"
	// Portable is plain Go, on the field multiplication that circl uses.
	Portable = "circl"
)

// All returns every path, the fastest first.
func All() []string { return []string{IFMA, AVX2, Portable} }

// Path names the arithmetic in use, which is the fastest that can run.
func Path() string {
	for _, path := range All() {
		if CanRun(path) {
			return path
		}
	}
	return Portable
}
