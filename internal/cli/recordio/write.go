package recordio

import (
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/atomicfile"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Flags returns the flags that NewWriter reads.
func Flags() []cli.Flag {
	return []cli.Flag{
		tool.OutputFlag(),
		tool.OneOf(&cli.StringFlag{
			Name: "format", DefaultText: "msgpack, or a summary on a terminal",
			Usage: "how to write records: `FORMAT` is msgpack or json",
		}, "msgpack", "json"),
	}
}

// A Writer sends a tool's records where its flags say, and keeps count of the
// inputs that failed.
type Writer struct {
	out     tool.Output
	write   func(record.Record) error
	flush   func() error
	written bool
	failed  bool
	path    string // of the output, if it is a file that exists
	missed  bool   // an input could not be reached
}

// NewWriter opens the output. The caller must Discard it if Close is not reached.
func NewWriter(c *cli.Context) (*Writer, error) {
	out, err := tool.OpenOutput(c)
	if err != nil {
		return nil, err
	}
	w := &Writer{out: out, flush: func() error { return nil }}
	if info, err := os.Stat(c.String("output")); err == nil && atomicfile.Replaces(c.String("output"), info) {
		w.path = c.String("output")
	}
	switch {
	case c.String("format") == "json":
		w.write = func(r record.Record) error { return writeJSON(out, r) }
	case out.IsTerminal():
		w.write = func(r record.Record) error {
			_, err := fmt.Fprintf(out, "%s: %s  [%s]\n", safetext.Line(r.Name), summary(r), safetext.Line(r.Recipe))
			return err
		}
	default:
		stream := record.NewWriter(out)
		w.write, w.flush = stream.Write, stream.Flush
	}
	return w, nil
}

// Write adds a record to the output.
func (w *Writer) Write(r record.Record) error {
	w.written = true
	return w.write(r)
}

// Fail reports one bad input among many. If the system could not open or read it,
// Fail is Miss.
func (w *Writer) Fail(err error) {
	if _, unreached := errors.AsType[syscall.Errno](err); unreached {
		w.missed = true
	}
	w.Skip(err)
}

// Skip reports a bad input, without which the output is still worth having.
func (w *Writer) Skip(err error) {
	w.failed = true
	tool.Report(err)
}

// Miss reports an input that was named and is not there. It may stand for most of a
// collection, so what is left replaces no file.
func (w *Writer) Miss(err error) {
	w.missed = true
	w.Skip(err)
}

// Close completes the output, unless there is too little to put in place of an old
// file. It returns the status for bad input if one was reported.
func (w *Writer) Close() error {
	defer w.Discard()
	if w.written && w.missed && w.path != "" {
		return fault.WithHint(fmt.Errorf("%s is left as it was, since an input is missing", w.path),
			"put the input back, or leave it off the command line")
	}
	if w.written {
		if err := w.flush(); err != nil {
			return err
		}
		if err := w.out.Commit(); err != nil {
			return err
		}
	}
	if w.failed {
		return tool.BadInput
	}
	return nil
}

// Discard abandons the output. After Close it does nothing.
func (w *Writer) Discard() { w.out.Discard() }

// summary says in a few words what a record holds.
func summary(r record.Record) string {
	switch {
	case r.Set != nil:
		return fmt.Sprintf("set of %d items", r.Size())
	case r.Size() > 0:
		return fmt.Sprintf("%s of %d items", r.Form(), r.Size())
	case r.Form().Masked:
		return fmt.Sprintf("%s, %d valid", r.Form(), validCount(r.Vector))
	}
	return r.Form().String()
}

func validCount(v *record.Vector) (n int) {
	for _, valid := range v.Mask {
		if valid {
			n++
		}
	}
	return n
}
