package protocol

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Step 4 of a join: Alice looks up each of her keys, and adds the counts by record number.

// A keptPRF is the steps of a join, as far as they say what she has kept of each part
// ahead of its entries, and how that gives the PRF's values.
type keptPRF interface {
	keptSize(elements int) int
	finalize(kept []byte) join.Finalize
}

// checkParts reports whether some part of some record has no answer.
func checkParts(records []record.Record, answers []*Fetched) error {
	byPart := make([][]*Fetched, max(joinkey.Positions(records[0].Recipe), 1))
	for _, f := range answers {
		for _, part := range f.Parts {
			byPart[part] = append(byPart[part], f)
		}
	}
	answered := make([]bool, len(records))
	for _, those := range byPart {
		clear(answered)
		for _, f := range those {
			for i := range f.header.Request.Records {
				if place := f.place(i); place >= 0 {
					answered[place] = true
				}
			}
		}
		if slices.Contains(answered, false) {
			return errIncomplete
		}
	}
	return nil
}

// A joining is what the responses have given so far.
type joining struct {
	kept
	table       *joinkey.Table
	links       [][]joinkey.Link // by part
	cards       []*join.Card     // by number; nil for those that stay shut
	done, total int64
}

func (joined) open(ctx context.Context, k kept) error {
	table, err := joinkey.NewTable(k.records)
	if err := cmp.Or(checkParts(k.records, k.answers), err); err != nil {
		return err
	}
	j := &joining{kept: k, table: table, links: make([][]joinkey.Link, table.Parts())}
	for _, f := range k.answers {
		j.total += int64(len(f.Parts))
	}
	for _, f := range k.answers {
		if err := j.open(ctx, f); err != nil {
			return responseError(ctx, err)
		}
	}
	terms := k.answers[0].header.Terms
	// Every row is checked before the first is given.
	err = table.Pairs(slices.Clone(j.links), func(_, his int, shared []int) error {
		if terms.Sizes && len(shared) > j.cards[his].Size {
			return errors.New("a record shares more keys than it has")
		}
		return nil
	})
	if err != nil {
		return responseError(ctx, err)
	}
	return table.Pairs(j.links, func(hers, his int, shared []int) error {
		return j.emitPair(terms, hers, j.cards[his], shared)
	})
}

func (j *joining) open(ctx context.Context, f *Fetched) error {
	in, err := f.start()
	if err != nil {
		return err
	}
	p, err := accepted(f.header.Request, side{}, f.header.Terms)
	if err != nil {
		return err
	}
	x, prf := p.join(), p.protocol.steps.(keptPRF)
	elements, err := j.elements(in, f)
	if err != nil {
		return err
	}
	cards, err := safemsgpack.ReadN(in, x.cards*x.cardSize())
	if err != nil {
		return err
	}
	opener, err := join.NewOpener(cards, x.cardSize())
	if err != nil {
		return err
	}
	var data []byte
	for _, part := range x.parts {
		if data, err = readAgain(in, data, prf.keptSize(x.elements)+x.entryBytes()); err != nil {
			return err
		}
		values, entries := data[:prf.keptSize(x.elements)], data[prf.keptSize(x.elements):]
		links, err := opener.Links(ctx, j.table, part, elements, prf.finalize(values), entries, x.tagSize())
		if err != nil {
			return err
		}
		j.add(part, links)
	}
	if j.cards == nil {
		j.cards = make([]*join.Card, x.cards)
	}
	opener.Opened(func(c *join.Card) { j.cards[c.Number] = c })
	return in.End()
}

// readAgain reads n bytes, into the memory of the last n if there were any.
func readAgain(in *wire.Reader, last []byte, n int) ([]byte, error) {
	if last == nil {
		return safemsgpack.ReadN(in, n)
	}
	_, err := in.Read(last)
	return last, err
}

func (j *joining) add(part int, links []joinkey.Link) {
	if j.links[part] != nil {
		links = append(j.links[part], links...)
	}
	j.links[part] = links
	j.done++
	j.progress(j.done, j.total)
}

// elements returns, for each element of a part that she sent but for the padding, the
// element of her table that it stands for, or -1.
func (j *joining) elements(in *wire.Reader, f *Fetched) (elements []int32, err error) {
	asked := f.header.Request
	for i := range asked.Records {
		size, place := 1, f.place(i)
		if j.table.Plain() {
			if size, err = in.Count(); err != nil {
				return nil, err
			}
			if len(elements)+size > asked.Elements || place >= 0 && size != j.records[place].Size() {
				return nil, local(ErrWrongResponse)
			}
		}
		for n := range size {
			element := -1
			if place >= 0 {
				element = j.table.Start(place) + n
			}
			elements = append(elements, int32(element))
		}
	}
	return elements, nil
}

func (j *joining) emitPair(terms accept, i int, card *join.Card, shared []int) error {
	hers, q, emit := j.records[i], j.query, j.emit
	row := rowOf(hers.Name, i, card.Name, card.Number)
	if !q.Items {
		sizeB := 0
		if terms.Sizes && !terms.Padded {
			sizeB = card.Size
		}
		row.Score = q.Rule.Joined(shared, hers.Size(), sizeB)
		return emit(row)
	}
	for _, place := range shared {
		row.Item = string(hers.Set.At(place))
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}
