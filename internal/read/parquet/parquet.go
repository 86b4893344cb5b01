// Package parquet reads chosen columns of a Parquet file as text.
//
// The footer and the page headers are decoded by parquet-go's format and thrift
// packages. Its top package is not linked, since its initialisers would slow every
// run. Nor are its value decoders, which trust each count and width in a page, and hold
// it whole: those here give one value at a time, so that the limits on unpacking hold.
package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go/format"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
)

const (
	magic       = "PAR1"
	lockedMagic = "PARE"
	trailerSize = 8 // the footer's length, and the magic
	maxDepth    = 64
)

// A File is an open Parquet table.
type File struct {
	Columns []Column
	Warn    func(string) // hears that the rows will take much memory

	source *container.File
	data   *io.SectionReader
	meta   footer
	leaves int
	cost   cost
}

// A Column is a field of the table. One within a group is named OUTER.INNER.
type Column struct {
	Name string
	List bool // it holds a list or a map, and cannot be read
	// ExactBelow is, for a column of floats, the bound below which they hold every whole number.
	ExactBelow float64

	leaf    int    // its place among a row group's chunks
	defined uint64 // the definition level of a value that is not null
	element *format.SchemaElement
}

var exactBelow = map[format.Type]float64{format.Float: 1 << 24, format.Double: 1 << 53}

var errLocked = fault.WithHint(errors.New("it is an encrypted Parquet table"), "save a copy that is not encrypted")

func damaged(err error) error {
	if fault.Hint(err) != "" {
		return err
	}
	return fault.WithHint(fault.Damagedf("it is a Parquet table, but damaged or cut off: %w", err),
		"copy or download the file again")
}

func unsupported(what string) error {
	return fault.Unsupported(fault.WithHint(fmt.Errorf("it is a Parquet table with %s, which this tool does not read", what),
		"export it as CSV, or if a program can print it so: --convert 'PROGRAM {}'"))
}

// Open reads the footer.
func Open(source *container.File) (*File, error) {
	data, err := source.Whole()
	if err != nil {
		return nil, err
	}
	f := &File{Warn: func(string) {}, source: source, data: data, cost: cost{source: source}}
	if err := f.readFooter(); err != nil {
		return nil, damaged(err)
	}
	return f, nil
}

func (f *File) readFooter() error {
	end := f.data.Size() - trailerSize
	trailer, err := f.read(nil, end, trailerSize)
	switch {
	case err == nil && string(trailer[4:]) == lockedMagic:
		return errLocked
	case err != nil || string(trailer[4:]) != magic:
		return errors.New("its footer is missing")
	}
	size := int64(binary.LittleEndian.Uint32(trailer))
	stored, err := f.read(nil, end-size, size)
	if err != nil {
		return err
	}
	if _, err := decodeStruct(stored, &f.meta, f.cost.spend); err != nil {
		return fmt.Errorf("its footer: %w", err)
	}
	if len(f.meta.Schema) == 0 {
		return errors.New("it has no schema")
	}
	_, err = f.addChildren(f.meta.Schema, Column{}, 0)
	return err
}

// addChildren adds the columns under the group that schema starts with, whose path
// so far is in group. It returns the elements that follow that group.
func (f *File) addChildren(schema []format.SchemaElement, group Column, depth int) ([]format.SchemaElement, error) {
	children, rest := schema[0].NumChildren.V, schema[1:]
	for range children {
		if len(rest) == 0 || depth == maxDepth {
			return nil, errors.New("its schema is not a tree")
		}
		c := Column{Name: rest[0].Name, List: group.List, leaf: f.leaves, defined: group.defined, element: &rest[0]}
		if depth > 0 {
			c.Name = group.Name + "." + c.Name
		}
		err := f.cost.spend(int64(len(c.Name)))
		if err != nil {
			return nil, err
		}
		repetition := c.element.RepetitionType.V
		switch {
		case repetition == format.Optional:
			c.defined++
		case repetition == format.Repeated && !c.List:
			if depth > 0 && children == 1 { // the group only wraps the list
				c.Name = group.Name
			}
			c.List = true
			f.Columns = append(f.Columns, c)
		}
		if c.element.NumChildren.V > 0 || !c.element.Type.Valid {
			if rest, err = f.addChildren(rest, c, depth+1); err != nil {
				return nil, err
			}
			continue
		}
		c.ExactBelow = exactBelow[c.element.Type.V]
		if !c.List {
			f.Columns = append(f.Columns, c)
		}
		f.leaves++
		rest = rest[1:]
	}
	return rest, nil
}

// read returns size bytes of the file, in buffer if they fit.
func (f *File) read(buffer []byte, at, size int64) ([]byte, error) {
	if at < 0 || size < 0 || size > f.data.Size()-at {
		return nil, errors.New("a part lies outside the file")
	}
	buffer = resize(buffer, int(size))
	_, err := io.ReadFull(io.NewSectionReader(f.data, at, size), buffer)
	return buffer, err
}

func resize(buffer []byte, size int) []byte {
	if size > cap(buffer) {
		return make([]byte, size)
	}
	return buffer[:size]
}

// Each visits the rows, with a value for each of the columns, of which none may be
// a List. A null is empty. The values are valid only until the visit returns.
func (f *File) Each(columns []Column, visit func(values [][]byte) error) error {
	if f.source.Limits.Unpacked == 0 { // or else every byte counts as it comes
		allowed := f.source.MostUnpacked()
		if err := f.survey(columns, allowed, max(allowed, mostDifferent)); err != nil {
			return err
		}
	}
	return f.each(columns, visit)
}

func (f *File) each(columns []Column, visit func(values [][]byte) error) error {
	chunks, values := make([]chunk, len(columns)), make([][]byte, len(columns))
	for _, group := range f.meta.RowGroups {
		if len(group.Columns) != f.leaves || group.NumRows < 0 {
			return damaged(errors.New("a row group does not fit the schema"))
		}
		if err := f.cost.admit(group.NumRows); err != nil {
			return err
		}
		for i, c := range columns {
			if err := chunks[i].open(f, c, &group.Columns[c.leaf], group.NumRows); err != nil {
				return damaged(err)
			}
		}
		for range group.NumRows {
			if err := f.readRow(chunks, values); err != nil {
				return damaged(err)
			}
			if err := visit(values); err != nil {
				return err
			}
		}
		if slices.ContainsFunc(chunks, func(c chunk) bool { return c.left > 0 }) {
			return damaged(errors.New("a column has more values than the table has rows"))
		}
	}
	return nil
}

func (f *File) readRow(chunks []chunk, values [][]byte) (err error) {
	for i := range chunks {
		if values[i], err = chunks[i].next(); err != nil {
			return err
		}
	}
	return f.cost.spendRow(values)
}
