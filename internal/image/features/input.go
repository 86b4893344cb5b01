package features

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/image/pdq"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options say how to read an input.
type Options struct {
	Features  string
	MaxPixels int64
	// Merging says that the records will be made one, as a video's frames are.
	Merging bool
	Warn    func(string)
}

// A peeked is a file whose start has been looked at. It still tells package
// picture what kind of file it is.
type peeked struct {
	*bufio.Reader
	file *os.File
}

func (p peeked) Stat() (fs.FileInfo, error) { return p.file.Stat() }
func (p peeked) Name() string               { return p.file.Name() }

// Read returns the records of an image, of images that follow one another, or of
// a list of PDQ hashes. Where there may be several, each is named ":N".
func (o Options) Read(file *os.File) ([]record.Record, error) {
	in := peeked{bufio.NewReader(file), file}
	head, err := in.Peek(picture.HeadLength)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if picture.Sniff(head) {
		return o.images(in)
	}
	notImage := picture.WithPath(picture.Identify(head), in)
	text, err := charset.NewReader(in, charset.Options{KeepBytes: true})
	if err != nil {
		return nil, notImage
	}
	records, err := o.hashes(text)
	switch {
	case o.Features != PDQ && err == nil:
		return nil, fault.WithHint(errors.New("it is a list of hashes, not an image"), "if they are PDQ hashes, pass --features pdq")
	case o.Features != PDQ, errors.Is(err, charset.ErrBinary), err != nil && (len(head) == 0 || fault.Hint(notImage) != ""):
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
		records[i] = record.Record{Name: ":" + strconv.Itoa(e.Line), Recipe: recipePrefix + PDQ, Vector: e.Hash.Vector()}
	}
	return records, err
}

func (o Options) images(in io.Reader) ([]record.Record, error) {
	type extracted struct {
		record.Record
		frames int
	}
	var (
		records []record.Record
		failure error // the first
		failed  int   // the image that it is about
		n       int
	)
	for e, err := range picture.Each(in, o.MaxPixels, func(p *picture.Picture) (extracted, error) {
		r, err := Record(p, o.Features)
		return extracted{r, p.Frames()}, err
	}) {
		if n++; e.frames > 1 {
			o.Warn(fmt.Sprintf("it has %d frames or pages, and only the first is read; to read all, pipe in: magick FILE -coalesce ppm:-", e.frames))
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
		return nil, fault.WithHint(failure, "it would match unrelated images; --features hsv compares colours alone, and takes any image")
	case n == 1:
		records[0].Name = ""
	case len(records) == 0:
		return nil, fmt.Errorf("each of its %d images is too flat", n)
	case failure != nil && !o.Merging: // nearly every video has blank frames
		o.Warn(fmt.Sprintf("passed over %d of its %d images; image %d: %v", n-len(records), n, failed, failure))
	}
	return records, nil
}
