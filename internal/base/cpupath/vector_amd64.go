//go:build !purego

package cpupath

import "golang.org/x/sys/cpu"

// Vector reports whether the eight-lane assembly can run.
func Vector() bool { return cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512IFMA }
