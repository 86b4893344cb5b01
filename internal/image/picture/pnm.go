package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"io"
	"regexp"
)

// isPNM asks for more than the magic number, which a line of text may begin with.
var isPNM = regexp.MustCompile(`^P[1-6](\s|#[^\n]*\n)+\d+(\s|#[^\n]*\n)+\d+\s`).Match

// A pnm is the header of a PBM, PGM or PPM file.
type pnm struct {
	width, height, channels int
	white                   int // the greatest sample
	bitmap, plain           bool
}

// readNumber reads up to the given number of digits, after any space and
// comments, and the byte that ends them if there are fewer.
func readNumber(r io.ByteReader, digits int) (n int, err error) {
	for got, comment := 0, false; got < digits; {
		c, err := r.ReadByte()
		switch {
		case got > 0 && c <= ' ': // c is 0 at the end
			return n, nil
		case err != nil:
			return 0, io.ErrUnexpectedEOF
		case comment || c == '#':
			comment = c != '\n'
		case c >= '0' && c <= '9':
			n, got = 10*n+int(c-'0'), got+1
		case c > ' ':
			return 0, errors.New("text in place of a number")
		}
	}
	return n, nil
}

func readPNMHeader(r io.ByteReader) (h pnm, err error) {
	_, _ = r.ReadByte() // isPNM has seen both bytes
	kind, _ := r.ReadByte()
	h = pnm{channels: 1, white: 1, bitmap: kind == '1' || kind == '4', plain: kind <= '3'}
	if kind == '3' || kind == '6' {
		h.channels = 3
	}
	fields := []*int{&h.width, &h.height, &h.white}
	if h.bitmap {
		fields = fields[:2]
	}
	for _, field := range fields {
		if *field, err = readNumber(r, 9); err != nil {
			return h, err
		}
	}
	if h.white < 1 || h.white > 0xffff {
		return h, errors.New("the greatest value is out of range")
	}
	return h, nil
}

// rowLength is the length of a row that is not plain text.
func (h pnm) rowLength() int {
	switch {
	case h.bitmap:
		return (h.width + 7) / 8
	case h.white > 0xff:
		return 2 * h.width * h.channels
	}
	return h.width * h.channels
}

func (h pnm) readPlain(r io.ByteReader) (int, error) {
	if h.bitmap {
		return readNumber(r, 1)
	}
	return readNumber(r, 9)
}

// ReadByte lets a header be read from the stream.
func (s *stream) ReadByte() (byte, error) { return s.take(1)[0], s.flaw }

func scanPNM(s *stream, f *file) {
	h, err := readPNMHeader(s)
	samples := int64(h.width) * int64(h.height) * int64(h.channels)
	f.memory = samples * int64(h.sampleSize())
	if err == nil && !h.plain {
		s.skip(int64(h.rowLength()) * int64(h.height))
		return
	}
	for ; err == nil && samples > 0; samples-- {
		_, err = h.readPlain(s)
	}
	s.flaw = err // the last number may end with the file
}

func configPNM(data []byte) (image.Config, error) {
	h, err := readPNMHeader(bytes.NewReader(data))
	return image.Config{ColorModel: color.RGBAModel, Width: h.width, Height: h.height}, err
}

// sampleSize is the bytes in a decoded sample. A file that states a lesser white is
// taken at its word, and one of 16 bits is left for narrow to judge.
func (h pnm) sampleSize() int { return 1 + h.white/0xffff }

func decodePNM(data []byte) (image.Image, error) {
	r := bytes.NewReader(data)
	h, err := readPNMHeader(r)
	if err != nil {
		return nil, err
	}
	bounds, stride := image.Rect(0, 0, h.width, h.height), h.width*h.channels*h.sampleSize()
	pix, raw := make([]byte, stride*h.height), make([]byte, h.rowLength())
	for y := range h.height {
		if err := h.readRow(r, pix[y*stride:][:stride], raw); err != nil {
			return nil, err
		}
	}
	if h.sampleSize() == 2 {
		pix = narrow(pix, h.channels)
	}
	return packed(pix, h.channels, bounds), nil
}

func (h pnm) readRow(r *bytes.Reader, row, raw []byte) (err error) {
	if !h.plain {
		if _, err := io.ReadFull(r, raw); err != nil {
			return err
		}
		if h.white == 0xff || h.white == 0xffff {
			copy(row, raw)
			return nil
		}
	}
	for i := range h.width * h.channels {
		var v int
		switch {
		case h.plain:
			if v, err = h.readPlain(r); err != nil {
				return err
			}
		case h.bitmap:
			v = int(raw[i/8] >> (7 - i%8) & 1)
		case h.white > 0xff:
			v = int(raw[2*i])<<8 | int(raw[2*i+1])
		default:
			v = int(raw[i])
		}
		switch {
		case v > h.white:
			return errors.New("a sample is above the greatest value")
		case h.bitmap: // 1 is black
			row[i] = byte(v - 1)
		case h.white == 0xffff:
			binary.BigEndian.PutUint16(row[2*i:], uint16(v))
		default: // the high byte of 16 bits, as for a PNG
			row[i] = byte(int64(v) * 0xffff / int64(h.white) >> 8)
		}
	}
	return nil
}
