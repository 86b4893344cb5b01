// Package results filters the rows of a comparison and prints them.
package results

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/plot"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// holdBack is how much output waits for the run to succeed, so that a failed run
// seldom leaves rows that a script could take for the whole answer.
const holdBack = 4 << 20

const pageSize = 32 << 10

// Flags returns the flags that NewWriter reads.
func Flags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{Name: "threshold", Usage: "keep rows with jaccard at least `T`, or distance at most T; if none passes, the exit status is 1"},
		&cli.IntFlag{Name: "top", Action: tool.AtLeast("top", 1), Usage: "keep the best `N` rows for each a, the best first"},
		&cli.StringFlag{Name: "fields", Usage: "print only the fields in `LIST`, such as b,jaccard"},
		tool.OneOf(&cli.StringFlag{
			Name: "format", DefaultText: "tsv, or a table on a terminal",
			Usage: "how to print rows: `FORMAT` is tsv, csv, json or msgpack",
		}, "tsv", "csv", "json", "msgpack"),
		&cli.BoolFlag{Name: "no-header", Usage: "leave out the line of field names"},
		tool.OutputFlag(),
		&cli.StringFlag{Name: "plot", Usage: "also draw the rows in the SVG `FILE`: a heat map of many against many, or ranked bars for one against many"},
	}
}

// A Writer takes every row of a comparison, grouped by their first record.
type Writer struct {
	// Rule is the comparison's, and must be set before the first row.
	Rule similarity.Rule
	// Plot gathers the printed rows for --plot.
	Plot plot.Plot

	threshold  similarity.Maybe[float64]
	top        int
	formatName string
	header     bool
	columns    []field

	out       tool.Output
	plotFile  *atomicfile.File
	buffer    bytes.Buffer
	held      [][]byte
	heldBytes int
	format    format
	current   row // a field here saves an allocation for each row
	cells     []value
	best      []row // the current first record's candidates for --top
	passed    bool
}

// NewWriter checks the flags and opens the output. The caller must Discard it
// if Close is not reached.
func NewWriter(c *cli.Context) (w *Writer, err error) {
	w = &Writer{top: c.Int("top"), formatName: c.String("format"), header: !c.Bool("no-header")}
	w.threshold = similarity.Maybe[float64]{Value: c.Float64("threshold"), Known: c.IsSet("threshold")}
	if t := w.threshold.Value; !(t >= 0 && t <= 1) {
		return nil, tool.Usagef("--threshold %v: must be from 0 to 1", t)
	}
	if c.IsSet("fields") {
		if w.columns, err = parseFields(c.String("fields")); err != nil {
			return nil, err
		}
	}
	// This also saves a file of records from "--plot a.mp b.mp".
	if path := c.String("plot"); c.IsSet("plot") && !strings.EqualFold(filepath.Ext(path), ".svg") {
		return nil, tool.Usagef("--plot %s: the picture is SVG, so its name must end in .svg", path)
	}
	if w.out, err = tool.OpenOutput(c); err != nil {
		return nil, err
	}
	if w.formatName == "" && !w.out.IsTerminal() {
		w.formatName = "tsv"
	}
	if c.IsSet("plot") {
		if w.plotFile, err = atomicfile.Create(c.String("plot")); err != nil {
			w.out.Discard()
			return nil, err
		}
	}
	return w, nil
}

// Write takes the next row.
func (w *Writer) Write(next similarity.Row) error {
	w.current = next
	r := &w.current
	keep, err := w.applyThreshold(r)
	if err != nil {
		return err
	}
	if w.format == nil {
		if w.columns == nil {
			w.columns = defaultFields(r, w.Rule)
		}
		w.format = newFormat(w.formatName, &w.buffer, w.columns, w.header)
	}
	switch {
	case !keep:
		return nil
	case w.top == 0:
		w.print(r)
	default:
		if len(w.best) > 0 && w.best[0].IndexA != r.IndexA {
			w.printBest()
		}
		if w.best = append(w.best, *r); len(w.best)/2 > max(w.top, 64) {
			w.rank()
		}
	}
	if w.buffer.Len() >= pageSize {
		w.turnPage()
	}
	if w.heldBytes >= holdBack {
		return w.release()
	}
	return nil
}

// turnPage moves the buffer's rows to the output that is held back. One buffer
// that grew to hold it all would be copied again and again.
func (w *Writer) turnPage() {
	w.held, w.heldBytes = append(w.held, bytes.Clone(w.buffer.Bytes())), w.heldBytes+w.buffer.Len()
	w.buffer.Reset()
}

func (w *Writer) release() error {
	for _, page := range w.held {
		if _, err := w.out.Write(page); err != nil {
			return err
		}
	}
	w.held, w.heldBytes = nil, 0
	return nil
}

func (w *Writer) applyThreshold(r *row) (keep bool, err error) {
	switch t := w.threshold.Value; {
	case !w.threshold.Known:
		return true, nil
	case isVector(r):
		r.Match = similarity.Maybe[bool]{Value: r.Distance.Known && r.Distance.Value <= t, Known: true}
		return r.Match.Value, nil
	case r.Jaccard.Known:
		return r.Jaccard.Value >= t, nil
	}
	return false, fault.WithHint(errors.New("--threshold: Bob pads his sets, so there is no Jaccard index to compare with it"),
		"leave out --threshold, and filter on the intersection or a_in_b field")
}

// merit orders rows for --top: the greater, the more alike.
func merit(r *row) float64 {
	switch {
	case r.Jaccard.Known:
		return r.Jaccard.Value
	case r.Distance.Known:
		return -r.Distance.Value
	case r.AInB.Known:
		return r.AInB.Value
	}
	return math.Inf(-1)
}

func (w *Writer) rank() {
	slices.SortStableFunc(w.best, func(a, b row) int { return cmp.Compare(merit(&b), merit(&a)) })
	w.best = w.best[:min(w.top, len(w.best))]
}

func (w *Writer) printBest() {
	w.rank()
	for i := range w.best {
		w.print(&w.best[i])
	}
	w.best = w.best[:0]
}

func (w *Writer) print(r *row) {
	w.passed, w.cells = true, w.cells[:0]
	for _, f := range w.columns {
		w.cells = append(w.cells, f.get(r))
	}
	if w.format.row(w.cells); w.plotFile != nil {
		w.Plot.Add(*r)
	}
}

// Close completes the output. It returns the status for no match if a threshold
// kept out every row.
func (w *Writer) Close() error {
	defer w.Discard()
	if w.printBest(); w.format != nil {
		w.format.end()
	}
	if w.plotFile != nil {
		if err := w.Plot.WriteSVG(w.plotFile); err != nil {
			return err
		}
		if err := w.plotFile.Commit(); err != nil {
			return err
		}
	}
	w.turnPage()
	if err := w.release(); err != nil {
		return err
	}
	if err := w.out.Commit(); err != nil {
		return err
	}
	if w.threshold.Known && !w.passed {
		return tool.NoMatch
	}
	return nil
}

// Discard abandons the output. After Close it does nothing.
func (w *Writer) Discard() {
	if w.out.Discard(); w.plotFile != nil {
		w.plotFile.Discard()
	}
}
