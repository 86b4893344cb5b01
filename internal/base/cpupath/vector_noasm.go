//go:build !amd64 || purego

package cpupath

// Vector reports whether the eight-lane assembly can run.
func Vector() bool { return false }
