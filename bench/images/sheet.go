package main

import (
	"image"
	"image/color"
	"strings"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gobold"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A sheet is an image to lay out a screenshot or a collage on.
type sheet struct{ *image.RGBA }

func rgb(hex uint32) color.RGBA { return color.RGBA{byte(hex >> 16), byte(hex >> 8), byte(hex), 0xff} }

func box(x, y, width, height int) image.Rectangle { return image.Rect(x, y, x+width, y+height) }

func newSheet(width, height int, ground uint32) sheet {
	s := sheet{canvas(width, height)}
	s.fill(s.Rect, ground)
	return s
}

func (s sheet) fill(r image.Rectangle, colour uint32) {
	draw.Draw(s.RGBA, r, image.NewUniform(rgb(colour)), image.Point{}, draw.Src)
}

func blend(a, b color.RGBA, share float64) color.RGBA {
	channel := func(a, b byte) byte { return byte(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.RGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 0xff}
}

// gradient is a sheet that fades from its top left corner to its bottom right one.
func gradient(width, height int, from, to uint32) sheet {
	return sheet{paint(width, height, func(x, y int) color.RGBA {
		return blend(rgb(from), rgb(to), float64(x+2*y)/float64(width+2*height))
	})}
}

// within reports whether a pixel lies in a rectangle with rounded corners.
func within(r image.Rectangle, radius, x, y int) bool {
	dx := max(r.Min.X+radius-x, x+1+radius-r.Max.X, 0)
	dy := max(r.Min.Y+radius-y, y+1+radius-r.Max.Y, 0)
	return dx*dx+dy*dy <= radius*radius
}

// paste copies m into r, with rounded corners.
func (s sheet) paste(r image.Rectangle, radius int, m image.Image) {
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if within(r, radius, x, y) {
				s.Set(x, y, m.At(x-r.Min.X, y-r.Min.Y))
			}
		}
	}
}

func (s sheet) rounded(r image.Rectangle, radius int, colour uint32) {
	s.paste(r, radius, image.NewUniform(rgb(colour)))
}

// icons draws a row of rings and squares.
func (s sheet) icons(x, y, size, step, n int, ink, ground uint32) {
	for i := range n {
		r, radius := box(x+i*step, y, size, size), size/(2+i%3*2)
		s.rounded(r, radius, ink)
		s.rounded(r.Inset(1+size/10), radius*3/4, ground)
	}
}

var regular, bold = parseFont(goregular.TTF), parseFont(gobold.TTF)

func parseFont(ttf []byte) *opentype.Font {
	f, err := opentype.Parse(ttf)
	measure.Check(err)
	return f
}

// text writes lines from a top left corner.
func (s sheet) text(x, y, size int, f *opentype.Font, ink uint32, lines string) {
	face, err := opentype.NewFace(f, &opentype.FaceOptions{Size: float64(size), DPI: 72})
	measure.Check(err)
	for i, line := range strings.Split(lines, "\n") {
		dot := fixed.P(x, y+size+i*size*7/5)
		(&font.Drawer{Dst: s.RGBA, Src: image.NewUniform(rgb(ink)), Face: face, Dot: dot}).DrawString(line)
	}
}

func scaled(m *image.RGBA, from image.Rectangle, size image.Point) *image.RGBA {
	out := canvas(size.X, size.Y)
	draw.BiLinear.Scale(out, out.Rect, m, from, draw.Src, nil)
	return out
}

// inscribed returns the largest rectangle of a shape in the middle of r.
func inscribed(shape image.Point, r image.Rectangle) image.Rectangle {
	width, height := min(r.Dx(), r.Dy()*shape.X/shape.Y), min(r.Dy(), r.Dx()*shape.Y/shape.X)
	return box(r.Min.X+(r.Dx()-width)/2, r.Min.Y+(r.Dy()-height)/2, width, height)
}

// fit shows all of m in the middle of r.
func (s sheet) fit(r image.Rectangle, radius int, m *image.RGBA) {
	r = inscribed(m.Rect.Size(), r)
	s.paste(r, radius, scaled(m, m.Rect, r.Size()))
}

// cover fills r with the middle of m.
func (s sheet) cover(r image.Rectangle, radius int, m *image.RGBA) {
	s.paste(r, radius, scaled(m, inscribed(r.Size(), m.Rect), r.Size()))
}

// with returns a copy of the sheet on which m is fitted.
func (s sheet) with(r image.Rectangle, radius int, m *image.RGBA) *image.RGBA {
	out := sheet{crop(0, 0)(s.RGBA)}
	out.fit(r, radius, m)
	return out.RGBA
}
