// Package container opens a user's file: it takes off any layers of compression,
// tells from the content what lies inside, and keeps all that within limits.
package container

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"
)

// headSize is how much of a file is looked at to tell its format.
const headSize = 4096

// ErrEmpty is the error for a file with no content.
var ErrEmpty = errors.New("it is empty")

// A File is the content of an input, without its compression. It is read once:
// as a stream, or through Whole.
type File struct {
	*bufio.Reader
	Format Format
	Limits Limits // with its defaults filled in, but for Unpacked

	stored   *meter
	inPlace  *io.SectionReader // the content, if it lies uncompressed in a regular file
	maxHeld  int64
	depth    int     // layers of compression and archives around the content
	unpacked int64   // the most that has been passed to checkUnpacked
	archive  *budget // of the outermost archive, if the file came out of one
	closers  []func()
}

// Open reads the start of r. The caller must Close the File, which leaves r open.
// If r is a File already, or embeds one, it goes on under the limits that it has.
func Open(r io.Reader, limits Limits) (*File, error) {
	if opened, ok := r.(interface{ borrow() *File }); ok {
		return opened.borrow(), nil
	}
	f := newFile(r, limits)
	if f.inPlace != nil {
		if err := f.Limits.checkSize(f.inPlace.Size()); err != nil {
			return nil, err
		}
	}
	return f.peeled(f.stored)
}

// OpenConverted is Open for what a converter makes of a file of so many bytes. That
// is held to the limit on unpacking.
func OpenConverted(r io.Reader, original int64, limits Limits) (*File, error) {
	return Open(&meter{r: r, check: func(n int64) error {
		if limit := limits.unpackedFrom(original); n > limit {
			return Exceeded("its output is larger than", limit, "max-unpacked")
		}
		return nil
	}}, limits)
}

func newFile(r io.Reader, limits Limits) *File {
	f := &File{maxHeld: cmp.Or(limits.Size, defaultHeld), inPlace: section(r)}
	f.Limits = Limits{
		Size:     cmp.Or(limits.Size, DefaultSize),
		Unpacked: limits.Unpacked,
		Depth:    cmp.Or(limits.Depth, DefaultDepth),
		Piece:    cmp.Or(limits.Piece, DefaultPiece),
	}
	f.stored = &meter{r: r, check: f.Limits.checkSize}
	return f
}

// borrow returns a File on the same content, whose Close leaves f open.
func (f *File) borrow() *File {
	borrowed := *f
	borrowed.closers = nil
	return &borrowed
}

// peeled returns f with its compression taken off, or closes it.
func (f *File) peeled(layer io.Reader) (*File, error) {
	if err := f.peel(layer); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// section returns what is left to read of r, if r is a regular file.
func section(r io.Reader) *io.SectionReader {
	file, ok := r.(*os.File)
	if !ok {
		return nil
	}
	info, statErr := file.Stat()
	at, seekErr := file.Seek(0, io.SeekCurrent)
	if statErr != nil || seekErr != nil || !info.Mode().IsRegular() {
		return nil
	}
	return io.NewSectionReader(file, at, info.Size()-at)
}

func (f *File) peel(layer io.Reader) error {
	for ; ; f.depth++ {
		f.Reader = bufio.NewReaderSize(layer, 32<<10)
		head, err := f.Peek(headSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(head) == 0 {
			return ErrEmpty
		}
		open := decompressor(head)
		if open == nil {
			f.Format = identify(head)
			return nil
		}
		if err := f.checkDepth(); err != nil {
			return err
		}
		inner, err := open(f)
		if err != nil {
			return err
		}
		f.inPlace = nil
		layer = &meter{r: inner, check: func(n int64) error { return f.checkUnpacked(n, f.stored.n) }}
	}
}

// Whole returns all of the content, for a format that needs random access. Only
// what was piped in or compressed is copied into memory.
func (f *File) Whole() (*io.SectionReader, error) {
	if f.inPlace != nil {
		return f.inPlace, nil
	}
	data, err := io.ReadAll(io.LimitReader(f, f.maxHeld+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > f.maxHeld {
		return nil, Exceeded("it must be held in memory, and is larger than", f.maxHeld, "max-size")
	}
	f.inPlace = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	f.Reset(bytes.NewReader(data))
	return f.inPlace, nil
}

// Embedded is Open for a file that f holds, as a portfolio holds its documents. All that
// comes out of one stored file shares a limit, at any depth. It is for use after Whole.
func (f *File) Embedded(r io.Reader) (*File, error) {
	if err := f.checkDepth(); err != nil {
		return nil, err
	}
	if f.archive == nil {
		f.archive = &budget{limit: f.MostUnpacked()}
	}
	inner := newFile(nil, f.Limits)
	inner.maxHeld, inner.archive, inner.depth = f.maxHeld, f.archive, f.depth+1
	var counted int64
	inner.stored = &meter{r: r, check: func(n int64) error {
		more := n - counted
		counted = n
		return f.archive.spend(more)
	}}
	return inner.peeled(inner.stored)
}

// CheckUnpacked refuses a file whose content is known to unpack to n bytes, if
// that is too many. It is for use after Whole.
func (f *File) CheckUnpacked(n int64) error { return f.checkUnpacked(n, f.packed()) }

// MostUnpacked returns the most that CheckUnpacked allows the file by itself.
func (f *File) MostUnpacked() int64 { return f.Limits.unpackedFrom(f.packed()) }

// packed returns the size of the file as it is stored. It is for use after Whole.
func (f *File) packed() int64 {
	if f.depth == 0 {
		return f.inPlace.Size()
	}
	return f.stored.n
}

// Unpacked reports whether the content came out of compression or an archive.
func (f *File) Unpacked() bool { return f.depth > 0 }

// Close releases the decompressors.
func (f *File) Close() {
	for _, release := range f.closers {
		release()
	}
}
