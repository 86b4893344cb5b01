// Package input tells the inputs of irisextract apart by their content, and reads each.
package input

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options are the flags of irisextract.
type Options struct {
	// Bits has no Layout if none was given. Its MinUsable applies to every input.
	Bits      iris.BitsOptions
	MaxPixels int64
	// Overlays is nil if none are wanted.
	Overlays *overlay.Folder
}

// Read is an [extract.Func].
func (o Options) Read(in extract.Input) ([]record.Record, error) {
	r := bufio.NewReader(in.File)
	head, err := r.Peek(picture.HeadLength)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	text := ascii(head)
	switch {
	case overlay.Labelled(head):
		return nil, fault.WithHint(errors.New("it is an overlay that irisextract drew, not a capture"), "keep the --overlay folder apart from the images")
	case picture.Sniff(head):
		rec, err := o.readImage(in, r)
		return []record.Record{rec}, err
	case bytes.HasPrefix(text, []byte("{")), bytes.HasPrefix(text, []byte("[{")), bytes.HasPrefix(text, []byte("[]")):
		records, err := iris.ReadOpenIris(r, o.Bits.MinUsable)
		for i := 0; i < len(records) && len(records) > 1; i++ {
			records[i].Name = fmt.Sprintf(":%d", i+1)
		}
		return records, err
	case o.Bits.Layout != iris.Layout{} && len(head) > 0:
		rec, err := iris.ReadBits(r, o.Bits)
		return []record.Record{rec}, err
	case len(text) > 0 && len(bytes.Trim(text, `01,;"`)) == 0:
		return nil, fault.WithHint(errors.New("it holds bits, but their layout is not known"), "give it, as in --layout 8x128x2 for 8 rings of 128 angles with 2 bits at each")
	}
	err = picture.Identify(head)
	if len(head) > 0 && fault.Hint(err) == "" {
		err = fmt.Errorf("%w, nor an iris template", err)
	}
	return nil, picture.WithPath(err, in.File)
}

// ascii returns the start of a text without white space, byte-order marks or the
// zero bytes of UTF-16.
func ascii(head []byte) (text []byte) {
	for _, b := range bytes.TrimPrefix(head, []byte("\ufeff")) {
		if b > ' ' && b < 0xfe {
			text = append(text, b)
		}
	}
	return text
}

func (o Options) readImage(in extract.Input, r io.Reader) (record.Record, error) {
	p, err := picture.Decode(r, o.MaxPixels)
	if err != nil {
		return record.Record{}, picture.WithPath(err, in.File)
	}
	// The grey copy counts against the memory bound for as long as it is in use.
	defer p.Close()
	if n := p.Frames(); n > 1 {
		in.Warn(fmt.Sprintf("only the first of its %d pictures is read", n))
	}
	capture := iris.Examine(p.Gray(), o.Bits.MinUsable)
	rec, refusal := capture.Record()
	if o.Overlays == nil {
		if in.Name == "stdin" {
			return rec, fault.WithHint(refusal, "add --overlay DIR to see what was found")
		}
		return rec, fault.WithHint(refusal, "to see what was found: irisextract --overlay overlays "+safetext.Quote(in.Name))
	}
	path, err := o.Overlays.Save(in.Name, capture.Overlay())
	if err != nil {
		// The cause is not wrapped, lest it be taken for a fault of the input's own path.
		return rec, errors.New("its overlay was not saved: " + err.Error())
	}
	return rec, fault.WithHint(refusal, "see "+path)
}
