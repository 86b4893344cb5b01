package results

import (
	"cmp"
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// itemPairs hold the shared items of the current first record, until its pairs can be chosen among.
type itemPairs struct {
	hers  []record.Record // or nil, if they are not at hand
	pairs []row           // with no item
	items map[member][]string
}

// ExpectItems says that each row will be a shared item of one of the records, which may be
// nil. If none comes, the header is still printed and Close returns tool.NoMatch. Its
// error is like Expect's.
func (w *Writer) ExpectItems(hers []record.Record) error {
	w.items = &itemPairs{hers: hers, items: map[member][]string{}}
	s := &w.selection
	switch {
	case s.matches || s.single != nil || w.plotFile != nil:
		w.refused = tool.Usagef("--items: its rows have no score, so --matches, --one-to-one and --plot do not apply")
	case s.by == "" && s.threshold.Value != math.Trunc(s.threshold.Value):
		w.refused = fault.WithHint(fmt.Errorf("--threshold %v: with --items it is a number of shared items", s.threshold.Value),
			"give a whole number, or for a share of your items add --by a_in_b")
	case s.by == "a_in_b" && hers == nil:
		w.refused = tool.Usagef("--by a_in_b: with --items and --finish, pairs are chosen only by intersection")
	case s.by != "" && s.by != "intersection" && s.by != "a_in_b":
		w.refused = tool.Usagef("--by %s: with --items, pairs are chosen by intersection or a_in_b", s.by)
	}
	s.by = cmp.Or(s.by, "intersection")
	s.measure = newMeasure(s.by, false)
	return w.refused
}

func (w *Writer) writeItem(r *row) error {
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
		held.pairs = append(held.pairs, row{A: r.A, B: r.B, IndexA: r.IndexA, IndexB: r.IndexB})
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
		pair.Score = w.scoreItems(len(itemsOf(&pair)), pair.IndexA)
		if err := w.selection.add(&pair, keep); err != nil {
			return err
		}
	}
	err := w.selection.flush(keep)
	held.pairs = held.pairs[:0]
	clear(held.items)
	return err
}

func (w *Writer) scoreItems(shared, indexA int) similarity.Score {
	sizeA := shared
	if w.items.hers != nil {
		sizeA = w.items.hers[indexA].Size()
	}
	if w.selection.join {
		return w.rule.Joined(make([]int, shared), sizeA, 0)
	}
	return w.rule.Sets(shared, sizeA, 0)
}
