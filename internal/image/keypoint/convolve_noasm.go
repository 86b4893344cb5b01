//go:build !amd64 || purego

package keypoint

func (k kernel) convolve(out []uint64, lines [][]uint64) { k.convolveGeneric(out, lines) }
