//go:build !purego

package manyhash

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C _asm . -out ../manyhash_amd64.s -pkg manyhash

var hasSHA = cpu.X86.HasAVX2 && extendedFeatures()>>29&1 == 1

func extendedFeatures() uint32

//go:noescape
func sha256Pairs(out, padded *byte, blocks, pairs int)

//go:noescape
func sha512Fours(out, padded *byte, fours int)

const (
	atOnce = 16
	// A padded message has at most two blocks of SHA-256, or one of SHA-512.
	longestPadded = 128
	// The padding is at least a byte, and then the length in 8 or 16.
	leastPadding256, leastPadding512 = 9, 17
)

// A tray holds padded messages, end to end.
type tray struct {
	data         [atOnce * longestPadded]byte
	prefix, size int // the length of the prefix, and of a padded message
}

// lay writes all of each message but its tail, which has so many bytes.
func (t *tray) lay(prefix []byte, tail, size int) {
	t.prefix, t.size = copy(t.data[:], prefix), size
	pad(t.data[:size], len(prefix)+tail)
	for n := size; n < atOnce*size; n *= 2 {
		copy(t.data[n:], t.data[:n])
	}
}

// pad ends a message that is followed by zeros.
func pad(padded []byte, length int) {
	padded[length] = 0x80
	binary.BigEndian.PutUint16(padded[len(padded)-2:], uint16(8*length))
}

// load writes n tails, and returns the rest.
func (t *tray) load(tails []byte, size, n int) []byte {
	type piece = [16]byte // which moves without a call
	for i := range n {
		to, from := t.data[i*t.size+t.prefix:][:size], tails[i*size:][:size]
		if size < len(piece{}) || size > 3*len(piece{}) {
			copy(to, from)
			continue
		}
		middle, last := size/2-len(piece{})/2, size-len(piece{})
		first, second, third := piece(from), piece(from[middle:]), piece(from[last:])
		*(*piece)(to), *(*piece)(to[middle:]), *(*piece)(to[last:]) = first, second, third
	}
	return tails[n*size:]
}

func sum256(out, prefix, tails []byte, size int) {
	const pair = 2 * sha256.Size
	blocks := (len(prefix) + size + leastPadding256 + sha256.BlockSize - 1) / sha256.BlockSize
	if hasSHA && blocks*sha256.BlockSize <= longestPadded && len(out) >= pair {
		var t tray
		t.lay(prefix, size, blocks*sha256.BlockSize)
		for len(out) >= pair {
			pairs := min(len(out)/pair, atOnce/2)
			tails = t.load(tails, size, 2*pairs)
			sha256Pairs(&out[0], &t.data[0], blocks, pairs)
			out = out[pairs*pair:]
		}
	}
	sum256Generic(out, prefix, tails, size)
}

// sum256Each takes one at a time those that need a second block.
func sum256Each(out, prefix []byte, tails [][]byte) {
	longest := sha256.BlockSize - leastPadding256 - len(prefix)
	if !hasSHA || longest < 0 {
		sum256EachGeneric(out, prefix, tails)
		return
	}
	var start [sha256.BlockSize]byte
	copy(start[:], prefix)
	var padded [atOnce][sha256.BlockSize]byte
	for len(tails) >= 2 {
		some, short := tails[:min(len(tails)&^1, atOnce)], 0
		for i, tail := range some {
			if len(tail) <= longest {
				padded[i], short = start, short+1
				pad(padded[i][:], len(prefix)+copy(padded[i][len(prefix):], tail))
			}
		}
		if short > 0 {
			sha256Pairs(&out[0], &padded[0][0], 1, len(some)/2)
		}
		for i, tail := range some {
			if len(tail) > longest {
				sum256EachGeneric(out[i*sha256.Size:], prefix, some[i:i+1])
			}
		}
		out, tails = out[len(some)*sha256.Size:], tails[len(some):]
	}
	sum256EachGeneric(out, prefix, tails)
}

func sum512(out, prefix, tails []byte, size int) {
	const four = 4 * sha512.Size
	if cpu.X86.HasAVX2 && len(prefix)+size+leastPadding512 <= sha512.BlockSize && len(out) >= four {
		var t tray
		t.lay(prefix, size, sha512.BlockSize)
		for len(out) >= four {
			fours := min(len(out)/four, atOnce/4)
			tails = t.load(tails, size, 4*fours)
			sha512Fours(&out[0], &t.data[0], fours)
			out = out[fours*four:]
		}
	}
	sum512Generic(out, prefix, tails, size)
}
