//go:build !purego

package cpupath

import "golang.org/x/sys/cpu"

// CanRun reports whether this build has the path, and the processor what it
// needs. Features that GODEBUG turns off count as absent.
func CanRun(path string) bool {
	switch path {
	case IFMA:
		return cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA
	case AVX2:
		return cpu.X86.HasAVX2
	}
	return path == Portable
}
