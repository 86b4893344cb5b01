package results

import (
	"cmp"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// itemPairs hold the shared items of the current first record, until its pairs can be chosen among.
type itemPairs struct {
	pairs []row // the first row of each
	items map[member][]string
}

// ExpectItems says that each row will be a shared item. If none comes, the header is
// still printed and Close returns tool.NoMatch. Its error is like Expect's.
func (w *Writer) ExpectItems() error {
	w.items = &itemPairs{items: map[member][]string{}}
	s := &w.selection
	switch {
	case s.matches || s.single != nil || w.plotFile != nil:
		w.refused = tool.Usagef("--items: its rows have no score, so --matches, --one-to-one and --plot do not apply")
	case s.by == "" && s.threshold.Value != math.Trunc(s.threshold.Value):
		w.refused = fault.WithHint(fmt.Errorf("--threshold %v: with --items it is a number of shared items", s.threshold.Value),
			"give a whole number, or for a share add --by jaccard or --by a_in_b")
	}
	s.by = cmp.Or(s.by, "intersection")
	return w.refused
}

func (w *Writer) writeItem(r *row) error {
	pair := *r
	r.Score = similarity.Score{}
	if !w.started {
		if err := w.start(r); err != nil {
			return err
		}
	}
	r.Item = recipe.Spell(w.rule.Form.Recipe, r.Item)
	if w.selection.join {
		r.Item = recipe.Columns(w.rule.Form.Recipe, r.Item)
	}
	if !w.selection.threshold.Known && w.selection.top == 0 {
		return w.keep(r, false)
	}
	held, b := w.items, member{index: r.IndexB, name: r.B}
	if len(held.pairs) > 0 && held.pairs[0].IndexA != r.IndexA {
		if err := w.flushItems(); err != nil {
			return err
		}
	}
	if held.items[b] == nil {
		held.pairs = append(held.pairs, pair)
	}
	held.items[b] = append(held.items[b], r.Item)
	return nil
}

// flushItems prints all the items of each pair that would have had a row without them.
func (w *Writer) flushItems() error {
	held := w.items
	itemsOf := func(pair *row) []string { return held.items[member{index: pair.IndexB, name: pair.B}] }
	keep := func(pair *row) error {
		r := &row{A: pair.A, B: pair.B}
		for _, r.Item = range itemsOf(pair) {
			if err := w.keep(r, false); err != nil {
				return err
			}
		}
		return nil
	}
	for _, pair := range held.pairs {
		pair.Score = w.scoreItems(len(itemsOf(&pair)), pair.SizeA.Value, pair.SizeB.Value)
		if err := w.selection.chooseMeasure(&pair, w.rule); err != nil { // Bob may hide his sizes
			return err
		}
		if err := w.selection.add(&pair, keep); err != nil {
			return err
		}
	}
	err := w.selection.flush(keep)
	held.pairs = held.pairs[:0]
	clear(held.items)
	return err
}

func (w *Writer) scoreItems(shared, sizeA, sizeB int) similarity.Score {
	if w.selection.join {
		return w.rule.Joined(make([]int, shared), sizeA, sizeB)
	}
	return w.rule.Sets(shared, sizeA, sizeB)
}
