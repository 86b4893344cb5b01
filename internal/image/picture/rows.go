package picture

import (
	"image"
	"image/color"
)

// A rows function returns row y of a stored image, counted from 0. The row is
// valid until the next call, and must not be changed.
type rows func(y int) []byte

// packedRGB is an opaque image with three bytes for each pixel, and no padding.
type packedRGB struct {
	pix  []byte
	rect image.Rectangle
}

func (m *packedRGB) ColorModel() color.Model { return color.RGBAModel }
func (m *packedRGB) Bounds() image.Rectangle { return m.rect }

func (m *packedRGB) At(x, y int) color.Color {
	p := m.pix[3*(y*m.rect.Dx()+x):]
	return color.RGBA{p[0], p[1], p[2], 0xff}
}

func planeRows(pix []byte, stride, length int) rows {
	return func(y int) []byte { return pix[y*stride:][:length] }
}

// lumaRows gives one byte for each pixel. A grey pixel keeps its value.
func lumaRows(m image.Image) rows {
	width := m.Bounds().Dx()
	switch m := m.(type) {
	case *image.Gray:
		return planeRows(m.Pix, m.Stride, width)
	case *image.YCbCr:
		return planeRows(m.Y, m.YStride, width)
	}
	colours, row := rgbRows(m), make([]byte, width)
	return func(y int) []byte {
		rgb := colours(y)
		for x := range row {
			p := rgb[3*x : 3*x+3]
			row[x] = byte((19595*uint32(p[0]) + 38470*uint32(p[1]) + 7471*uint32(p[2]) + 1<<15) >> 16)
		}
		return row
	}
}

// rgbRows gives three bytes for each pixel, flattened on white. The common types
// have loops of their own for speed, which agree with flatten.
func rgbRows(m image.Image) rows {
	bounds := m.Bounds()
	width := bounds.Dx()
	row := make([]byte, 3*width)
	set := func(x int, r, g, b byte) {
		p := row[3*x : 3*x+3]
		p[0], p[1], p[2] = r, g, b
	}
	switch m := m.(type) {
	case *packedRGB:
		return planeRows(m.pix, 3*width, 3*width)
	case *image.Gray:
		return func(y int) []byte {
			for x, v := range m.Pix[y*m.Stride:][:width] {
				set(x, v, v, v)
			}
			return row
		}
	case *image.Paletted:
		var palette [256][3]byte
		for i, c := range m.Palette[:min(len(m.Palette), len(palette))] {
			palette[i][0], palette[i][1], palette[i][2] = flatten(c)
		}
		return func(y int) []byte {
			for x, v := range m.Pix[y*m.Stride:][:width] {
				set(x, palette[v][0], palette[v][1], palette[v][2])
			}
			return row
		}
	case *image.RGBA:
		return quadRows(m.Pix, m.Stride, row, 1, premultiplied)
	case *image.RGBA64:
		return quadRows(m.Pix, m.Stride, row, 2, premultiplied)
	case *image.NRGBA:
		return quadRows(m.Pix, m.Stride, row, 1, onWhite)
	case *image.NRGBA64:
		return quadRows(m.Pix, m.Stride, row, 2, onWhite)
	case *image.YCbCr:
		return func(y int) []byte {
			for x := range width {
				c := m.YCbCrAt(bounds.Min.X+x, bounds.Min.Y+y)
				r, g, b := color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
				set(x, r, g, b)
			}
			return row
		}
	case *image.CMYK:
		return func(y int) []byte {
			pix := m.Pix[y*m.Stride:]
			for x := range width {
				r, g, b := color.CMYKToRGB(pix[4*x], pix[4*x+1], pix[4*x+2], pix[4*x+3])
				set(x, r, g, b)
			}
			return row
		}
	}
	return func(y int) []byte {
		for x := range width {
			r, g, b := flatten(m.At(bounds.Min.X+x, bounds.Min.Y+y))
			set(x, r, g, b)
		}
		return row
	}
}

// quadRows reads pixels of four samples, each of size bytes, of which the first counts.
func quadRows(pix []byte, stride int, row []byte, size int, blend func(v, alpha byte) byte) rows {
	return func(y int) []byte {
		in := pix[y*stride:]
		for x := range len(row) / 3 {
			p, out := in[4*size*x:], row[3*x:3*x+3]
			r, g, b, a := p[0], p[size], p[2*size], p[3*size]
			if a != 0xff {
				r, g, b = blend(r, a), blend(g, a), blend(b, a)
			}
			out[0], out[1], out[2] = r, g, b
		}
		return row
	}
}

func onWhite(v, alpha byte) byte {
	return byte((uint32(v)*uint32(alpha)+127)/255) + (255 - alpha)
}

func premultiplied(v, alpha byte) byte { return min(v, alpha) + (255 - alpha) }

// flatten avoids Color.RGBA where it can, whose rounding would make a palette
// differ from the same colours stored pixel by pixel.
func flatten(c color.Color) (r, g, b byte) {
	switch c := c.(type) {
	case color.NRGBA:
		return onWhite(c.R, c.A), onWhite(c.G, c.A), onWhite(c.B, c.A)
	case color.NYCbCrA:
		r, g, b = color.YCbCrToRGB(c.Y, c.Cb, c.Cr)
		return onWhite(r, c.A), onWhite(g, c.A), onWhite(b, c.A)
	}
	r16, g16, b16, a16 := c.RGBA()
	a := byte(a16 >> 8)
	return premultiplied(byte(r16>>8), a), premultiplied(byte(g16>>8), a), premultiplied(byte(b16>>8), a)
}
