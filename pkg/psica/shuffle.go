package psica

import (
	"crypto/rand"
	"encoding/binary"
	mathrand "math/rand/v2"
	"slices"
)

// shuffle permutes replies uniformly. ChaCha8 is a cryptographic generator.
func shuffle(replies []Reply) {
	var seed [32]byte
	rand.Read(seed[:])
	mathrand.New(mathrand.NewChaCha8(seed)).Shuffle(len(replies), func(i, j int) {
		replies[i], replies[j] = replies[j], replies[i]
	})
}

// hasRepeat sorts a quarter of each point, and compares whole only those that
// tie. The points are under a key that Alice lacks, so she cannot force ties.
func hasRepeat(replies []Reply) bool {
	part := func(r *Reply) uint64 { return binary.LittleEndian.Uint64(r[8:]) }
	parts := make([]uint64, len(replies))
	for i := range replies {
		parts[i] = part(&replies[i])
	}
	slices.Sort(parts)
	for i := 1; i < len(parts); i++ {
		if parts[i] != parts[i-1] {
			continue
		}
		seen := map[Reply]bool{}
		for _, r := range replies {
			if seen[r] {
				return true
			}
			if part(&r) == parts[i] {
				seen[r] = true
			}
		}
	}
	return false
}
