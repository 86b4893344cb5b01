package similarity

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Joined scores a pair of a join from the keys that it shares: their positions,
// counting from 0, or for plain sets any one number for each. A sizeB of 0 means that
// it is hidden.
func (r Rule) Joined(shared []int, sizeA, sizeB int) Score {
	var s Score
	bands, _ := joinkey.BandsOf(r.Form.Recipe)
	plain := joinkey.Positions(r.Form.Recipe) == 0
	switch {
	case plain:
		s = r.Sets(len(shared), sizeA, sizeB)
		// The counts of a join are of keys, and so are not scaled up.
		s.IntersectionLow, s.IntersectionHigh = Maybe[int]{}, Maybe[int]{}
	case bands.Count > 0:
		s = r.bands(len(shared), bands)
	default:
		s.Keys = numbers(shared)
	}
	s.Method, s.Intersection = Join, known(len(shared))
	if plain || sizeB > 0 {
		s.SizeA, s.SizeB = known(sizeA), Maybe[int]{sizeB, sizeB > 0}
	}
	return s
}

// bands inverts the chance of a shared band, which is the index to the power of its width.
func (r Rule) bands(shared int, b joinkey.Bands) Score {
	share := wilson(float64(shared)/float64(b.Count), float64(b.Count))
	if shared == 1 { // without one band there would be no row, so it rules nothing out
		share.low = 0
	}
	return r.estimate(share.through(func(p float64) float64 { return math.Pow(p, 1/float64(b.Width)) }), false, 0, 0)
}

func numbers(positions []int) string {
	text := make([]byte, 0, 3*len(positions))
	for i, position := range positions {
		if i > 0 {
			text = append(text, ' ')
		}
		text = strconv.AppendInt(text, int64(position+1), 10)
	}
	return string(text)
}

// Join gives, in the clear, the rows of a private join: one for each pair of sets that
// shares a key, by the record of a and then that of b. A key that more than 1,000 records
// of b have is left out, and crowded is the number of those.
func (r Rule) Join(ctx context.Context, a, b []record.Record, emit func(Row) error) (crowded int, err error) {
	if r.Form.Kind != record.KindSet {
		return 0, fmt.Errorf("a join is of key records or sets, and not of a %s", r.Form)
	}
	if err := r.Check(a, b); err != nil || len(a) == 0 || len(b) == 0 {
		return 0, err
	}
	hers, err := joinkey.NewTable(a)
	if err != nil {
		return 0, err
	}
	his, err := joinkey.NewTable(b)
	if err != nil {
		return 0, err
	}
	links, crowded, err := link(ctx, hers, his)
	if err != nil {
		return 0, err
	}
	return crowded, hers.Pairs(links, len(b), func(i, j int, shared []int) error {
		sizeB := 0
		if his.Plain() {
			sizeB = b[j].Size()
		}
		return emit(Row{A: a[i].Name, B: b[j].Name, IndexA: i, IndexB: j, Score: r.Joined(shared, a[i].Size(), sizeB)})
	})
}

func link(ctx context.Context, hers, his *joinkey.Table) (byPart []joinkey.Links, crowded int, err error) {
	var left atomic.Int64
	indexes := sync.Pool{New: func() any { return new(joinkey.Index) }}
	byPart = make([]joinkey.Links, his.Parts())
	err = parallel.Each(ctx, len(byPart), func(part int) error {
		index := indexes.Get().(*joinkey.Index)
		defer indexes.Put(index)
		index.Build(his, part)
		left.Add(int64(index.Crowded))
		links, common := &byPart[part], map[string]joinkey.Holders{}
		var records []uint32
		for element := range hers.Len() {
			key, present := hers.Key(part, element)
			holders, known := common[string(key)]
			if present && !known {
				records = records[:0]
				index.Holders(key, func(j int) { records = append(records, uint32(j)) })
				if known = len(records) > 0; known {
					holders = links.Keep(records)
				}
				if len(records) > 1 {
					common[string(key)] = holders
				}
			}
			if present && known {
				links.Add(element, holders)
			}
		}
		return nil
	})
	return byPart, int(left.Load()), err
}
