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
	"strings"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/match/cell"
	"github.com/espresso-psi/espresso/internal/match/keyfile"
	"github.com/espresso-psi/espresso/internal/match/rarity"
	"github.com/espresso-psi/espresso/internal/match/roster"
	"github.com/espresso-psi/espresso/internal/match/suggest"
	"github.com/espresso-psi/espresso/internal/match/verdict"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/table"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options say how to read a table. Only Columns is needed.
type Options struct {
	// Columns are each a name or a number from 1. One that has commas stands for
	// several. "a+b+c" is several as one, "first(c)" and "last(c)" are words of one, and
	// "-" is one that the table lacks. A column that has the whole name wins over these.
	Columns []string
	// ID is the column that names each record. Without one, a record is called Name:ROW.
	ID string
	// Name is the table's, for records and for messages about its rows; "table" by default.
	Name string
	// Nulls are values that count as blank, beside the usual placeholders.
	Nulls []string
	// Except, if not nil, has the ids of rows to leave out. Of tables that are passed
	// together, the first one's counts for all.
	Except []string
	// Whole keeps the other columns too, for WriteLinks.
	Whole bool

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
	// Note, if set, hears in the same way of what was found and done.
	Note func(message string)
}

// A Table is the chosen columns of a file. Several tables that are passed together
// count as one, and must have the same columns in the same order.
type Table struct{ table roster.Table }

// Read reads CSV, TSV, XLSX, ODS, JSON or Parquet, which may be compressed.
func Read(r io.Reader, o Options) (*Table, error) {
	t := roster.Table{
		Name: cmp.Or(o.Name, "table"), HasID: o.ID != "", Order: cell.Order(o.Dates), Nulls: o.Nulls,
		Except: o.Except, Whole: o.Whole, Warn: orSilent(o.Warn), Note: orSilent(o.Note),
	}
	options, err := table.Settings{
		Sheet: o.Sheet, Quote: o.Quote, Encoding: o.Encoding, Separator: o.Separator, Header: o.Header, NoHeader: o.NoHeader,
	}.Options()
	switch {
	case err != nil:
		return nil, err
	case len(o.Columns) == 0:
		return nil, errors.New("no column is chosen")
	case strings.Trim(strings.Join(o.Columns, ""), "-+, ") == "" && len(strings.Join(o.Columns, "")) > 1:
		return nil, errors.New("every column is chosen as one that the table lacks")
	case o.Except != nil && o.ID == "":
		return nil, fmt.Errorf("%v needs %v", setting.Except, setting.ID)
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

func orSilent(hear func(string)) func(string) {
	if hear == nil {
		return func(string) {}
	}
	return hear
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
	r, err := newRoster(tables, k.file)
	if err != nil {
		return nil, err
	}
	return r.Records(k.file, nil)
}

// Guarded is Records for the party who answers. It also leaves out each key for which the estimated
// chance that one blind guess hits it is above limit.
func (k *Keys) Guarded(limit float64, tables ...*Table) (iter.Seq[record.Record], error) {
	if !(0 < limit && limit < 1) {
		return nil, fmt.Errorf("the limit of %v is %v, and must be between 0 and 1", setting.Guard, limit)
	}
	r, err := newRoster(tables, k.file)
	if err != nil {
		return nil, err
	}
	return r.Records(k.file, rarity.Guard(r, k.file, limit))
}

// WriteLinks reads the rows of a join of the tables' records, as JSON objects with the fields a, b
// and keys. It writes the tables as CSV, with the further columns link, verdict and reason. They
// must have been read with Options.Whole.
func (k *Keys) WriteLinks(w io.Writer, links io.Reader, tables ...*Table) error {
	r, err := newRoster(tables, k.file)
	if err != nil {
		return err
	}
	return verdict.Write(w, links, r, k.file)
}

var errNoTable = errors.New("there is no table")

func newRoster(tables []*Table, f *keyfile.File) (*roster.Roster, error) {
	if len(tables) == 0 {
		return nil, errNoTable
	}
	var parts []*roster.Table
	for _, t := range tables {
		parts = append(parts, &t.table)
	}
	return roster.New(parts, f)
}

// A Goal says what keys to suggest. The zero value has the command's defaults.
type Goal struct {
	// FalseLinks is the most that a stranger's chance of a link may be. With less, more true
	// links are missed. By default it is 0.01, and twins and namesakes may add to that.
	FalseLinks float64
	// Kinds has one for each column: "given", "surname", "name", "date", "sex", "phone",
	// "address", "email", "id" or "text". By default they are told from headings and values.
	Kinds []string
}

// Suggest chooses keys for the table of the party who answers. It also returns the share
// of strangers that they should link to one of its rows.
func Suggest(g Goal, tables ...*Table) (keys *Keys, falseLinks float64, err error) {
	if !(0 <= g.FalseLinks && g.FalseLinks < 1) {
		return nil, 0, fmt.Errorf("%v is %v, and must be between 0 and 1", setting.FalseLinks, g.FalseLinks)
	}
	if len(tables) == 0 {
		return nil, 0, errNoTable
	}
	columns, err := tables[0].table.Describe(g.Kinds)
	if err != nil {
		return nil, 0, err
	}
	r, err := newRoster(tables, &keyfile.File{Version: keyfile.Newest, Columns: columns})
	if err != nil {
		return nil, 0, err
	}
	f, falseLinks, err := suggest.Keys(r, columns, g.FalseLinks)
	if err != nil {
		return nil, 0, err
	}
	return &Keys{f}, falseLinks, nil
}
