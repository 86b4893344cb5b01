package join

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"io"
	"slices"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
)

// A Collection is Bob's table, with its repeated keys counted. That is done once,
// so that the work of a query does not depend on them.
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
	share := (t.Parts() + parallel.Workers() - 1) / parallel.Workers()
	_ = parallel.Chunks(context.Background(), t.Parts(), share, func(lo, hi int) error { // nothing fails
		var index joinkey.Index
		for part := lo; part < hi; part++ {
			index.Build(t, part)
			c.ranks[part] = index.Ranks()
			crowded.Add(int64(index.Crowded))
		}
		return nil
	})
	c.Crowded = int(crowded.Load())
	return c
}

// An Answer holds Bob's secrets for one query. With those of an earlier one, Alice
// could open again the cards that she opened then.
type Answer struct {
	*Collection
	secrets []secret
}

// NewAnswer begins step 2.
func (c *Collection) NewAnswer(records int) *Answer {
	a := &Answer{c, make([]secret, records)}
	for j := range a.secrets {
		rand.Read(a.secrets[j][:])
	}
	return a
}

// A tagged is 16 bytes that are to be sent in the order of their tag, which says
// nothing of where they came from.
type tagged struct {
	tag   [16]byte
	value secret
}

func sortByTag(list []tagged) {
	slices.SortFunc(list, func(a, b tagged) int {
		if x, y := binary.BigEndian.Uint64(a.tag[:]), binary.BigEndian.Uint64(b.tag[:]); x != y {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(binary.BigEndian.Uint64(a.tag[8:]), binary.BigEndian.Uint64(b.tag[8:]))
	})
}

// Cards writes the card of each record, sealed at the given size and sorted by tag.
func (a *Answer) Cards(size int, cardOf func(record int) Card, w io.Writer) error {
	order := make([]tagged, len(a.secrets))
	for j := range order {
		order[j].tag = a.secrets[j].cardTag()
		binary.BigEndian.PutUint32(order[j].value[:], uint32(j))
	}
	sortByTag(order)
	sealed := make([]byte, size)
	for _, o := range order {
		j := int(binary.BigEndian.Uint32(o.value[:]))
		a.secrets[j].seal(sealed, cardOf(j))
		if _, err := w.Write(sealed); err != nil {
			return err
		}
	}
	return nil
}

// A Part is step 3 for one part. Its PRF key serves nothing else, or an element sent for
// one part or query would be a guess at them all.
type Part struct {
	evaluate Evaluate
	answer   *Answer
	part     int
}

// Part returns a part under a PRF.
func (a *Answer) Part(part int, prf Evaluate) Part { return Part{prf, a, part} }

// Entries returns the part's n entries, sorted by tag. Those beyond its elements are padding.
func (p Part) Entries(ctx context.Context, n, tagSize int) ([]byte, error) {
	table, ranks := p.answer.Table, p.answer.ranks[p.part]
	entries := make([]tagged, n)
	err := parallel.Chunks(ctx, n, min(grain, max(64, n/parallel.Workers()+1)), func(lo, hi int) error {
		p.evaluate(inputs(table, p.part, lo, hi, ranks), func(i int, y []byte) {
			e, element := &entries[lo+i], min(lo+i, table.Len()-1)
			e.tag, e.value = entryKeys(y, uint32(ranks[element])-1)
			subtle.XORBytes(e.value[:], e.value[:], p.answer.secrets[table.Owner(element)][:])
		})
		return nil
	})
	if err != nil {
		return nil, err
	}
	sortByTag(entries)
	data := make([]byte, 0, n*EntrySize(tagSize))
	for i := range entries {
		data = append(append(data, entries[i].tag[:tagSize]...), entries[i].value[:]...)
	}
	return data, nil
}
