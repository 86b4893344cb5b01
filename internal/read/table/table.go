// Package table reads the values of a list, or of chosen columns of a table in
// CSV, TSV, XLSX, ODS, JSON or Parquet.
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
	"slices"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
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

// A Quote says what encloses a cell that holds the separator.
type Quote string

// The choices of Quote.
const (
	GuessQuote  Quote = ""
	DoubleQuote Quote = "double"
	SingleQuote Quote = "single"
	NoQuote     Quote = "none"
)

// Options say what to read.
type Options struct {
	Columns []string // by name or by number from 1; none for a list
	// Commas makes "a,b" stand for two columns, where no column has that whole name.
	Commas bool
	// Derive, if set, then returns the columns to read in place of those, in a table that has the names for
	// which isName is true. Its last call counts.
	Derive func(columns []string, isName func(string) bool) []string
	// Whole emits all the cells of a row after its chosen ones, even if those are blank. Place has their headings.
	Whole bool
	// MarkUTC puts a Z after each time of day that Parquet says is in UTC.
	MarkUTC bool

	OrList    bool   // a plain list is read as one, though a column is chosen
	Lines     bool   // a list it is, whatever it looks like
	Separator byte   // 0 to detect it
	Sheet     string // by name or by number from 1
	Header    Header
	Quote     Quote
	Encoding  charset.Encoding
	Warn      func(string)
	Place     *Place // if not nil, it is kept up to date for each Emit
	// Except says that the values are to be left out of another file, for which the other options were chosen.
	Except bool
	Digits bool // only the digits of a value count, so a word is none
	// Heading, if set, hears of the header where a column is chosen by number, and with Except of every
	// row that may be a header or a title.
	Heading func(cells []string, chosen []int)

	rounding *roundingWatch
}

func (o Options) heading(r row, chosen []int) {
	if o.Heading != nil {
		o.Heading(r.texts(), slices.Clone(chosen))
	}
}

// An Emit takes the value of a line, or those of a row's chosen columns. They are
// valid only until it returns.
type Emit func(values [][]byte)

// ErrNoRows is the error for a file that has only blanks.
var ErrNoRows = errors.New("it has no rows")

// IsSeparator reports whether c can stand between cells.
func IsSeparator(c byte) bool {
	return c != 0 && c < utf8.RuneSelf && c != '"' && c != '\r' && c != '\n'
}

// headSize is how much text is looked at to settle its shape.
const headSize = 128 << 10

// Read emits each line or row of f.
func Read(f *container.File, o Options, emit Emit) error {
	rounding := &roundingWatch{warn: o.Warn, warned: o.Lines}
	o.rounding = rounding
	read := readFormat
	if o.Except {
		read = readExceptions
	}
	err := read(f, o, func(values [][]byte) {
		rounding.take(values)
		emit(values)
	})
	if err == nil {
		rounding.finish()
	}
	return err
}

func readFormat(f *container.File, o Options, emit Emit) error {
	switch f.Format {
	case container.Unknown:
		err := readText(f, o, emit)
		if errors.Is(err, charset.ErrBinary) {
			return fault.Unsupported(fault.WithHint(err,
				fault.Hint(err)+"; if a program can print it as CSV: --convert 'PROGRAM {}'"))
		}
		return err
	case container.Zip:
		archive, err := office.Load(f)
		if err != nil {
			return err
		}
		switch archive.Format {
		case office.XLSX:
			return readSheet(&workbook{archive: archive}, o, emit)
		case office.ODS:
			return readSheet(&spreadsheet{archive: archive}, o, emit)
		}
		return archive.Format.Refusal()
	case container.Parquet:
		return readParquet(f, o, emit)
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
	if o.Lines {
		return newLines(text, head, f.Limits.Piece).emit(emit)
	}
	if err := checkFormat(head); err != nil {
		return err
	}
	if isJSON(head) {
		return readJSON(text, head, f.Limits.Piece, o, emit)
	}
	all := newLines(text, head, f.Limits.Piece)
	d := detect(head, o)
	if len(o.Columns) == 0 || o.OrList && d.isList(o) {
		return readList(all, d, o, emit)
	}
	p := picker{Options: o, emit: emit, unit: "line", delimited: true, separator: d.separator}
	if d.doubt != "" {
		o.Warn(d.doubt)
	}
	if err := d.parser(all).each(p.take); err != nil {
		return err
	}
	return p.finish()
}

func readList(all *lines, d dialect, o Options, emit Emit) error {
	if err := d.checkList(o.Warn); err != nil {
		return err
	}
	if !o.Except {
		return all.emit(emit)
	}
	// A blank line is no row that lacks its value.
	return all.emit(func(line [][]byte) {
		if !blank(line[0]) {
			emit(line)
		}
	})
}

const chooseColumn = "choose one with --column NAME or --column NUMBER"

// needsColumn is the error for a table that was given as a list.
func needsColumn(what string, columns []string) error {
	return fault.WithHint(fmt.Errorf("it is %s, and no column was chosen; it has %s", what, list(columns)),
		chooseColumn+", or take each whole line of a text file with --lines")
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
