// Package matchkey turns each row of a table of people into a key record, exactly as the
// matchkey command does. Two rows that share a key are likely to be one person, despite
// typing errors. docs/reference/matchkeys.md has the key file's format and the method.
package matchkey

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/roster"
	"github.com/espresso-psi/espresso/internal/match/suggest"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options say how to read a table. Only Columns is needed.
type Options struct {
	// Columns are each a name or a number from 1. One that has commas stands for
	// several, unless a column has that whole name.
	Columns []string
	// ID is the column that names each record. Without one, a record is called Name:ROW.
	ID string
	// Name is the table's, for records and for messages about its rows; "table" by default.
	Name string
	// Nulls are values that count as blank, beside the usual placeholders.
	Nulls []string

	// These are told from the content by default.
	Dates     string // the order within a date of digits: "dmy", "mdy" or "ymd"
	Sheet     string // of a workbook, by name or by number from 1
	Separator byte   // an ASCII character; a space stands for any run of blanks
	Quote     string // "double", "single" or "none"
	Encoding  string // such as "windows-1252"
	// For columns chosen by number, Header leaves out the table's first row, and
	// NoHeader takes every row.
	Header, NoHeader bool

	// The limits on one file: three in bytes, and one in layers of compression.
	MaxSize, MaxUnpacked, MaxLine int64
	MaxDepth                      int

	// Warn, if set, hears of each guess that is unsure and each row that cannot match,
	// from Read and from whatever is later given the table.
	Warn func(message string)
}

// A Table is the chosen columns of a file. Several tables that are passed together
// count as one, and must have the same columns in the same order.
type Table struct{ table roster.Table }

// Read reads CSV, TSV, XLSX, ODS, JSON or Parquet, which may be compressed.
func Read(r io.Reader, o Options) (*Table, error) {
	t := roster.Table{Name: cmp.Or(o.Name, "table"), HasID: o.ID != "", Order: cell.Order(o.Dates), Nulls: o.Nulls, Warn: o.Warn}
	if t.Warn == nil {
		t.Warn = func(string) {}
	}
	options, err := table.Settings{
		Sheet: o.Sheet, Quote: o.Quote, Encoding: o.Encoding, Separator: o.Separator, Header: o.Header, NoHeader: o.NoHeader,
	}.Options()
	switch {
	case err != nil:
		return nil, err
	case len(o.Columns) == 0:
		return nil, errors.New("no column is chosen")
	case t.Order != "" && !slices.Contains(cell.Orders[:], t.Order):
		return nil, fmt.Errorf("the order of dates %q is not dmy, mdy or ymd", o.Dates)
	case options.Encoding.IsBytes():
		return nil, errors.New(`the encoding "bytes" is not text, and match keys are made of text`)
	case min(o.MaxSize, o.MaxUnpacked, o.MaxLine, int64(o.MaxDepth)) < 0:
		return nil, errors.New("a limit is negative")
	}
	options.Columns = o.Columns
	if t.HasID {
		options.Columns = append(slices.Clone(o.Columns), o.ID)
	}
	file, err := container.Open(r, container.Limits{Size: o.MaxSize, Unpacked: o.MaxUnpacked, Piece: o.MaxLine, Depth: o.MaxDepth})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	if err := t.Read(file, options); err != nil {
		return nil, err
	}
	return &Table{t}, nil
}

// Keys are the definitions that both parties make their records by.
type Keys struct{ file *keyfile.File }

// ParseKeys reads the text of a key file. An error names the line.
func ParseKeys(text string) (*Keys, error) {
	f, err := keyfile.Parse(text)
	if err != nil {
		return nil, err
	}
	return &Keys{f}, nil
}

// String returns the text of the key file.
func (k *Keys) String() string { return k.file.String() }

// Columns returns the names that the key file gives the columns. A table must have
// as many, in that order, under any names.
func (k *Keys) Columns() []string { return k.file.Names() }

// Records returns a record for each row that has a key, in order. A key that over 20
// of the rows share is left out. All warnings come before it returns.
func (k *Keys) Records(tables ...*Table) (iter.Seq[record.Record], error) {
	r, err := newRoster(tables, k.file.Columns)
	if err != nil {
		return nil, err
	}
	return r.Records(k.file)
}

var errNoTable = errors.New("there is no table")

func newRoster(tables []*Table, columns []keyfile.Column) (*roster.Roster, error) {
	if len(tables) == 0 {
		return nil, errNoTable
	}
	var parts []*roster.Table
	for _, t := range tables {
		parts = append(parts, &t.table)
	}
	return roster.New(parts, columns)
}

// A Goal says what keys to suggest. The zero value has the command's defaults.
type Goal struct {
	// FalseLinks is the most that a stranger's chance of a link may be; 0.01 by default.
	// With less, more true links are missed.
	FalseLinks float64
	// Kinds has one for each column: "given", "surname", "name", "date", "sex", "phone",
	// "address" or "text". By default they are told from headings and values.
	Kinds []string
}

// Suggest chooses keys for the table of the party who answers. It also returns the share
// of strangers that they should link to one of its rows.
func Suggest(g Goal, tables ...*Table) (keys *Keys, falseLinks float64, err error) {
	g.FalseLinks = cmp.Or(g.FalseLinks, suggest.DefaultFalseLinks)
	if !(0 < g.FalseLinks && g.FalseLinks < 1) {
		return nil, 0, fmt.Errorf("%v is %v, and must be between 0 and 1", setting.FalseLinks, g.FalseLinks)
	}
	if len(tables) == 0 {
		return nil, 0, errNoTable
	}
	columns, err := tables[0].table.Describe(g.Kinds)
	if err != nil {
		return nil, 0, err
	}
	r, err := newRoster(tables, columns)
	if err != nil {
		return nil, 0, err
	}
	f, falseLinks, err := suggest.Keys(r, columns, g.FalseLinks)
	if err != nil {
		return nil, 0, err
	}
	return &Keys{f}, falseLinks, nil
}
