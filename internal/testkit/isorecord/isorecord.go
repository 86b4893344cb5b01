// Package isorecord writes iris image records of ISO/IEC 19794-6, for tests.
package isorecord

import "slices"

// The formats of raw pixels, in both layouts. Any other value leaves a file to speak for itself.
const (
	RawGrey   = 2
	RawColour = 4
)

// The properties of an image whose axes run the wrong way.
const (
	Mirrored   = 2
	UpsideDown = 2 << 2
)

// A Header describes the images of a record.
type Header struct{ Format, Properties, Width, Height, Depth int }

func number(size, n int) []byte {
	b := make([]byte, size)
	for i := range b {
		b[size-1-i] = byte(n >> (8 * i))
	}
	return b
}

func zeros(n int) []byte { return make([]byte, n) }

// Of2005 returns a record with the first image as the right eye, and any others as the left.
func (h Header) Of2005(images ...[]byte) []byte {
	var body []byte
	eyes := min(len(images), 2)
	for eye, own := range [][][]byte{images[:1], images[1:]}[:eyes] {
		body = slices.Concat(body, number(1, eye+1), number(2, len(own)))
		for i, m := range own {
			body = slices.Concat(body, number(2, i+1), []byte("\x50\xff\xff\xff\xff"), number(4, len(m)), m)
		}
	}
	return slices.Concat([]byte("IIR\x00010\x00"), number(4, 45+len(body)), zeros(2), number(1, eyes), number(2, 45),
		number(2, h.Properties), number(2, 200), number(2, h.Format), number(2, h.Width), number(2, h.Height),
		number(1, h.Depth), zeros(1+16), body)
}

// Of2011 returns a record in which image i has i scores of quality.
func (h Header) Of2011(images ...[]byte) []byte {
	var body []byte
	for i, m := range images {
		rest := slices.Concat(zeros(14), number(1, i), zeros(5*i), number(2, i+1), []byte{1, 1}, number(1, h.Format),
			number(1, h.Properties), number(2, h.Width), number(2, h.Height), number(1, h.Depth), zeros(18),
			number(4, len(m)), m)
		body = slices.Concat(body, number(4, 4+len(rest)), rest)
	}
	return slices.Concat([]byte("IIR\x00020\x00"), number(4, 16+len(body)), number(2, len(images)), []byte{0, 1}, body)
}
