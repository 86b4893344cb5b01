package main

import (
	"errors"
	"sync/atomic"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A reader reads every input of one run.
type reader struct {
	options  iris.Options
	overlays *overlay.Folder // nil if none are wanted
	// refusedPart is set once an input has given records for only some of its eyes.
	refusedPart atomic.Bool
}

// read is an [extract.Func].
func (r *reader) read(in extract.Input) ([]record.Record, error) {
	options := r.options
	options.Warn = in.Warn
	options.Examined = func(name string, c *iris.Capture) error { return r.show(in, name, c) }
	records, err := iris.Read(in.File, options)
	if err != nil && len(records) > 0 {
		tool.Report(fault.FileError(in.Name, err))
		r.refusedPart.Store(true)
		return records, nil
	}
	return records, err
}

// show saves a capture's overlay, and returns its refusal with a hint at where to look.
func (r *reader) show(in extract.Input, name string, c *iris.Capture) error {
	_, refusal := c.Record()
	switch {
	case r.overlays == nil && in.Name == "stdin":
		return fault.WithHint(refusal, "add --overlay DIR to see what was found")
	case r.overlays == nil:
		return fault.WithHint(refusal, "to see what was found: irisextract --overlay overlays "+safetext.Quote(in.Name))
	}
	path, err := r.overlays.Save(in.Name+name, c.Overlay())
	if err != nil {
		// The cause is not wrapped, lest it be taken for a fault of the input's own path.
		return errors.New("its overlay was not saved: " + err.Error())
	}
	return fault.WithHint(refusal, "see "+path)
}
