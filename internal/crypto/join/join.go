// Package join holds the steps of a private join, with no I/O. It is keyword search
// from an oblivious PRF (Freedman, Ishai, Pinkas and Reingold, 2005), with a counter
// for repeated keywords (Cash and others, 2014):
//
//  1. Alice sends each of her keys, blinded.
//  2. Bob draws a secret for each of his records, and sends the record's card under it.
//  3. For each part he draws a PRF key and evaluates her elements. He adds an entry for
//     each of his keys, which holds its record's secret under the key's PRF value.
//  4. Alice looks up the entries of her keys, and opens the cards that they lead to.
//
// docs/reference/protocol.md has the bytes. The whole has had no outside review.
package join

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"math/big"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
)

// Label starts everything that a join hashes.
const Label = "espresso-psi-v1-join-"

const (
	inputLabel   = Label + "key"
	entryLabel   = Label + "entry"
	cardTagLabel = Label + "card-tag"
	cardKeyLabel = Label + "card-key"
)

// InputSize is the length of the PRF's input.
const InputSize = sha256.Size

// grain is the most elements that one goroutine takes at a time.
const grain = 512

// Evaluate is Bob's side of a PRF: it tells each, in order, the value of each input, which lasts for the call.
type Evaluate func(inputs [][]byte, each func(i int, y []byte))

// Finalize is Alice's: it appends to y the value of each input, which she sent as those elements of a part.
type Finalize func(y []byte, elements []int, inputs []byte) []byte

// A secret opens the card of one of Bob's records, in one query.
type secret [16]byte

// appendInputPrefix appends what is hashed ahead of a key. A position counts from 1, and is 0 in a plain set.
func appendInputPrefix(b []byte, t *joinkey.Table, part int) []byte {
	position := uint32(part + 1)
	if t.Plain() {
		position = 0
	}
	return binary.BigEndian.AppendUint32(append(b, inputLabel...), position)
}

// Inputs sets those of some elements of a part, from lo on. out must hold random ones, which
// stay, after the same work, for an element that has no key, lies past the end as padding, or
// has 0 in wanted. That starts at lo, and may be nil.
func Inputs(out []byte, t *joinkey.Table, part, lo int, wanted []uint16) {
	const atOnce = 128
	var (
		room    [64]byte
		keys    [atOnce][]byte
		present [atOnce]bool
		hashed  [atOnce * InputSize]byte
	)
	prefix, last := appendInputPrefix(room[:0], t, part), t.Len()-1
	for first := lo; len(out) > 0; lo += atOnce {
		n := min(atOnce, len(out)/InputSize)
		t.Keys(keys[:n], present[:n], part, lo)
		manyhash.Sum256Each(hashed[:n*InputSize], prefix, keys[:n])
		for i := range n {
			use := subtle.ConstantTimeLessOrEq(lo+i, last) & bit(present[i])
			if wanted != nil {
				use &= 1 ^ subtle.ConstantTimeEq(int32(wanted[min(lo+i-first, len(wanted)-1)]), 0)
			}
			setIf(use, (*[InputSize]byte)(out[i*InputSize:]), (*[InputSize]byte)(hashed[i*InputSize:]))
		}
		out = out[n*InputSize:]
	}
}

// setIf copies an input if use is 1, and in the same time leaves it if that is 0.
func setIf(use int, to, from *[InputSize]byte) {
	for at := 0; at < InputSize; at += 8 {
		old := binary.NativeEndian.Uint64(to[at:])
		binary.NativeEndian.PutUint64(to[at:], old^(old^binary.NativeEndian.Uint64(from[at:]))&-uint64(use))
	}
}

// An inputList is room for the inputs of some elements.
type inputList struct {
	data []byte
	list [][]byte
}

// set returns those of the elements of a part from lo up to hi. A key whose rank is 0 is
// missing. ranks may be nil.
func (l *inputList) set(t *joinkey.Table, part, lo, hi int, ranks []uint16) [][]byte {
	l.data, l.list = slices.Grow(l.data[:0], (hi-lo)*InputSize)[:(hi-lo)*InputSize], slices.Grow(l.list[:0], hi-lo)[:hi-lo]
	keystream.Random().Fill(l.data, 0)
	if ranks != nil {
		ranks = ranks[min(lo, len(ranks)-1):]
	}
	Inputs(l.data, t, part, lo, ranks)
	for i := range l.list {
		l.list[i] = l.data[i*InputSize:][:InputSize]
	}
	return l.list
}

func inputs(t *joinkey.Table, part, lo, hi int, ranks []uint16) [][]byte {
	return new(inputList).set(t, part, lo, hi, ranks)
}

func bit(b bool) (n int) {
	if b {
		n = 1 // a move, not a branch
	}
	return n
}

// entryKeys returns the tag of the entry that follows c others with one PRF value, and
// what masks its secret.
func entryKeys(y []byte, c uint32) (tag [16]byte, mask secret) {
	var room [128]byte
	sum := sha256.Sum256(binary.BigEndian.AppendUint32(append(append(room[:0], entryLabel...), y...), c))
	return [16]byte(sum[:16]), secret(sum[16:])
}

// TagSize returns the number of bytes of an entry's tag at which a query has less than a
// 2^-40 chance of any false or repeated one, if each of its parts has so many elements
// of hers and entries of his.
func TagSize(parts, hers, his int) int {
	comparisons := big.NewInt(int64(hers) + int64(his))
	comparisons.Mul(comparisons, big.NewInt(int64(his)))
	comparisons.Mul(comparisons, big.NewInt(int64(parts)))
	return min(16, (40+comparisons.BitLen()+7)/8)
}

// EntrySize returns the length of an entry.
func EntrySize(tagSize int) int { return tagSize + len(secret{}) }
