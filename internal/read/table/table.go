// Package table reads the values of a list, or of chosen columns of a table in
// CSV, TSV, XLSX or JSON Lines.
//
// A table has a shape that nothing in it states: its separator, its header, the
// titles above that. Each is settled from the first rows, and where those leave
// doubt the user is told.
package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
	"github.com/espresso-psi/espresso/internal/read/office"
)

// A Header says whether a table's first row names its columns.
type Header int

// The choices of Header.
const (
	GuessHeader Header = iota
	HasHeader
	NoHeader
)

// Options say what to read.
type Options struct {
	Columns []string // by name or by number from 1; none for a list
	// Commas makes "a,b" stand for two columns, where no column has that whole name.
	Commas    bool
	Lines     bool   // a list it is, whatever it looks like
	Separator byte   // 0 to detect it
	Sheet     string // by name or by number from 1
	Header    Header
	Encoding  charset.Encoding
	Warn      func(string)
}

// An Emit takes the value of a line, or those of a row's chosen columns. They are
// valid only until it returns.
type Emit func(values [][]byte)

// headSize is how much text is looked at to settle its shape.
const headSize = 128 << 10

// Read emits each line or row of f.
func Read(f *container.File, o Options, emit Emit) error {
	switch f.Format {
	case container.Unknown:
		return readText(f, o, emit)
	case container.Zip:
		archive, err := office.Load(f)
		if err != nil {
			return err
		}
		if archive.Format != office.XLSX {
			return archive.Format.Refusal()
		}
		return readWorkbook(archive, o, emit)
	}
	return f.Refusal()
}

func readText(f *container.File, o Options, emit Emit) error {
	decoded, err := charset.NewReader(f, charset.Options{Encoding: o.Encoding, Warn: o.Warn})
	if err != nil {
		return err
	}
	text := bufio.NewReaderSize(decoded, headSize)
	head, err := text.Peek(headSize)
	if err == nil {
		head = head[:bytes.LastIndexAny(head, "\r\n")+1]
		if len(head) == 0 {
			head, _ = text.Peek(headSize)
		}
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	head = bytes.Clone(head)
	all := newLines(text, head, f.Limits.Piece)
	if o.Lines {
		return all.emit(emit)
	}
	switch format := markup.Identify(head[:min(len(head), 4096)]); {
	case format != container.Unknown:
		return fault.WithHint(fmt.Errorf("it is %s, not a list or a table", format.Name), format.Hint+"; --lines takes each line as it stands")
	case isJSON(head):
		return readJSON(all, o, emit)
	}
	d := detect(head, o)
	if len(o.Columns) == 0 {
		if err := d.checkList(o.Warn); err != nil {
			return err
		}
		return all.emit(emit)
	}
	p := picker{Options: o, emit: emit, unit: "line", delimited: true}
	if d.doubt != "" {
		o.Warn(d.doubt)
	}
	if err := d.parser(all).each(p.take); err != nil {
		return err
	}
	return p.finish()
}

// needsColumn is the error for a table that was given as a list.
func needsColumn(what string, columns []string) error {
	return fault.WithHint(fmt.Errorf("it is %s, and no column was chosen; it has %s", what, list(columns)),
		"choose one with --column NAME or --column NUMBER, or take each whole line of a text file with --lines")
}

// list words names for a message.
func list(names []string) string {
	const most = 40
	var b bytes.Buffer
	for i, name := range names[:min(len(names), most)] {
		if i > 0 {
			b.WriteString(", ")
		}
		fmt.Fprintf(&b, "%.60q", name)
	}
	if len(names) > most {
		fmt.Fprintf(&b, " and %d more", len(names)-most)
	}
	if len(names) == 0 {
		return "none"
	}
	return b.String()
}
