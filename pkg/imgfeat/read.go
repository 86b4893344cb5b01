package imgfeat

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/image/pdq"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options are the flags of the imgfeat command. The zero value has its defaults.
type Options struct {
	Features  Features // HSV, if empty
	MaxPixels int64    // the most that an image may have; 250 million, if 0
	// Trim finds the picture within a screenshot, bars, a caption or a backdrop. The
	// record has the same recipe, and is compared with those made without it.
	Trim bool
	// Video says that the images are a film's frames, so that blank ones are worth no warning.
	Video bool
	// Warn, if not nil, is told what was passed over or looks doubtful.
	Warn func(message string)
}

// Read returns the records that the imgfeat command writes for one input: an
// image, images that follow one another, or with PDQ a list of hashes.
//
// The record of a lone image has no name. Any other is named ":N", after its
// place among the images or its line in the list.
func Read(r io.Reader, o Options) ([]record.Record, error) {
	o.Features, o.MaxPixels = cmp.Or(o.Features, HSV), cmp.Or(o.MaxPixels, picture.DefaultMaxPixels)
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	if err := o.Features.check(); err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(r)
	head, err := buffered.Peek(picture.HeadLength)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var in io.Reader = buffered
	if file, ok := r.(namedFile); ok {
		in = peeked{buffered, file}
	}
	if picture.Sniff(head) {
		return o.images(in)
	}
	return o.list(in, head)
}

// A peeked is a file whose start has been looked at. It still tells package
// picture what kind of file it is.
type peeked struct {
	*bufio.Reader
	namedFile
}

type namedFile interface {
	Stat() (fs.FileInfo, error)
	Name() string
}

// list reads what is no image. Unless it is a list of hashes, the error says what it is.
func (o Options) list(in io.Reader, head []byte) ([]record.Record, error) {
	notImage := picture.WithPath(picture.Identify(head), in)
	text, err := charset.NewReader(in, charset.Options{KeepBytes: true})
	if err != nil {
		return nil, notImage
	}
	records, err := o.hashes(text)
	switch {
	case o.Features != PDQ && err == nil:
		return nil, fault.WithHint(errors.New("it is a list of hashes, not an image"),
			"if they are PDQ hashes, "+setting.AskPDQ.String())
	case o.Features != PDQ, errors.Is(err, charset.ErrBinary),
		err != nil && (len(head) == 0 || fault.Hint(notImage) != ""):
		return nil, notImage
	case errors.Is(err, pdq.ErrNoList):
		return nil, fmt.Errorf("%w, and %w", notImage, err)
	}
	return records, err
}

func (o Options) hashes(text io.Reader) ([]record.Record, error) {
	warn := o.Warn
	if o.Features != PDQ {
		warn = func(string) {}
	}
	entries, err := pdq.ReadList(text, warn)
	records := make([]record.Record, len(entries))
	for i, e := range entries {
		name := ":" + strconv.Itoa(e.Line)
		records[i] = record.Record{Name: name, Recipe: PDQ.recipe(), Vector: e.Hash.Vector()}
	}
	return records, err
}

func (o Options) images(in io.Reader) ([]record.Record, error) {
	type extracted struct {
		record.Record
		warnings []string
	}
	var (
		records []record.Record
		failure error // the first
		failed  int   // the image that it is about
		n       int
	)
	for e, err := range picture.Each(in, o.MaxPixels, func(p *picture.Picture) (extracted, error) {
		r, doubt, err := o.record(p)
		return extracted{r, []string{p.Flaw(), unreadFrames(p), doubt}}, err
	}) {
		n++
		for _, warning := range e.warnings {
			o.warnOfImage(n, warning)
		}
		switch {
		case err == nil:
			e.Name = ":" + strconv.Itoa(n)
			records = append(records, e.Record)
		case !errors.Is(err, picture.ErrFlat) && n > 1:
			return nil, fmt.Errorf("image %d: %w", n, err)
		case !errors.Is(err, picture.ErrFlat):
			return nil, err
		case failure == nil:
			failure, failed = err, n
		}
	}
	switch {
	case n == 1 && failure != nil:
		return nil, fault.WithHint(failure, cmp.Or(fault.Hint(failure), o.flatHint()))
	case n == 1:
		records[0].Name = ""
	case len(records) == 0:
		return nil, fmt.Errorf("each of its %d images is too flat", n)
	case failure != nil && !o.Video: // nearly every video has blank frames
		o.Warn(fmt.Sprintf("passed over %d of its %d images; image %d: %v", n-len(records), n, failed, failure))
	}
	return records, nil
}

func unreadFrames(p *picture.Picture) string {
	if p.Frames() == 1 {
		return ""
	}
	return fmt.Sprintf("it has %d frames or pages, and only the first is read; "+
		"to read all, pipe in: convert FILE -coalesce -alpha remove ppm:-", p.Frames())
}

// warnOfImage passes on a warning, if there is one, about the nth image of an input.
func (o Options) warnOfImage(n int, warning string) {
	switch {
	case warning == "":
	case n == 1:
		o.Warn(warning)
	default:
		o.Warn(fmt.Sprintf("image %d: %s", n, warning))
	}
}

func (o Options) flatHint() string {
	hint := "it would match unrelated images; " + setting.HSV.String() + " compares colours alone, and takes any image"
	if o.Trim {
		return hint
	}
	return hint + "; for a small picture on a plain backdrop, add " + setting.Trim.String()
}
