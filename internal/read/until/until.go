// Package until leaves out the end of a text, from the last line of some kind.
package until

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/read/fold"
)

// maxHeld bounds the text that waits to see whether a later line matches.
const maxHeld = 64 << 20

// A Writer passes text on, up to the last line that matches.
type Writer struct {
	out     io.Writer
	matches func(line string) bool
	held    []byte // from the last line that matched, or else from the start of this line
	line    int    // where in held this line starts
	matched string // that last line
	kept    int    // the bytes passed on
}

// NewWriter returns a Writer. If matches is nil, it holds nothing back.
func NewWriter(out io.Writer, matches func(line string) bool) *Writer {
	return &Writer{out: out, matches: matches}
}

func (w *Writer) Write(p []byte) (int, error) {
	if w.matches == nil {
		w.kept += len(p)
		return w.out.Write(p)
	}
	for rest := p; len(rest) > 0; {
		end := bytes.IndexAny(rest, "\n\r\v\f") + 1
		if end == 0 {
			w.held = append(w.held, rest...)
			break
		}
		w.held, rest = append(w.held, rest[:end]...), rest[end:]
		if err := w.endLine(); err != nil {
			return 0, err
		}
	}
	if len(w.held) > maxHeld {
		return 0, fault.WithHint(fmt.Errorf("%v: over %d MB of it are one line, or follow a line that matches", setting.Until, maxHeld>>20),
			"that is for the end of a document: split the file, or read it whole")
	}
	return len(p), nil
}

func (w *Writer) endLine() (err error) {
	line := strings.TrimFunc(string(w.held[w.line:]), func(r rune) bool { return unicode.IsSpace(r) || fold.Invisible(r) })
	// A PDF may spell a heading with a ligature, and a Mac with an accent apart from its letter.
	if line != "" && (w.matches(line) || !norm.NFKC.IsNormalString(line) && w.matches(norm.NFKC.String(line))) {
		w.matched, err = line, w.pass(w.line)
	} else if w.matched == "" {
		err = w.pass(len(w.held))
	}
	w.line = len(w.held)
	return err
}

func (w *Writer) pass(n int) error {
	_, err := w.out.Write(w.held[:n])
	w.held, w.kept = w.held[:copy(w.held, w.held[n:])], w.kept+n
	return err
}

// End ends the text, and warns if most of it is left out.
func (w *Writer) End(warn func(string)) error {
	if w.matches == nil {
		return nil
	}
	if err := w.endLine(); err != nil || len(w.held) <= w.kept {
		return err
	}
	line := safetext.Shorten(w.matched, 60)
	if w.kept == 0 {
		return fmt.Errorf("%v leaves nothing of it: the last line that matches is its first, %q", setting.Until, line)
	}
	warn(fmt.Sprintf("%v leaves out %d%% of it, from the line %q", setting.Until, 100*len(w.held)/(w.kept+len(w.held)), line))
	return nil
}

// Kept returns the number of bytes that have been passed on.
func (w *Writer) Kept() int { return w.kept }
