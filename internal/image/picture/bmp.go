package picture

import (
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math/bits"
)

// BMP is read here because x/image/bmp refuses what common programs write:
// run lengths (ImageMagick's default with a palette), bit masks and 16 bits.

// The ways that a BMP stores its pixels.
const (
	bmpPlain = iota
	bmpRuns8
	bmpRuns4
	bmpMasks
	bmpAlphaMasks = 6
)

const (
	bmpFileHeader = 14
	bmpCoreHeader = 12 // of OS/2
	bmpInfoHeader = 40
	bmpLongest    = bmpFileHeader + 124 + 4*256 // the longest headers, and a palette
)

type bmpHeader struct {
	width, height, depth int
	topDown              bool
	storage              uint32
	start, size          int64 // of the pixels
	masks                [4]uint32
	palette              color.Palette
}

// parseBMP reads the headers and the palette. Whatever is cut off reads as 0.
func parseBMP(start []byte) (h bmpHeader, err error) {
	var b [bmpLongest]byte
	copy(b[:], start)
	u16 := func(at int) int { return int(binary.LittleEndian.Uint16(b[at:])) }
	u32 := func(at int) uint32 { return binary.LittleEndian.Uint32(b[at:]) }
	infoLength, entryLength := int(b[14]), 4
	h = bmpHeader{
		width: int(int32(u32(18))), height: int(int32(u32(22))), depth: u16(28), storage: u32(30), size: int64(u32(34)),
	}
	if infoLength == bmpCoreHeader {
		h, entryLength = bmpHeader{width: u16(18), height: u16(20), depth: u16(24)}, 3
	}
	h.start = int64(u32(10))
	h.topDown, h.height = h.height < 0, max(h.height, -h.height)
	switch {
	case len(start) < bmpFileHeader+infoLength:
		return h, io.ErrUnexpectedEOF
	case infoLength != bmpCoreHeader && (infoLength < bmpInfoHeader || infoLength > 124):
		return h, unsupported(fmt.Sprintf("a header of %d bytes", infoLength))
	case h.width < 0 || h.start < int64(bmpFileHeader+infoLength):
		return h, errors.New("its header is not valid")
	case h.storage == bmpRuns8 && h.depth == 8, h.storage == bmpRuns4 && h.depth == 4:
		if h.size == 0 {
			h.size = int64(u32(2)) - h.start
		}
	case (h.storage == bmpMasks || h.storage == bmpAlphaMasks) && (h.depth == 16 || h.depth == 32):
		h.masks = [4]uint32{u32(54), u32(58), u32(62)}
		if infoLength >= 56 || h.storage == bmpAlphaMasks {
			h.masks[3] = u32(66)
		}
	case h.storage != bmpPlain || h.depth != 24 && (h.depth > 32 || bits.OnesCount(uint(h.depth)) != 1):
		return h, unsupported(fmt.Sprintf("%d bits with compression %d", h.depth, h.storage))
	case h.depth == 16:
		h.masks = [4]uint32{0x7c00, 0x3e0, 0x1f}
	default:
		h.masks = [4]uint32{0xff0000, 0xff00, 0xff}
	}
	if !h.inRuns() {
		h.size = h.stride() * int64(h.height)
	}
	for i := 0; h.depth <= 8 && i < 1<<h.depth; i++ {
		c := color.RGBA{A: 0xff}
		if at := bmpFileHeader + infoLength + i*entryLength; int64(at+3) <= h.start {
			c.B, c.G, c.R = b[at], b[at+1], b[at+2]
		}
		h.palette = append(h.palette, c)
	}
	return h, nil
}

func (h *bmpHeader) inRuns() bool  { return h.storage == bmpRuns8 || h.storage == bmpRuns4 }
func (h *bmpHeader) stride() int64 { return (int64(h.width)*int64(h.depth) + 31) / 32 * 4 }

// y returns the place in the image of the file's row i.
func (h *bmpHeader) y(i int) int {
	if h.topDown {
		return i
	}
	return h.height - 1 - i
}

// scanBMP goes by the pixels, since writers get the file's stated length wrong.
func scanBMP(s *stream, _ *file) {
	h, err := parseBMP(s.peek(bmpLongest))
	s.flaw = err
	s.skip(h.start)
	s.skip(h.size)
}

func configBMP(start []byte) (image.Config, error) {
	h, err := parseBMP(start)
	return image.Config{ColorModel: color.NRGBAModel, Width: h.width, Height: h.height}, err
}

// decodeBMP reads a file that scanBMP has found to be whole.
func decodeBMP(whole []byte) (image.Image, error) {
	h, err := parseBMP(whole)
	if err != nil {
		return nil, err
	}
	data, bounds := whole[h.start:], image.Rect(0, 0, h.width, h.height)
	if h.depth > 8 {
		return h.decodeColours(data, bounds), nil
	}
	m := image.NewPaletted(bounds, h.palette)
	if h.inRuns() {
		return m, h.decodeRuns(data, m)
	}
	for i := range h.height {
		in, out := data[int64(i)*h.stride():], m.Pix[h.y(i)*m.Stride:][:h.width]
		for x := range out {
			out[x] = h.index(in, x)
		}
	}
	return m, nil
}

// index returns palette index x of those that are packed into b.
func (h *bmpHeader) index(b []byte, x int) byte {
	at := x * h.depth
	return b[at/8] << (at % 8) >> (8 - h.depth)
}

func (h *bmpHeader) decodeColours(data []byte, bounds image.Rectangle) image.Image {
	m := image.NewNRGBA(bounds)
	size, anyAlpha := h.depth/8, false
	for i := range h.height {
		in, out := data[int64(i)*h.stride():], m.Pix[h.y(i)*m.Stride:]
		for x := range h.width {
			v, p := uint32(0), out[4*x:4*x+4]
			for j, b := range in[size*x:][:size] {
				v |= uint32(b) << (8 * j)
			}
			p[0], p[1] = masked(v, h.masks[0]), masked(v, h.masks[1])
			p[2], p[3] = masked(v, h.masks[2]), masked(v, h.masks[3])
			anyAlpha = anyAlpha || p[3] != 0
		}
	}
	// Writers that do not use alpha leave it 0.
	for i := 3; !anyAlpha && i < len(m.Pix); i += 4 {
		m.Pix[i] = 0xff
	}
	return m
}

// masked returns the field of v under mask, scaled to 8 bits.
func masked(v, mask uint32) byte {
	shift := bits.TrailingZeros32(mask)
	v, mask = v&mask>>shift, mask>>shift
	if mask == 0xff || mask == 0 {
		return byte(v)
	}
	return byte((uint64(v)*255 + uint64(mask)/2) / uint64(mask))
}

func (h *bmpHeader) decodeRuns(data []byte, m *image.Paletted) error {
	const endOfRow, endOfImage, jump = 0, 1, 2
	x, row := 0, 0
	put := func(index byte) {
		if x < h.width && row < h.height { // writers pad rows
			m.Pix[h.y(row)*m.Stride+x] = index
		}
		x++
	}
	for len(data) >= 2 && row < h.height {
		count, code := int(data[0]), int(data[1])
		length := 2
		switch {
		case count > 0:
			for i := range count {
				put(h.index(data[1:], i%(8/h.depth)))
			}
		case code == endOfRow:
			x, row = 0, row+1
		case code == endOfImage:
			return nil
		case code == jump:
			if length += 2; len(data) < length {
				return io.ErrUnexpectedEOF
			}
			x, row = x+int(data[2]), row+int(data[3])
		default:
			if length += (code*h.depth + 15) / 16 * 2; len(data) < length {
				return io.ErrUnexpectedEOF
			}
			for i := range code {
				put(h.index(data[2:], i))
			}
		}
		data = data[length:]
	}
	if row < h.height {
		return io.ErrUnexpectedEOF
	}
	return nil
}
