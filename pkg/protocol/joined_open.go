package protocol

import (
	"context"
	"errors"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Step 4 of a join: Alice looks up each of her keys, and adds the counts by record number.

// A keptPRF is the steps of a join, as far as they say what she has kept of each part
// ahead of its entries, and how that gives the PRF's values.
type keptPRF interface {
	keptSize(elements int) int
	finalize(kept []byte) join.Finalize
}

// A joining is what the responses have given so far.
type joining struct {
	kept
	table       *joinkey.Table
	links       []joinkey.Links // by part
	cards       []*join.Card    // by the index that a row has; nil for those that stay shut
	done, total int64
}

func (joined) open(ctx context.Context, k kept) error {
	table, err := joinkey.NewTable(k.records)
	if err != nil {
		return err
	}
	j := &joining{kept: k, table: table, links: make([]joinkey.Links, table.Parts())}
	for _, f := range k.answers {
		j.total += int64(len(f.Parts))
	}
	for _, f := range k.answers {
		if err := j.open(ctx, f); err != nil {
			return responseError(ctx, err)
		}
	}
	if k.present.shown.sizes { // every row is checked before the first is given
		err = table.Pairs(j.links, len(j.cards), func(_, his int, shared []int) error {
			if len(shared) > j.cards[his].Size {
				return errors.New("a record shares more keys than it has")
			}
			return nil
		})
	}
	if err != nil {
		return responseError(ctx, err)
	}
	rule := j.rules()
	return table.Pairs(j.links, len(j.cards), func(hers, his int, shared []int) error {
		return j.emitPair(rule(hers, his), hers, his, shared)
	})
}

// rules returns the rule of each pair. An estimate from some of the bands goes by their number.
func (j *joining) rules() func(hers, his int) similarity.Rule {
	rule := j.query.Rule
	bands, base := joinkey.BandsOf(rule.Form.Recipe)
	if !j.query.Partial || bands.Count == 0 {
		return func(int, int) similarity.Rule { return rule }
	}
	classOf := classes(len(j.records), j.answers)
	return func(hers, his int) similarity.Rule {
		answered := map[int]bool{}
		for c := classOf[hers]; c != nil; c = c.before {
			for n := 0; n < len(c.last.Parts) && c.last.Terms.covers(his); n++ {
				answered[c.last.Parts[n]] = true
			}
		}
		bands.Count = len(answered)
		rule.Form.Recipe = bands.Recipe(base)
		return rule
	}
}

// indexOf returns the index in a row of each record of a response, or -1 if it has been withdrawn.
func (j *joining) indexOf(f *Fetched) func(record uint32) int32 {
	var indexes []int32
	if n := f.Terms.numbers; n != nil {
		indexes = n.indexes()
	}
	return func(record uint32) int32 {
		index := int32(record)
		if indexes != nil {
			index = indexes[record]
		}
		if !j.present.covers(int(index)) {
			return -1
		}
		return index
	}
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
	indexOf := j.indexOf(f)
	for _, part := range x.parts {
		if data, err = readAgain(in, data, prf.keptSize(x.elements)+x.entryBytes()); err != nil {
			return err
		}
		values, entries := data[:prf.keptSize(x.elements)], data[prf.keptSize(x.elements):]
		links, err := opener.Links(ctx, j.table, part, elements, prf.finalize(values), entries, x.tagSize())
		if err != nil {
			return err
		}
		j.links[part].Take(links, indexOf)
		j.done++
		j.progress(j.done, j.total)
	}
	opener.Opened(func(c *join.Card) {
		if index := int(indexOf(uint32(c.Number))); index >= 0 {
			j.cards = append(j.cards, make([]*join.Card, max(index+1-len(j.cards), 0))...)
			j.cards[index] = c
		}
	})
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

func (j *joining) emitPair(rule similarity.Rule, i, his int, shared []int) error {
	hers, card, emit := j.records[i], j.cards[his], j.emit
	row := rowOf(hers.Name, i, card.Name, his)
	sizeB := 0
	if j.present.shown.sizes && !j.present.Padded {
		sizeB = card.Size
	}
	if !j.query.Items {
		row.Score = rule.Joined(shared, hers.Size(), sizeB)
		return emit(row)
	}
	row.Score = sizesAlone(hers.Size(), sizeB)
	for _, place := range shared {
		row.Item = string(hers.Set.At(place))
		if err := emit(row); err != nil {
			return err
		}
	}
	return nil
}
