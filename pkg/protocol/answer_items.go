package protocol

import (
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

type itemsKind struct{}

// In a join, Items is only his consent.
func (itemsKind) chosenBy(c Config) string {
	return setting.ServeItems.If(c.Answers&(Items|anyJoin) == Items)
}

func (itemsKind) complete(*Config) error { return nil }

func (itemsKind) offer(b *Bob) (answer, error) {
	if b.form.Kind != record.KindSet {
		return nil, fmt.Errorf("only sets have items to reveal, and he serves a %s", b.form)
	}
	return sharedItems{}, nil
}

func (itemsKind) announced(p *layout, _ accept) (answer, error) {
	if p.protocol.id != Items {
		return nil, nil
	}
	return sharedItems{}, nil
}

// sharedItems are the items that two sets share, a row for each. Whoever does not ask
// for them is given scores.
type sharedItems struct{ scores }

func (s sharedItems) admit(q *answering) (answer, error) {
	if q.layout.protocol.id != Items {
		return s.scores.admit(q)
	}
	return s, nil
}

const whichItems = "exactly which of her items each of your sets holds"

func (sharedItems) tells(layout) string    { return whichItems + ", and " + tellsSizes }
func (sharedItems) exposure(b *Bob) string { return "an answer can show " + whichItems + b.sizesShow() }

// sizesAlone is the score in the row of an item. A sizeB of 0 means that it is hidden.
func sizesAlone(sizeA, sizeB int) similarity.Score {
	return similarity.Score{
		SizeA: similarity.Maybe[int]{Value: sizeA, Known: true},
		SizeB: similarity.Maybe[int]{Value: sizeB, Known: sizeB > 0},
	}
}

// emitItems gives the rows of a pair. shared has a place for each item of her set,
// and then for her padding.
func (r *receiving) emitItems(i, j int, set *record.Set, shared []bool) error {
	row := r.row(i, j)
	row.Score = sizesAlone(r.sizes(i, j))
	for place, isShared := range shared {
		switch {
		case !isShared:
			continue
		case place >= set.Len():
			return errMatchesPadding
		}
		row.Item = string(set.At(place))
		if err := r.emit(row); err != nil {
			return local(err)
		}
	}
	return nil
}
