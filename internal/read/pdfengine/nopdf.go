//go:build nopdf

package pdfengine

import (
	"errors"
	"io"
)

// Read stands in for the engine in a build without it, against which the benchmark
// measures what the engine costs at start-up.
func Read(*io.SectionReader, Limits, func(Page) error) error {
	return errors.New("it is a PDF, and this build has no PDF engine")
}
