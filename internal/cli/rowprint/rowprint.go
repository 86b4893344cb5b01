// Package rowprint prints rows of named cells as a table, TSV, CSV, JSON or
// msgpack. It knows nothing of what they mean.
package rowprint

import (
	"bytes"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// holdBack is how much output waits for the run to succeed, so that a failed run
// seldom leaves rows that a script could take for the whole answer.
const holdBack = 4 << 20

const pageSize = 32 << 10

type kind uint8

const (
	absent kind = iota
	text
	integer
	number
	boolean
)

// A Cell is one value of a row. The zero value is an empty cell.
type Cell struct {
	kind   kind
	text   string
	number float64 // an integer or a boolean too
}

// Text returns a cell of text, which is empty for "".
func Text(s string) Cell {
	if s == "" {
		return Cell{}
	}
	return Cell{kind: text, text: s}
}

// Number returns a cell that holds a fraction.
func Number(v float64) Cell { return Cell{kind: number, number: v} }

// Integer returns a cell that holds a whole number.
func Integer(n int) Cell { return Cell{kind: integer, number: float64(n)} }

// Boolean returns a cell that holds true or false.
func Boolean(b bool) Cell {
	if b {
		return Cell{kind: boolean, number: 1}
	}
	return Cell{kind: boolean}
}

// Float returns the cell's number, with 1 for true, and whether it holds one.
func (c Cell) Float() (float64, bool) { return c.number, c.kind > text }

// Flags returns the flags that Open reads.
func Flags() []cli.Flag {
	return []cli.Flag{
		tool.OneOf(&cli.StringFlag{
			Name: "format", DefaultText: "tsv, or a table on a terminal",
			Usage: "how to print rows: `FORMAT` is tsv, csv, json or msgpack",
		}, "tsv", "csv", "json", "msgpack"),
		&cli.BoolFlag{Name: "no-header", Usage: "leave out the line of field names"},
		tool.OutputFlag(),
	}
}

// A Printer writes rows to stdout or to the file of -o.
type Printer struct {
	formatName string
	header     bool

	out       tool.Output
	format    format
	buffer    bytes.Buffer
	held      [][]byte
	heldBytes int
}

// Open opens the output. The caller must Discard it if Close is not reached.
func Open(c *cli.Context) (*Printer, error) {
	out, err := tool.OpenOutput(c)
	if err != nil {
		return nil, err
	}
	p := &Printer{formatName: c.String("format"), header: !c.Bool("no-header"), out: out}
	if p.formatName == "" && !out.IsTerminal() {
		p.formatName = "tsv"
	}
	return p, nil
}

// Start names the columns. It comes once, before any row.
func (p *Printer) Start(columns []string) {
	p.format = newFormat(p.formatName, &p.buffer, columns, p.header)
}

// Print takes a row, with a cell for each column.
func (p *Printer) Print(cells []Cell) error {
	p.format.row(cells)
	if p.buffer.Len() >= pageSize {
		p.turnPage()
	}
	if p.heldBytes >= holdBack {
		return p.release()
	}
	return nil
}

// turnPage moves the buffer's rows to the output that is held back. One buffer
// that grew to hold it all would be copied again and again.
func (p *Printer) turnPage() {
	p.held, p.heldBytes = append(p.held, bytes.Clone(p.buffer.Bytes())), p.heldBytes+p.buffer.Len()
	p.buffer.Reset()
}

func (p *Printer) release() error {
	for _, page := range p.held {
		if _, err := p.out.Write(page); err != nil {
			return err
		}
	}
	p.held, p.heldBytes = nil, 0
	return nil
}

// Close completes the output.
func (p *Printer) Close() error {
	if p.format != nil {
		p.format.end()
	}
	p.turnPage()
	if err := p.release(); err != nil {
		return err
	}
	return p.out.Commit()
}

// Discard abandons the output. After Close it does nothing.
func (p *Printer) Discard() { p.out.Discard() }
