// Package document finds the text in a PDF, DOCX, ODT, HTML or plain text file.
// It goes by the content alone, never by the name.
package document

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
	"github.com/espresso-psi/espresso/internal/read/office"
)

// Options say how to read a document.
type Options struct {
	Encoding charset.Encoding
	// Plain takes any text as it stands, though it look like markup or DNA.
	Plain bool
	Warn  func(string)
}

// Text writes the text of f to w, as UTF-8, in reading order.
func Text(w io.Writer, f *container.File, o Options) error {
	switch {
	case f.Format == container.Unknown:
		return fromText(w, f, o)
	case f.Format == container.PDF:
		return fromPDF(w, f, o.Warn)
	case f.Format != container.Zip:
		return f.Refusal()
	}
	archive, err := office.Load(f)
	switch {
	case err != nil:
		return err
	case archive.Format == office.DOCX:
		return fromDOCX(w, archive, o.Warn)
	case archive.Format == office.ODT:
		return fromODT(w, archive)
	}
	return archive.Format.Refusal()
}

func fromText(w io.Writer, f *container.File, o Options) error {
	decoded, err := charset.NewReader(f, charset.Options{Encoding: o.Encoding, Warn: o.Warn})
	if err != nil {
		return err
	}
	text := bufio.NewReaderSize(decoded, 16<<10)
	head, err := text.Peek(4096)
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	switch format := markup.Identify(head); {
	case o.Plain, format == container.Unknown:
		_, err = text.WriteTo(w)
		return err
	case format == markup.XML:
		o.Warn("it is XML of a kind that this tool does not know, so only the text between its tags is read; --plain reads it all")
		fallthrough
	case format == markup.HTML, format == markup.XHTML:
		return fromHTML(w, text, format, f.Limits.Piece)
	case format == markup.Sequences:
		return fault.WithHint(errors.New("it is FASTA or FASTQ, and any two sequences look alike as text"), "add --dna, or --plain to take it as text all the same")
	default:
		return format.Refusal()
	}
}

// Sequences writes the FASTA or FASTQ in f to w. Their headers may be in any
// encoding, and stay in it.
func Sequences(w io.Writer, f *container.File, o Options) error {
	if f.Format != container.Unknown {
		return fault.WithHint(fmt.Errorf("it is %s, not FASTA or FASTQ", f.Format.Name), f.Format.Hint)
	}
	text, err := charset.NewReader(f, charset.Options{Encoding: o.Encoding, KeepBytes: true})
	if err != nil {
		return err
	}
	return relay(w, text)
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
