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
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"math/big"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
)

const (
	inputLabel   = "espresso-psi-v1-join-key"
	entryLabel   = "espresso-psi-v1-join-entry"
	cardTagLabel = "espresso-psi-v1-join-card-tag"
	cardKeyLabel = "espresso-psi-v1-join-card-key"
)

// grain is the most elements that one goroutine takes at a time.
const grain = 512

// Evaluate is Bob's side of a PRF: it tells each the value of each input, which lasts for the call.
type Evaluate func(inputs [][]byte, each func(i int, y []byte))

// Finalize is Alice's: it appends to y the value of the input that she sent as element i of a part.
type Finalize func(y []byte, i int, input []byte) []byte

// A secret opens the card of one of Bob's records, in one query.
type secret [16]byte

// inputOf returns the PRF's input for a key. A position counts from 1, and is 0 in a plain set.
func inputOf(t *joinkey.Table, part int, key []byte) [sha256.Size]byte {
	position := uint32(part + 1)
	if t.Plain() {
		position = 0
	}
	var room [128]byte
	return sha256.Sum256(append(binary.BigEndian.AppendUint32(append(room[:0], inputLabel...), position), key...))
}

// inputs returns those of the elements of a part from lo up to hi. One that has no
// key, that lies past the end as padding, or whose rank is 0 gets a random input, after
// the same work. ranks may be nil.
func inputs(t *joinkey.Table, part, lo, hi int, ranks []uint16) [][]byte {
	list, random := make([][]byte, hi-lo), make([]byte, (hi-lo)*sha256.Size)
	rand.Read(random)
	for i := range list {
		element := min(lo+i, t.Len()-1)
		key, present := t.Key(part, element)
		use := subtle.ConstantTimeLessOrEq(lo+i, element) & bit(present)
		if ranks != nil {
			use &= 1 ^ subtle.ConstantTimeEq(int32(ranks[element]), 0)
		}
		input := inputOf(t, part, key)
		list[i] = random[i*sha256.Size:][:sha256.Size]
		subtle.ConstantTimeCopy(use, list[i], input[:])
	}
	return list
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
