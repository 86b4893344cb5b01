//go:build !purego

package keypoint

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -out ../convolve_amd64.s -pkg keypoint

// convolveAVX2 is convolveGeneric for at least 8 words. It checks no bounds.
//
//go:noescape
func convolveAVX2(out, k []uint64, lines [][]uint64)

func (k kernel) convolve(out []uint64, lines [][]uint64) {
	if cpu.X86.HasAVX2 && len(out) >= 8 {
		convolveAVX2(out, k, lines)
	} else {
		k.convolveGeneric(out, lines)
	}
}
