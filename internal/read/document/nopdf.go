//go:build nopdf

package document

import (
	"errors"
	"io"
)

// readPages stands in for the PDF engine in a build without it, against which the
// benchmark measures what the engine costs at start-up.
func readPages(*io.SectionReader, int64, func(pdfPage) error) error {
	return errors.New("it is a PDF, and this build has no PDF engine")
}
