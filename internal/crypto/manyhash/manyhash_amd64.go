//go:build !purego

package manyhash

import "golang.org/x/sys/cpu"

//go:generate go run -C _asm . -out ../manyhash_amd64.s -pkg manyhash

func init() {
	const sha = 1 << 29
	if cpu.X86.HasAVX2 {
		long.kernel, long.lanes = sha512Fours, 4
		if extendedFeatures()&sha != 0 {
			short.kernel, short.lanes = sha256Pairs, 2
		}
	}
}

func extendedFeatures() uint32

func sha256Pairs(out, padded *byte, blocks, groups int)

// sha512Fours takes messages of one block, whatever it is told.
func sha512Fours(out, padded *byte, blocks, groups int)
