// Package cpupath says which way package ristretto computes on this processor.
// It stands apart so that every tool can report that without linking the group.
package cpupath

// Path names the arithmetic in use: "avx512-ifma" or "circl".
func Path() string {
	if Vector() {
		return "avx512-ifma"
	}
	return "circl"
}
