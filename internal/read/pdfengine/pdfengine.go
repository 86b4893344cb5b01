// Package pdfengine gets the text of a PDF's pages from PDFium, which runs as
// WebAssembly in a sandbox with bounds on its memory and its time.
//
// Compiled WebAssembly cannot be interrupted or left behind: the garbage collector
// would wait for it, and stop every goroutine. So each document is read by a worker
// that can be ended. That is a process where UseProcesses allows, and otherwise a
// goroutine whose sandbox looks for the end in every loop, which is much slower.
package pdfengine

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/margin"
)

// Options say how to read one document.
type Options struct {
	Memory  int64         // for the sandbox, and as much for what is taken out of it
	Text    int64         // how much of that may be text
	Time    time.Duration // no limit if negative
	Spent   time.Duration // of Time, on the portfolio that the document is in
	Numbers margin.Choice
}

// A Document is the text of a PDF.
type Document struct {
	Pages   []Page
	Scanned int // how many of them are pictures, with no more text than a stamp
	// Doubtful says that numbers were kept which may be line numbers.
	Doubtful bool
	Comments int64 // the bytes of text in notes, which no page shows

	// XFA is the XML of a form. If that is Dynamic, the pages only stand in for it.
	XFA     []byte
	Dynamic bool
	// Attachments have their content only in a Portfolio, whose pages are just its cover.
	Attachments []Attachment
	Portfolio   bool

	Took time.Duration // not counting the wait for a worker
}

// A Page has text of its own, and an overlay: that of its fields, text boxes and stamps.
type Page struct{ Text, Overlay string }

// An Attachment is a file within a PDF.
type Attachment struct {
	Name    string
	Content []byte
}

// Read returns the text of a PDF. Every document has a sandbox of its own, so none can
// affect how another is read.
func Read(file *io.SectionReader, o Options) (Document, error) {
	workers := &timed
	if o.Time < 0 {
		workers, o.Time = &untimed, math.MaxInt64
	}
	w := workers.take()
	defer workers.giveBack(w)
	if w.err != nil {
		return Document{}, fmt.Errorf("the PDF engine did not start: %w", w.err)
	}
	start, timer := time.Now(), time.AfterFunc(o.Time-o.Spent, w.end)
	document, err := w.read(file, o)
	if timer.Stop() {
		document.Took = time.Since(start)
		return document, err
	}
	w.err = context.DeadlineExceeded
	return Document{}, container.Raise(fmt.Errorf("reading the PDF takes longer than the time limit of %v", o.Time),
		"pdf-timeout", max(4*o.Time, time.Minute).String())
}
