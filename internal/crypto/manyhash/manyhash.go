// Package manyhash computes SHA-256 or SHA-512 of many short messages that start alike. It pads
// them itself, some at a time, so that a processor can work on several at once.
package manyhash

import (
	"crypto/sha256"
	"crypto/sha512"
	"encoding/binary"
	"hash"
	"slices"
	"sync"
)

// Sum256 fills out with the SHA-256 of each message: the prefix, and then an equal share
// of tails. The two may not overlap.
func Sum256(out, prefix, tails []byte) { short.sum(out, prefix, tails) }

// Sum512 is [Sum256] for SHA-512.
func Sum512(out, prefix, tails []byte) { long.sum(out, prefix, tails) }

// Sum256Each is [Sum256] for tails of any lengths. It is quickest where a message fits one block.
func Sum256Each(out, prefix []byte, tails [][]byte) { short.sumEach(out, prefix, tails) }

type algorithm struct {
	start           func() hash.Hash
	size, blockSize int
	// The padding is at least a byte, and then the length.
	leastPadding int
	// kernel, if not nil, hashes a multiple of lanes of padded messages, of so many blocks each.
	kernel func(out, padded *byte, blocks, groups int)
	lanes  int
	spare  sync.Pool
}

var (
	short = &algorithm{start: sha256.New, size: sha256.Size, blockSize: sha256.BlockSize, leastPadding: 1 + 8}
	long  = &algorithm{start: sha512.New, size: sha512.Size, blockSize: sha512.BlockSize, leastPadding: 1 + 16}
)

const (
	atOnce = 16
	// longestPadded is two blocks of SHA-256, or one of SHA-512. A longer message is hashed as usual.
	longestPadded = 128
)

func (a *algorithm) paddedSize(length int) int {
	return (length + a.leastPadding + a.blockSize - 1) & -a.blockSize
}

// pad ends a message that is followed by zeros.
func pad(padded []byte, length int) {
	padded[length] = 0x80
	binary.BigEndian.PutUint16(padded[len(padded)-2:], uint16(8*length))
}

func (a *algorithm) sum(out, prefix, tails []byte) {
	n := len(out) / a.size
	if len(out)%a.size != 0 || len(tails)%max(n, 1) != 0 {
		panic("manyhash: lengths disagree")
	}
	t, length := a.acquire(), len(tails)/max(n, 1)
	defer a.spare.Put(t)
	size := a.paddedSize(len(prefix) + length)
	if size > longestPadded {
		for i := range n {
			t.sumLong(out[i*a.size:], prefix, tails[i*length:][:length])
		}
		return
	}
	t.lay(prefix, length, size)
	for first := 0; first < n; first += atOnce {
		some := min(atOnce, n-first)
		for i := range some {
			move(t.padded[i*size+len(prefix):][:length], tails[(first+i)*length:])
		}
		t.compress(out[first*a.size:][:some*a.size], size)
	}
}

func (a *algorithm) sumEach(out, prefix []byte, tails [][]byte) {
	if len(out) != len(tails)*a.size {
		panic("manyhash: lengths disagree")
	}
	t, room := a.acquire(), a.blockSize-a.leastPadding-len(prefix)
	defer a.spare.Put(t)
	for some := range slices.Chunk(tails, atOnce) {
		fitting := 0
		clear(t.padded[:len(some)*a.blockSize])
		for i, tail := range some {
			if padded := t.padded[i*a.blockSize:][:a.blockSize]; len(tail) <= room {
				move(padded[:len(prefix)], prefix)
				pad(padded, len(prefix)+copy(padded[len(prefix):], tail))
				fitting++
			}
		}
		if fitting > 0 {
			t.compress(out[:len(some)*a.size], a.blockSize)
		}
		for i, tail := range some {
			if len(tail) > room {
				t.sumLong(out[i*a.size:], prefix, tail)
			}
		}
		out = out[len(some)*a.size:]
	}
}

// move fills to from the start of from. For the usual lengths it needs no call.
func move(to, from []byte) {
	type piece = [16]byte
	if n := len(to); n >= 16 && n <= 48 {
		first, middle, last := piece(from), piece(from[n/2-8:]), piece(from[n-16:])
		*(*piece)(to), *(*piece)(to[n/2-8:]), *(*piece)(to[n-16:]) = first, middle, last
	} else {
		copy(to, from)
	}
}
