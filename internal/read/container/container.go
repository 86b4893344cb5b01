// Package container opens a user's file: it takes off any gzip and zstd layers,
// tells from the content what lies inside, and keeps all that within limits.
package container

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// headSize is how much of a file is looked at to tell its format.
const headSize = 4096

// A File is the content of an input, without its compression. It is read once:
// as a stream, or through Whole.
type File struct {
	*bufio.Reader
	Format Format
	Limits Limits // with its defaults filled in, but for Unpacked

	stored  *meter
	inPlace *io.SectionReader // the content, if it lies uncompressed in a regular file
	maxHeld int64
	closers []func()
}

// Open reads the start of r. The caller must Close the File, which leaves r open.
func Open(r io.Reader, limits Limits) (*File, error) {
	f := &File{maxHeld: cmp.Or(limits.Size, defaultHeld), inPlace: section(r)}
	f.Limits = Limits{
		Size:     cmp.Or(limits.Size, DefaultSize),
		Unpacked: limits.Unpacked,
		Depth:    cmp.Or(limits.Depth, DefaultDepth),
		Piece:    cmp.Or(limits.Piece, DefaultPiece),
	}
	f.stored = &meter{r: r, check: f.checkSize}
	if f.inPlace != nil {
		if err := f.checkSize(f.inPlace.Size()); err != nil {
			return nil, err
		}
	}
	if err := f.peel(); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

func (f *File) checkSize(n int64) error {
	if n > f.Limits.Size {
		return Exceeded("it is larger than", f.Limits.Size, "max-size")
	}
	return nil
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

func (f *File) peel() error {
	layer := f.stored
	for depth := 0; ; depth++ {
		f.Reader = bufio.NewReaderSize(layer, 32<<10)
		head, err := f.Peek(headSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		if len(head) == 0 {
			return errors.New("it is empty")
		}
		open := decompressor(head)
		if open == nil {
			f.Format = identify(head)
			return nil
		}
		if depth == f.Limits.Depth {
			return fault.WithHint(fmt.Errorf("it has more layers of compression than the limit of %d", depth),
				fmt.Sprintf("if you trust the file, raise the limit: --max-depth %d", 2*depth))
		}
		inner, err := open(f)
		if err != nil {
			return err
		}
		f.inPlace = nil
		layer = &meter{r: inner, check: func(n int64) error { return f.Limits.checkUnpacked(n, f.stored.n) }}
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
	return f.inPlace, nil
}

// CheckUnpacked refuses a file whose content is known to unpack to n bytes, if
// that is too many. It is for use after Whole.
func (f *File) CheckUnpacked(n int64) error {
	packed := f.stored.n
	if len(f.closers) == 0 {
		packed = f.inPlace.Size()
	}
	return f.Limits.checkUnpacked(n, packed)
}

// Close releases the decompressors.
func (f *File) Close() {
	for _, release := range f.closers {
		release()
	}
}
