//go:build !purego

package counters

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -out ../counters_amd64.s -pkg counters

var addIf, subtract, differ = addIfGeneric, subtractGeneric, differGeneric

func init() {
	if cpu.X86.HasAVX2 {
		addIf, subtract, differ = addIfAVX2, subtractAVX2, differAVX2
	}
}

func addIfAVX2(w Width, sum, a []byte, keep uint64)

func subtractAVX2(w Width, out, a, b []byte)

func differAVX2(w Width, out, symbols, valid []byte, xs uint64)
