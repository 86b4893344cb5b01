package picture

import (
	"bytes"
	"encoding/binary"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"io"
	"slices"

	"golang.org/x/image/webp"
)

const pngMagic = "\x89PNG\r\n\x1a\n"

func scanPNG(s *stream, f *file) {
	s.skip(int64(len(pngMagic)))
	for s.flaw == nil {
		header := s.take(8)
		body := s.skip(int64(binary.BigEndian.Uint32(header)))
		s.skip(4)
		switch kind := string(header[4:]); {
		case kind == "IEND":
			return
		case kind == "CgBI":
			s.flaw = unsupported("Apple's CgBI")
		case kind == "IHDR" && len(body) == 13 && body[12] != 0:
			f.scratch += 4 // the interlaced passes
		case kind == "tRNS":
			f.scratch += 3 // grey is decoded as colour
		case kind == "eXIf":
			f.orientation = exifOrientation(body)
		case kind == "fcTL":
			f.frames++
		}
	}
}

func scanGIF(s *stream, f *file) {
	skipPalette := func(flags byte) {
		if flags&0x80 != 0 {
			s.skip(3 << (flags&7 + 1))
		}
	}
	f.scratch = 2
	skipPalette(s.take(13)[10])
	for s.flaw == nil {
		switch s.take(1)[0] {
		case ';':
			// On a pipe, ffmpeg ends the file after every frame, and then goes on.
			if !bytes.HasPrefix(s.peek(3), []byte("!\xf9\x04")) {
				return
			}
			continue
		case ',':
			f.frames++
			skipPalette(s.take(9)[8])
		case '!':
		default:
			if s.flaw == nil {
				s.flaw = errors.New("unknown block")
			}
		}
		s.skip(1) // a frame's code size, or an extension's label
		for n := s.take(1)[0]; n != 0; n = s.take(1)[0] {
			s.skip(int64(n))
		}
	}
}

// decodeGIF returns the first frame in its place on the canvas, which it may not fill.
func decodeGIF(r io.Reader) (image.Image, error) {
	var header bytes.Buffer
	config, err := gif.DecodeConfig(io.TeeReader(r, &header))
	if err != nil {
		return nil, err
	}
	frame, err := gif.Decode(io.MultiReader(&header, r))
	whole := image.Rect(0, 0, config.Width, config.Height)
	if err != nil || frame.Bounds() == whole {
		return frame, err
	}
	part := frame.(*image.Paletted)
	palette := part.Palette
	if len(palette) < 256 {
		palette = append(palette, color.White)
	}
	blank := slices.IndexFunc(palette, func(c color.Color) bool { _, _, _, a := c.RGBA(); return a == 0 })
	if blank < 0 {
		blank = palette.Index(color.White)
	}
	canvas := &image.Paletted{Pix: bytes.Repeat([]byte{byte(blank)}, whole.Dx()*whole.Dy()), Stride: whole.Dx(),
		Rect: whole, Palette: palette}
	for y := part.Rect.Min.Y; y < part.Rect.Max.Y; y++ {
		copy(canvas.Pix[canvas.PixOffset(part.Rect.Min.X, y):],
			part.Pix[part.PixOffset(part.Rect.Min.X, y):][:part.Rect.Dx()])
	}
	return canvas, nil
}

func scanWebP(s *stream, f *file) {
	f.scratch = 5 // lossless pixels or alpha, before their transforms
	chunks := s.skip(int64(binary.LittleEndian.Uint32(s.take(12)[4:])) - 4)
	for len(chunks) >= 8 {
		size := int(min(int64(binary.LittleEndian.Uint32(chunks[4:])), int64(len(chunks)-8)))
		body := chunks[8 : 8+size]
		switch string(chunks[:4]) {
		case "EXIF":
			f.orientation = exifOrientation(body)
		case "ANMF":
			if f.frames++; f.frames == 1 && size > 16 {
				f.data = stillWebP(body)
			}
		}
		chunks = chunks[min(8+size+size%2, len(chunks)):]
	}
}

// stillWebP wraps a frame of an animation as a file, since x/image/webp reads only stills.
func stillWebP(frame []byte) []byte {
	size, chunks := frame[6:12], frame[16:]
	flags := []byte{0, 0, 0, 0}
	if bytes.HasPrefix(chunks, []byte("ALPH")) {
		flags[0] = 0x10
	}
	body := slices.Concat([]byte("WEBPVP8X\x0a\x00\x00\x00"), flags, size, chunks)
	return append(binary.LittleEndian.AppendUint32([]byte("RIFF"), uint32(len(body))), body...)
}

// decodeWebP widens a lossy image's samples. VP8 keeps luma from 16 to 235 and
// chroma from 16 to 240, but an image.YCbCr is taken to run from 0 to 255.
func decodeWebP(r io.Reader) (image.Image, error) {
	m, err := webp.Decode(r)
	planes, lossy := m.(*image.YCbCr)
	if withAlpha, ok := m.(*image.NYCbCrA); ok {
		planes, lossy = &withAlpha.YCbCr, true
	}
	if lossy {
		widen(planes.Y, 16, 0, 219)
		widen(planes.Cb, 128, 128, 224)
		widen(planes.Cr, 128, 128, 224)
	}
	return m, err
}

// widen moves the level from to the level to, and stretches span to 255.
func widen(plane []byte, from, to, span int) {
	var table [256]byte
	for v := range table {
		table[v] = byte(min(max(((v-from)*255+to*span+span/2)/span, 0), 255))
	}
	for i, v := range plane {
		plane[i] = table[v]
	}
}
