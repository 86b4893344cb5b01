package iris

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/iris/iso"
	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options are the flags of the irisextract command. The zero value has its defaults.
type Options struct {
	// MinUsable is the least share of an iris that must be usable; DefaultMinUsable,
	// if 0. An eighth is always needed.
	MinUsable float64
	MaxPixels int64 // the most that an image may have; 250 million, if 0
	// Layout, if not zero, is that of a code and mask written in 0 and 1. It and
	// InvertMask are as in [BitsOptions].
	Layout     Layout
	InvertMask bool
	// Convert, if not nil, is given each image within an ISO/IEC 19794-6 record whose
	// format is not read, such as JPEG 2000. It returns the image in one that is.
	Convert func(image []byte) ([]byte, error)
	// Examined, if not nil, is shown each image, refused or not, with the name of its
	// record. If it returns an error, the image is refused with that.
	Examined func(name string, c *Capture) error
	// Warn, if not nil, is told what was passed over, and of each code that is so
	// regular that a made-up one passes it under yes or no.
	Warn func(message string)
}

// Read returns the records that the irisextract command writes for one input: an
// image, an ISO/IEC 19794-6 record, open-iris templates, or with a Layout a code
// and its mask.
//
// A lone record has no name. Where the input has several, each is named ":N". If
// only some images of an ISO record are refused, Read returns the records of the
// others together with the first refusal.
func Read(r io.Reader, o Options) ([]record.Record, error) {
	o.MinUsable = cmp.Or(o.MinUsable, DefaultMinUsable)
	o.MaxPixels = cmp.Or(o.MaxPixels, picture.DefaultMaxPixels)
	if o.Warn == nil {
		o.Warn = func(string) {}
		return o.read(r)
	}
	records, err := o.read(r)
	for _, rec := range records {
		switch {
		case !wavePasses(rec):
		case rec.Name == "":
			o.Warn("its code is " + tooRegular)
		default:
			o.Warn("its code " + rec.Name[len(":"):] + " is " + tooRegular)
		}
	}
	return records, err
}

func (o Options) read(r io.Reader) ([]record.Record, error) {
	head, r, err := picture.Peek(r)
	if err != nil {
		return nil, err
	}
	text := ascii(head)
	switch {
	case overlay.Labelled(head):
		return nil, fault.WithHint(errors.New("it is an overlay that irisextract drew, not a capture"),
			"keep the folder of overlays apart from the images")
	case picture.Sniff(head):
		return alone(o.image(r, "", iso.Image{}))
	case iso.Sniff(head):
		return o.isoRecord(r)
	case bytes.HasPrefix(text, []byte("{")), bytes.HasPrefix(text, []byte("[{")), bytes.HasPrefix(text, []byte("[]")):
		records, err := ReadOpenIris(r, o.MinUsable)
		for i := range records {
			records[i].Name = nameOf(i, len(records))
		}
		return records, err
	case o.Layout != Layout{} && len(head) > 0:
		return alone(ReadBits(r, BitsOptions{o.Layout, o.InvertMask, o.MinUsable}))
	case len(text) > 0 && len(bytes.Trim(text, `01,;"`)) == 0:
		return nil, fault.WithHint(errors.New("it holds bits, but their layout is not known"),
			"give it, as in "+setting.Layout.String()+" 8x128x2 for 8 rings of 128 angles with 2 bits at each")
	}
	err = picture.Identify(head)
	if len(head) > 0 && fault.Hint(err) == "" {
		err = fmt.Errorf("%w, nor an iris template", err)
	}
	return nil, picture.WithPath(err, r)
}

func alone(r record.Record, err error) ([]record.Record, error) {
	if err != nil {
		return nil, err
	}
	return []record.Record{r}, nil
}

func nameOf(i, among int) string {
	if among == 1 {
		return ""
	}
	return ":" + strconv.Itoa(i+1)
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

// image reads an image file, which is stored as within says.
func (o Options) image(r io.Reader, name string, within iso.Image) (record.Record, error) {
	p, err := picture.Decode(r, o.MaxPixels)
	if err != nil {
		return record.Record{}, err
	}
	// The grey copies count against the memory bound for as long as they are in use.
	defer p.Close()
	if n := p.Frames(); n > 1 {
		o.Warn(fmt.Sprintf("only the first of its %d pictures is read", n))
	}
	if flaw := p.Flaw(); flaw != "" {
		o.Warn(flaw)
	}
	p.Flip(within.Mirrored, within.UpsideDown)
	c := examinePicture(p, o.MinUsable)
	if o.Examined != nil {
		if err := o.Examined(name, c); err != nil {
			return record.Record{}, err
		}
	}
	rec, err := c.Record()
	rec.Name = name
	return rec, err
}

// examinePicture looks at colour by its red, the nearest to infrared: the pigment
// of a brown iris absorbs the rest, and leaves it as dark as the pupil. Where red
// shows no eye, as when it is overexposed, the luma may.
func examinePicture(p *picture.Picture, minUsable float64) *Capture {
	if !p.Coloured() {
		return Examine(p.Gray(), minUsable)
	}
	red := Examine(p.Red(), minUsable)
	if red.err == nil {
		return red
	}
	if grey := Examine(p.Gray(), minUsable); grey.err == nil {
		return grey
	}
	return red
}

// longestISO holds two hundred raw images of 640x480.
const longestISO = 64 << 20

func (o Options) isoRecord(r io.Reader) (records []record.Record, refusal error) {
	data, err := io.ReadAll(io.LimitReader(r, longestISO+1))
	switch {
	case err != nil:
		return nil, err
	case len(data) > longestISO:
		return nil, fmt.Errorf("it is longer than the %d MiB that an ISO/IEC 19794-6 record may have", longestISO>>20)
	}
	images, err := iso.Images(data)
	if err != nil {
		return nil, err
	}
	for i, m := range images {
		rec, err := o.isoImage(m, nameOf(i, len(images)))
		switch {
		case err == nil:
			records = append(records, rec)
		case refusal == nil:
			refusal = fmt.Errorf("image %d of the ISO/IEC 19794-6 record: %w", i+1, err)
		default:
			o.Warn(fmt.Sprintf("image %d is refused too: %v", i+1, err))
		}
	}
	return records, refusal
}

func (o Options) isoImage(m iso.Image, name string) (record.Record, error) {
	rec, err := o.image(bytes.NewReader(m.File), name, m)
	if !fault.IsConvertible(err) || o.Convert == nil {
		return rec, err
	}
	if fault.IsDamaged(err) {
		o.Warn(err.Error() + ", so it is converted, and part of it may be lost")
	}
	converted, err := o.Convert(m.File)
	if err != nil {
		return record.Record{}, err
	}
	if rec, err = o.image(bytes.NewReader(converted), name, m); fault.IsConvertible(err) {
		// The mark is dropped, since converting the whole record would not help.
		return rec, errors.New("after " + setting.Conversion.String() + ": " + err.Error())
	}
	return rec, err
}
