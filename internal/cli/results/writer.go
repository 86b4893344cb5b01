// Package results selects among the rows of a comparison, and prints and draws them.
//
// A command declares [Flags], and then:
//
//	out, err := results.NewWriter(c) // checks the flags, opens the output
//	defer out.Discard()
//	err = out.ExpectItems()          // only if the rows will be shared items
//	err = out.Expect(rule)           // before the query, so that a bad flag does not spend one
//	err = out.ExpectJoin(rule)       // in its place, for a join
//	out.AddPairs(n)                  // once for each Bob
//	err = out.Write(row)             // for every row, grouped by their first record
//	return out.Close()               // warns of chance matches; tool.NoMatch if nothing passed
//
// [Writer.SketchHint] has advice for a comparison that will be slow.
package results

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/cli/plot"
	"github.com/espresso-psi/espresso/internal/cli/rowprint"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Flags returns the flags that NewWriter reads.
func Flags() []cli.Flag {
	return slices.Concat(selectionFlags(), []cli.Flag{
		&cli.StringFlag{Name: "fields", Usage: "print only the fields in `LIST`, such as b,jaccard"},
	}, rowprint.Flags(), []cli.Flag{
		&cli.StringFlag{
			Name: "plot",
			Usage: "also draw the rows in the SVG `FILE`: " +
				"a heat map of many against many, or ranked bars for one against many",
		},
	})
}

// A Writer takes every row of a comparison. Only AddPairs and SketchHint are safe
// for concurrent use.
type Writer struct {
	selection selection
	chosen    []field // by --fields
	printer   *rowprint.Printer
	plot      plot.Plot
	plotFile  *atomicfile.File

	rule    similarity.Rule
	items   *itemPairs // or nil
	pairs   atomic.Int64
	noise   noisyPairs
	lone    int   // rows that were kept on the strength of one band
	refused error // by Expect

	started bool
	columns []field
	current row // a field here saves an allocation for each row
	cells   []cell
	kept    bool
}

// NewWriter checks the flags and opens the output. The caller must Discard it
// if Close is not reached.
func NewWriter(c *cli.Context) (w *Writer, err error) {
	w = &Writer{}
	if w.selection, err = newSelection(c); err != nil {
		return nil, err
	}
	if c.IsSet("fields") {
		if w.chosen, err = parseFields(c.String("fields")); err != nil {
			return nil, err
		}
	}
	// This also saves a file of records from "--plot a.mp b.mp".
	if path := c.String("plot"); c.IsSet("plot") && !strings.EqualFold(filepath.Ext(path), ".svg") {
		return nil, tool.Usagef("--plot %s: the picture is SVG, so its name must end in .svg", path)
	}
	if w.printer, err = rowprint.Open(c); err != nil {
		return nil, err
	}
	if c.IsSet("plot") {
		if w.plotFile, err = atomicfile.Create(c.String("plot")); err != nil {
			w.printer.Discard()
			return nil, err
		}
	}
	return w, nil
}

// Expect gives the comparison's rule, before the first row. It reports a flag that
// cannot apply under it; Write and Close then return the same error.
func (w *Writer) Expect(rule similarity.Rule) error {
	w.rule = rule
	w.refused = cmp.Or(w.refused, w.selection.checkRule(rule))
	return w.refused
}

// ExpectJoin is Expect for a join. If no row comes, the header is still printed and
// Close returns tool.NoMatch.
func (w *Writer) ExpectJoin(rule similarity.Rule) error {
	s, r := &w.selection, joinRow(rule)
	s.join = true
	if s.by == "" && !r.Jaccard.Known {
		s.by = "intersection"
	}
	if err := w.Expect(rule); err != nil {
		return err
	}
	w.refused = s.chooseMeasure(r, rule)
	return w.refused
}

// joinRow returns a row like those of a join in the clear.
func joinRow(rule similarity.Rule) *row {
	sizeB := 1
	if joinkey.Positions(rule.Form.Recipe) > 0 {
		sizeB = 0
	}
	return &row{Score: rule.Joined([]int{0}, 1, sizeB)}
}

// AddPairs adds to the number of pairs compared, by which chance matches are judged.
func (w *Writer) AddPairs(n int) { w.pairs.Add(int64(n)) }

// Within says that the rows are the pairs of one collection, and reports whether each
// is needed both ways round: every record has its own best, and a share has a direction.
func (w *Writer) Within() (bothWays bool) {
	directed := strings.Contains(w.selection.by, "_in_")
	w.plot.Within = !directed
	if single := w.selection.single; single != nil {
		single.within = true
	}
	return directed || w.selection.top > 0
}

// Threshold returns the field that --threshold goes by in rows of sets and sketches,
// and its value, which is 0 if it was not given.
func (w *Writer) Threshold() (field string, least float64) {
	return cmp.Or(w.selection.by, "jaccard"), w.selection.threshold.Value
}

// Write takes the next row.
func (w *Writer) Write(r similarity.Row) error {
	w.current = r
	if isItem(&w.current) && w.items == nil {
		_ = w.ExpectItems() // it sets refused
	}
	if w.items != nil {
		return w.writeItem(&w.current)
	}
	w.noise.add(&w.current)
	if !w.started {
		if err := w.start(&w.current); err != nil {
			return err
		}
	}
	return w.selection.add(&w.current, w.pass)
}

// start settles what depends on the kind of answer, which is Bob's to choose.
func (w *Writer) start(first *row) error {
	if err := cmp.Or(w.refused, w.selection.chooseMeasure(first, w.rule)); err != nil {
		return err
	}
	w.columns = w.chosen
	if w.columns == nil {
		w.columns = defaultFields(first, w.rule)
		if w.selection.single != nil && !slices.Contains(namesOf(w.columns), "note") {
			w.columns = append(w.columns, fieldNamed("note"))
		}
	}
	w.warnOfScoreFields(first)
	w.started, w.plot.Measure = true, w.selection.measure.forPlot()
	w.printer.Start(namesOf(w.columns))
	return nil
}

// warnOfScoreFields explains columns that stay empty because rows like r have no score.
func (w *Writer) warnOfScoreFields(r *row) {
	what := "a yes/no row has only a, b, method and match"
	if isItem(r) {
		what = "a row of --items has only a, b and item"
	} else if r.Method != similarity.YesNo {
		return
	}
	empty := slices.DeleteFunc(slices.Clone(w.columns), func(f field) bool { return canHave(f, r, w.rule) })
	if len(empty) > 0 {
		tool.Warn(fmt.Sprintf("--fields: %s, so nothing is printed for %s", what, strings.Join(namesOf(empty), ", ")))
	}
}

// pass takes a row that has got past --threshold, --matches and --top.
func (w *Writer) pass(r *row) error {
	s := &w.selection
	if s.single == nil {
		return w.keep(r, false)
	}
	if merit := s.merit(r); s.isAlike(r, merit) {
		s.single.add(r, merit)
	}
	return nil
}

func (w *Writer) keep(r *row, tied bool) error {
	w.kept, w.cells = true, w.cells[:0]
	for _, f := range w.columns {
		c := f.get(r)
		if tied && f.name == "note" {
			c = rowprint.Text("tie")
		}
		w.cells = append(w.cells, c)
	}
	if r.Method == similarity.Join && r.Intersection.Value == 1 {
		w.lone++
	}
	if w.plotFile != nil {
		w.plot.Add(*r)
	}
	return w.printer.Print(w.cells)
}

// Close completes the output. It returns tool.NoMatch if --threshold or --matches
// kept out every row, or if no item or key is shared.
func (w *Writer) Close() error {
	defer w.Discard()
	if err := cmp.Or(w.refused, w.flush()); err != nil {
		return err
	}
	if err := w.commitPlot(); err != nil {
		return err
	}
	if err := w.printer.Close(); err != nil {
		return err
	}
	for _, warning := range append(w.selection.warnings(), w.chanceWarning()) {
		if warning != "" {
			tool.Warn(warning)
		}
	}
	if !w.kept && (w.items != nil || w.selection.filters() || w.selection.single != nil) {
		return tool.NoMatch
	}
	return nil
}

// flush prints the rows that are still held, or a header where none has come.
func (w *Writer) flush() error {
	switch {
	case w.started && w.items != nil:
		return w.flushItems()
	case w.started:
	case w.items != nil:
		return w.start(&row{})
	case w.selection.join:
		return w.start(joinRow(w.rule))
	}
	if err := w.selection.flush(w.pass); err != nil || w.selection.single == nil {
		return err
	}
	return w.selection.single.choose(w.keep)
}

func (w *Writer) commitPlot() error {
	if w.plotFile == nil {
		return nil
	}
	if err := w.plot.WriteSVG(w.plotFile); err != nil {
		return err
	}
	return w.plotFile.Commit()
}

// Discard abandons the output. After Close it does nothing.
func (w *Writer) Discard() {
	w.printer.Discard()
	if w.plotFile != nil {
		w.plotFile.Discard()
	}
}
