// Package imgfeat turns images into records, to find pictures that look alike
// and copies that were edited.
//
// The same file gives the same record on every machine, and the same as the
// imgfeat command gives. docs/images.md defines the features.
package imgfeat

import (
	"image"
	"io"

	"github.com/espresso-psi/espresso/internal/image/features"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Features are a way to describe an image.
type Features string

// The features.
const (
	HSV   Features = features.HSV   // a set of colours, for look-alikes
	Local Features = features.Local // a set of details, for copies that were cropped, turned or mirrored
	PDQ   Features = features.PDQ   // Meta's 256-bit hash as a vector, for copies of the whole picture
)

// Local and PDQ refuse an image that would match unrelated ones, with an error
// that wraps one of these.
var (
	ErrFlat  = picture.ErrFlat
	ErrSmall = picture.ErrSmall
)

// Extract returns the features of the one JPEG, PNG, GIF, WebP, TIFF, BMP or PNM
// image in r, with a recipe and no name. It applies EXIF orientation, takes the
// first frame of an animation, and refuses more than 250 megapixels.
//
// Concurrent calls take turns if their images would need over a gigabyte in all.
func Extract(r io.Reader, f Features) (record.Record, error) {
	p, err := picture.Decode(r, picture.DefaultMaxPixels)
	if err != nil {
		return record.Record{}, err
	}
	defer p.Close()
	return features.Record(p, string(f))
}

// FromImage is like [Extract], for an image that is already decoded and upright.
func FromImage(m image.Image, f Features) (record.Record, error) {
	p, err := picture.New(m)
	if err != nil {
		return record.Record{}, err
	}
	return features.Record(p, string(f))
}
