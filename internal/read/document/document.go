// Package document finds the text in a PDF, DOCX, ODT, HTML or plain text file.
// It goes by the content alone, never by the name.
package document

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/lookalike"
	"github.com/espresso-psi/espresso/internal/read/margin"
	"github.com/espresso-psi/espresso/internal/read/office"
)

// Options say how to read a document.
type Options struct {
	Encoding charset.Encoding
	// Plain takes any text as it stands, though it look like markup or DNA.
	Plain bool
	// RefuseLaTeX is for a caller that can convert LaTeX, which is otherwise plain text.
	RefuseLaTeX bool
	// PDFTimeout is DefaultPDFTimeout if zero, and no limit if negative.
	PDFTimeout    time.Duration
	MarginNumbers margin.Choice
	// Warn hears why the text may be wrong. Advise hears of better options, in words
	// that follow the file's name.
	Warn, Advise func(string)
	// Mark, if set, hears where each page of a PDF starts, and each piece of a web page.
	Mark func(Mark)

	spent *pdfCost
}

// LineEnd is written where a paragraph, a cell or a page ends, or markup breaks a line.
// It is not a line feed, which after a soft hyphen would join two words.
const LineEnd = '\v'

// A Mark ties the text to a place in its file: a page, or else a line of the source.
type Mark struct {
	Offset     int // in the bytes that Text writes
	Page, Line int // from 1
}

// Text writes the text of f to w, as UTF-8, in reading order.
func Text(w io.Writer, f *container.File, o Options) error {
	o.spent = new(pdfCost)
	if o.Plain && f.Format == container.Unknown {
		return fromAny(w, f, o)
	}
	unmasked := &lookalike.Writer{Out: w, Locates: o.Mark != nil}
	if mark := o.Mark; mark != nil {
		o.Mark = func(at Mark) {
			unmasked.Locate(at.Offset, func(offset int) {
				at.Offset = offset
				mark(at)
			})
		}
	}
	if err := fromAny(unmasked, f, o); err != nil {
		return err
	}
	if err := unmasked.Close(); err != nil {
		return err
	}
	if words, first := unmasked.Restored(); words > 0 {
		o.Warn(fmt.Sprintf("%d of its words have look-alike letters of another script, as a disguised copy does, "+
			"and are read as they look; the first is %.40q", words, first))
	}
	return nil
}

func fromAny(w io.Writer, f *container.File, o Options) error {
	switch {
	case f.Format == container.Unknown:
		return markBinary(fromText(w, f, o))
	case f.Format == container.PDF:
		return fromPDF(w, f, o)
	case f.Format != container.Zip:
		return f.Refusal()
	}
	archive, err := office.Load(f)
	switch {
	case err != nil:
		return err
	case archive.Format == office.DOCX:
		return fromDOCX(w, archive, o)
	case archive.Format == office.ODT:
		return fromODT(w, archive)
	}
	return archive.Format.Refusal()
}

// Sequences writes the FASTA or FASTQ in f to w. Their headers may be in any
// encoding, and stay in it.
func Sequences(w io.Writer, f *container.File, o Options) error {
	if f.Format != container.Unknown {
		err := fmt.Errorf("it is %s, not FASTA or FASTQ", f.Format.Name)
		return fault.Unsupported(fault.WithHint(err, f.Format.Hint))
	}
	text, err := charset.NewReader(f, charset.Options{Encoding: o.Encoding, KeepBytes: true})
	if err == nil {
		err = relay(w, text)
	}
	return markBinary(err)
}

// markBinary lets a converter try what is not text.
func markBinary(err error) error {
	if errors.Is(err, charset.ErrBinary) {
		return fault.Unsupported(err)
	}
	return err
}

// relay is io.Copy with the writes in a goroutine of their own, so that unpacking
// a genome and taking its k-mers have a core each.
func relay(w io.Writer, r io.Reader) error {
	const buffers, size = 16, 32 << 10
	free, full := make(chan []byte, buffers), make(chan []byte, buffers)
	for range buffers {
		free <- make([]byte, size)
	}
	var writeErr error
	go func() {
		defer close(free)
		for buffer := range full {
			if _, writeErr = w.Write(buffer); writeErr != nil {
				return
			}
			free <- buffer[:size]
		}
	}()
	var readErr error
	for buffer := range free {
		var n int
		if n, readErr = r.Read(buffer); readErr != nil && n == 0 {
			break
		}
		full <- buffer[:n]
	}
	close(full)
	for open := true; open; { // until the last write has returned
		_, open = <-free
	}
	if writeErr != nil || errors.Is(readErr, io.EOF) {
		return writeErr
	}
	return readErr
}
