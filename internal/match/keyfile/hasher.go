package keyfile

import (
	"slices"

	"github.com/zeebo/xxh3"
)

// A Hash stands for the value of a key. The zero Hash is that of a row that lacks the key.
// It hides nothing: the protocol does that.
type Hash [10]byte

// A Hasher finds the keys of rows, and works out each term only once for a row.
type Hasher struct {
	terms []Term
	keys  [][]int // places in terms
	row   Row
	texts [][]byte // of the terms
	text  []byte
}

// NewHasher returns a Hasher for the file's keys.
func (f *File) NewHasher() *Hasher {
	var h Hasher
	for _, key := range f.Keys {
		var places []int
		for _, term := range key {
			at := slices.IndexFunc(h.terms, term.Equal)
			if at < 0 {
				at = len(h.terms)
				h.terms = append(h.terms, term)
			}
			places = append(places, at)
		}
		h.keys = append(h.keys, places)
	}
	h.texts = make([][]byte, len(h.terms))
	return &h
}

// Append appends a Hash for each key of a row of clean values.
func (h *Hasher) Append(hashes []Hash, values [][]byte) []Hash {
	h.row.Set(values)
	for i, term := range h.terms {
		h.texts[i] = h.row.Text(term)
	}
	for _, key := range h.keys {
		hashes = append(hashes, h.hash(key))
	}
	return hashes
}

func (h *Hasher) hash(key []int) Hash {
	h.text = h.text[:0]
	for _, term := range key {
		if len(h.texts[term]) == 0 {
			return Hash{}
		}
		h.text = append(append(h.text, h.texts[term]...), '+')
	}
	sum := xxh3.Hash128(h.text).Bytes()
	return Hash(sum[:])
}
