package join

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"io"
	"sync"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
)

// A Collection is Bob's table, with its repeated keys counted. That is done once,
// so that the steps of a query do not depend on them. In a fast join its time still does a
// little, since a key that recurs may find its cells in the cache.
type Collection struct {
	*joinkey.Table
	// Crowded is the number of keys that too many records have, and that count as missing.
	Crowded int
	ranks   [][]uint16
}

// NewCollection counts the keys of a table.
func NewCollection(t *joinkey.Table) *Collection {
	c := &Collection{Table: t, ranks: make([][]uint16, t.Parts())}
	var crowded atomic.Int64
	t.EachIndex(func(part int, index *joinkey.Index) {
		c.ranks[part] = index.Ranks()
		crowded.Add(int64(index.Crowded))
	})
	c.Crowded = int(crowded.Load())
	return c
}

// An Answer holds Bob's secrets for one query. With those of an earlier one, Alice
// could open again the cards that she opened then.
type Answer struct {
	*Collection
	secrets []secret
	spare   atomic.Pointer[[]tagged]
}

// NewAnswer begins step 2.
func (c *Collection) NewAnswer(records int) *Answer {
	a := &Answer{Collection: c, secrets: make([]secret, records)}
	for j := range a.secrets {
		rand.Read(a.secrets[j][:])
	}
	return a
}

// Cards writes the card of each record, sealed at the given size and sorted by tag.
func (a *Answer) Cards(size int, cardOf func(record int) Card, w io.Writer) error {
	order := make([]tagged, len(a.secrets))
	for j := range order {
		tag := a.secrets[j].cardTag()
		order[j].setTag(tag[:])
		binary.BigEndian.PutUint32(order[j].value[:], uint32(j))
	}
	sorted := make([]tagged, len(order))
	sortByTag(sorted, order, 0)
	sealed := make([]byte, size)
	for _, o := range sorted {
		j := int(binary.BigEndian.Uint32(o.value[:]))
		a.secrets[j].seal(sealed, cardOf(j))
		if _, err := w.Write(sealed); err != nil {
			return err
		}
	}
	return nil
}

// A Part is step 3 for one part. Its PRF key serves nothing that is not charged with it, or
// an element sent for one query would be a guess in others.
type Part struct {
	evaluate Evaluate
	answer   *Answer
	part     int
}

// Part returns a part under a PRF.
func (a *Answer) Part(part int, prf Evaluate) Part { return Part{prf, a, part} }

// Entries returns the part's n entries, sorted by tag. Those beyond its elements are padding.
func (p Part) Entries(ctx context.Context, n, tagSize int) ([]byte, error) {
	room := p.answer.room(2 * n)
	defer p.answer.spare.Store(&room)
	entries, sorted := room[:n], room[n:2*n]
	err := parallel.Chunks(ctx, n, min(grain, max(64, n/parallel.Workers()+1)), func(lo, hi int) error {
		w := entryRooms.Get().(*entryRoom)
		defer entryRooms.Put(w)
		p.makeEntries(entries[lo:hi], lo, w)
		return nil
	})
	if err != nil {
		return nil, err
	}
	sortByTag(sorted, entries, 0)
	size := EntrySize(tagSize)
	data := make([]byte, n*size)
	for i := range sorted {
		entry := data[i*size:][:size]
		sorted[i].putTag(entry)
		*(*secret)(entry[tagSize:]) = sorted[i].value
	}
	return data, nil
}

// room returns the memory in which the last part was sorted, if it is free.
func (a *Answer) room(n int) []tagged {
	if last := a.spare.Swap(nil); last != nil && len(*last) >= n {
		return *last
	}
	return hugepages.Make[tagged](n)[:n]
}

type entryRoom struct {
	inputs  inputList
	counted []byte // each value of the PRF, and its counter
	sums    [grain * sha256.Size]byte
}

var entryRooms = sync.Pool{New: func() any { return new(entryRoom) }}

// makeEntries sets up to a grain of them, from the element lo on. They are those of [entryKeys].
func (p Part) makeEntries(entries []tagged, lo int, w *entryRoom) {
	table, ranks := p.answer.Table, p.answer.ranks[p.part]
	last := table.Len() - 1
	w.counted = w.counted[:0]
	p.evaluate(w.inputs.set(table, p.part, lo, lo+len(entries), ranks), func(i int, y []byte) {
		w.counted = binary.BigEndian.AppendUint32(append(w.counted, y...), uint32(ranks[min(lo+i, last)])-1)
	})
	manyhash.Sum256(w.sums[:len(entries)*sha256.Size], []byte(entryLabel), w.counted)
	for i := range entries {
		sum := w.sums[i*sha256.Size:][:sha256.Size]
		entries[i].setTag(sum)
		entries[i].value.setXOR((*secret)(sum[16:]), &p.answer.secrets[table.Owner(min(lo+i, last))])
	}
}

func (s *secret) setXOR(a, b *secret) {
	words := binary.NativeEndian
	words.PutUint64(s[:], words.Uint64(a[:])^words.Uint64(b[:]))
	words.PutUint64(s[8:], words.Uint64(a[8:])^words.Uint64(b[8:]))
}
