package sealed

import (
	"context"
	"encoding/binary"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Sets, and whole sketches:
//
//  1. Alice sends the seed of her Table, and every cell, encrypted.
//  2. For each of his items b, Bob adds b's 7 ciphertexts and makes a lock that
//     accepts H(b). He shuffles the locks of a pair.
//  3. She counts those that open, with [Key.Open].
//
// Each of his items has one lock, so it adds 0 or 1 to her count however she fills
// the table. A whole sketch needs no table: cell i holds H(i, value i).

// EncryptCells is step 1 for the cells of a table from lo up to hi.
func (s *Sealer) EncryptCells(t *Table, lo, hi int) []Ciphertext {
	w := acquire()
	defer w.release()
	w.e.d.Load(t.cells, consecutive(&w.indices, lo, hi))
	return s.encrypt(w)
}

// EncryptItems is step 1 for some items of a whole sketch.
func (s *Sealer) EncryptItems(items [][]byte) []Ciphertext {
	w := acquire()
	defer w.release()
	w.e.d.Hash(items)
	return s.encrypt(w)
}

// encrypt returns Enc(M) for each M of w.e.d.
func (s *Sealer) encrypt(w *workspace) []Ciphertext {
	out := make([]Ciphertext, w.e.d.Len())
	w.e.c.SetIdentity(len(out))
	s.seal(w, out)
	return out
}

func consecutive(indices *[]uint32, lo, hi int) []uint32 {
	for i := range resize(indices, hi-lo) {
		(*indices)[i] = uint32(lo + i)
	}
	return *indices
}

// A Set is one of Alice's sets or whole sketches, as Bob holds it.
type Set struct {
	sealer *Sealer
	seed   *Seed // nil for a sketch
	cells  int
	// After her cells come two of Bob's, for dummies: (identity, identity), and
	// (identity, H(dummyItem)).
	c, d *ristretto.Array
}

// NewSet decodes her cells, which come in pieces of any length. The seed is that
// of her table, or nil for a whole sketch.
func (s *Sealer) NewSet(ctx context.Context, seed *Seed, pieces [][]Ciphertext) (*Set, error) {
	set, starts := &Set{sealer: s, seed: seed}, make([]int, len(pieces))
	for i, piece := range pieces {
		starts[i], set.cells = set.cells, set.cells+len(piece)
	}
	set.c, set.d = ristretto.NewArray(set.cells+2), ristretto.NewArray(set.cells+2)
	var dummy ristretto.Points
	dummy.Hash([][]byte{dummyItem})
	set.d.Store([]uint32{uint32(set.cells + 1)}, &dummy)
	return set, parallel.Each(ctx, len(pieces), func(i int) error {
		w := acquire()
		defer w.release()
		if err := w.e.decode(w, pieces[i], len(pieces[i]), 1); err != nil {
			return err
		}
		at := consecutive(&w.indices, starts[i], starts[i]+len(pieces[i]))
		set.c.Store(at, &w.e.c)
		set.d.Store(at, &w.e.d)
		return nil
	})
}

// A Pair is one of her sets against one of his: his items and any dummies, in the
// shuffled order of their locks.
type Pair struct {
	set   *Set
	items [][]byte
	// shut is 1 for each dummy whose lock must not open, and 0 for the others.
	shut []uint16
	// order holds the number of an item or, counting on from those, of a dummy.
	order []uint32
}

// NewPair begins step 2: it draws the noise, if that is not nil, and shuffles. The
// items are his list, with any padding. Against a sketch each must start with its
// position, in 4 bytes, and there can be no noise.
func (s *Set) NewPair(items [][]byte, noise *Noise) *Pair {
	p := &Pair{set: s, items: items}
	if noise != nil {
		if s.seed == nil {
			panic("sealed: noise does not protect a sketch")
		}
		p.shut = noise.draw()
	}
	consecutive(&p.order, 0, len(items)+len(p.shut))
	newShuffler().Shuffle(len(p.order), func(i, j int) { p.order[i], p.order[j] = p.order[j], p.order[i] })
	return p
}

// Len returns the number of locks.
func (p *Pair) Len() int { return len(p.order) }

// A dummy is a lock on (identity, identity) that accepts 0 or 1. So that it takes
// the steps of any other, H(dummyItem) is added to both the ciphertext and the
// accepted plaintext, which leaves the lock as it was.
var dummyItem = []byte("a dummy, as noise")

// zeroOrOne is the menu of those two plaintexts.
var zeroOrOne = sync.OnceValue(func() *ristretto.Menus {
	entries, both := new(ristretto.Points), ristretto.NewArray(2)
	newNumber(1).repeat(entries, 1)
	both.Store([]uint32{1}, entries)
	entries.Load(both, []uint32{0, 1})
	return ristretto.NewMenus(entries, 2)
})

// Locks is the rest of step 2, for the locks from lo up to hi. Each has one tag.
func (p *Pair) Locks(lo, hi, tagSize int) []byte {
	w := acquire()
	defer w.release()
	n, cellsEach := hi-lo, parts
	if p.set.seed == nil {
		cellsEach = 1
	}
	items, at, shut := make([][]byte, n), resize(&w.indices, parts*n), resize(&w.choices, n)
	for j, number := range p.order[lo:hi] {
		var cells [parts]uint32
		items[j], cells, shut[j] = p.place(int(number))
		for part, cell := range cells {
			at[part*n+j] = cell
		}
	}

	w.e.c.Load(p.set.c, at[:n])
	w.e.d.Load(p.set.d, at[:n])
	for part := 1; part < cellsEach; part++ {
		w.e.c.AddFrom(p.set.c, at[part*n:][:n])
		w.e.d.AddFrom(p.set.d, at[part*n:][:n])
	}
	accepted := &w.other.d
	accepted.Hash(items)
	if p.shut != nil {
		accepted.AddChosen(zeroOrOne(), shut)
	}
	w.e.d.Sub(&w.e.d, accepted)
	return p.set.sealer.locks(w, LockShape{1, tagSize})
}

// place returns the item with the given number, its cells, and what to add to the
// plaintext that its lock accepts.
func (p *Pair) place(number int) (item []byte, cells [parts]uint32, shut uint16) {
	seed, spare := p.set.seed, uint32(p.set.cells)
	switch {
	case seed == nil:
		return p.items[number], [parts]uint32{binary.BigEndian.Uint32(p.items[number])}, 0
	case number < len(p.items):
		return p.items[number], seed.locate(p.items[number], p.set.cells), 0
	}
	seed.locate(dummyItem, p.set.cells) // for the time that it takes
	return dummyItem, [parts]uint32{spare + 1, spare, spare, spare, spare, spare, spare}, p.shut[number-len(p.items)]
}
