// Package manyhash computes SHA-256 or SHA-512 of many short messages that start alike. A
// processor can work on several of those at once.
package manyhash

import (
	"crypto/sha256"
	"crypto/sha512"
)

// Sum256 fills out with the SHA-256 of each message: the prefix, and then an equal share
// of tails. The two may not overlap.
func Sum256(out, prefix, tails []byte) {
	if len(out) > 0 {
		sum256(out, prefix, tails, tailSize(out, tails, sha256.Size))
	}
}

// Sum256Each is [Sum256] for tails of any lengths.
func Sum256Each(out, prefix []byte, tails [][]byte) {
	if len(out) != len(tails)*sha256.Size {
		panic("manyhash: lengths disagree")
	}
	sum256Each(out, prefix, tails)
}

// Sum512 is [Sum256] for SHA-512.
func Sum512(out, prefix, tails []byte) {
	if len(out) > 0 {
		sum512(out, prefix, tails, tailSize(out, tails, sha512.Size))
	}
}

func tailSize(out, tails []byte, sumSize int) int {
	n := len(out) / sumSize
	if len(out)%sumSize != 0 || len(tails)%n != 0 {
		panic("manyhash: lengths disagree")
	}
	return len(tails) / n
}

func sum256Generic(out, prefix, tails []byte, size int) {
	var room [128]byte
	message := append(room[:0], prefix...)
	for ; len(out) > 0; out, tails = out[sha256.Size:], tails[size:] {
		*(*[sha256.Size]byte)(out) = sha256.Sum256(append(message, tails[:size]...))
	}
}

func sum256EachGeneric(out, prefix []byte, tails [][]byte) {
	var room [128]byte
	message := append(room[:0], prefix...)
	for i, tail := range tails {
		*(*[sha256.Size]byte)(out[i*sha256.Size:]) = sha256.Sum256(append(message, tail...))
	}
}

func sum512Generic(out, prefix, tails []byte, size int) {
	var room [128]byte
	message := append(room[:0], prefix...)
	for ; len(out) > 0; out, tails = out[sha512.Size:], tails[size:] {
		*(*[sha512.Size]byte)(out) = sha512.Sum512(append(message, tails[:size]...))
	}
}
