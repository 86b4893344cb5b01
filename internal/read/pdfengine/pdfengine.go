// Package pdfengine gets the text of a PDF's pages from PDFium, which runs as
// WebAssembly in a sandbox with bounds on its memory and its time.
package pdfengine

import (
	"time"

	"github.com/espresso-psi/espresso/internal/read/margin"
)

// Limits bound what one document may cost.
type Limits struct {
	Memory int64
	Time   time.Duration // no limit if negative
}

// A Page can be asked for the places of its text only while it is being visited.
type Page struct {
	margin.Page
	Scanned bool // it is a picture, with no more text than a stamp
}
