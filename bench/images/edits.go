package main

import (
	"image"
	"image/color"
	"math"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/f64"
	"golang.org/x/image/math/fixed"
)

// An edit makes a copy of a picture, which is then saved as a JPEG.
type edit struct {
	name    string
	quality int
	apply   func(*image.RGBA) *image.RGBA
}

// edits starts with the ten common ones that the target is about.
var edits = []edit{
	{"JPEG quality 30", 30, unchanged},
	{"half size", 85, resize(0.5, 0.5)},
	{"grey", 85, grey},
	{"20% brighter", 85, curve(func(v float64) float64 { return min(1.2*v, 1) })},
	{"text overlay", 85, overlay},
	{"10% crop", 85, crop(0.1, 0.1)},
	{"30% crop", 85, crop(0.3, 0.3)},
	{"mirror", 85, mirror},
	{"quarter turn", 85, quarterTurn},
	{"added border", 85, border},

	{"50% crop", 85, crop(0.5, 0.5)},
	{"30% off the width", 85, crop(0.3, 0)},
	{"20% stretch", 85, resize(1.2, 1)},
	{"50% stretch", 85, resize(1.5, 1)},
	{"10% crop and 20% stretch", 85, chain(crop(0.1, 0.1), resize(1.2, 1))},
	{"2° rotation", 85, rotate(2)},
	{"5° rotation", 85, rotate(5)},
	{"15° rotation", 85, rotate(15)},
	{"20% crop, mirror, 70% size and quality 50", 50, chain(crop(0.2, 0.2), mirror, resize(0.7, 0.7))},
	{"30% crop to a corner", 85, func(m *image.RGBA) *image.RGBA { return cut(m, 0.3, 0.3, 0) }},
	{"gamma 2.2", 85, gamma(2.2)},
	{"more contrast", 85, curve(sCurve)},
}

const commonEdits = 10

func canvas(width, height int) *image.RGBA { return image.NewRGBA(image.Rect(0, 0, width, height)) }

func part(n int, share float64) int { return int(math.Round(float64(n) * share)) }

func resize(across, down float64) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		out := canvas(part(m.Rect.Dx(), across), part(m.Rect.Dy(), down))
		draw.CatmullRom.Scale(out, out.Rect, m, m.Rect, draw.Src, nil)
		return out
	}
}

// crop takes shares off the width and the height, and keeps the middle.
func crop(across, down float64) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA { return cut(m, across, down, 0.5) }
}

// cut is a crop that takes the given share of what it removes from the top and left.
func cut(m *image.RGBA, across, down, share float64) *image.RGBA {
	out := canvas(part(m.Rect.Dx(), 1-across), part(m.Rect.Dy(), 1-down))
	removed := m.Rect.Max.Sub(out.Rect.Max)
	draw.Draw(out, out.Rect, m, image.Pt(part(removed.X, share), part(removed.Y, share)), draw.Src)
	return out
}

func paint(width, height int, at func(x, y int) color.RGBA) *image.RGBA {
	out := canvas(width, height)
	for y := range height {
		for x := range width {
			out.SetRGBA(x, y, at(x, y))
		}
	}
	return out
}

func grey(m *image.RGBA) *image.RGBA {
	return paint(m.Rect.Dx(), m.Rect.Dy(), func(x, y int) color.RGBA {
		v := color.GrayModel.Convert(m.RGBAAt(x, y)).(color.Gray).Y
		return color.RGBA{v, v, v, 0xff}
	})
}

// curve passes each channel, from 0 to 1, through a function that keeps 1 as it is.
func curve(tone func(float64) float64) func(*image.RGBA) *image.RGBA {
	var table [256]byte
	for v := range table {
		table[v] = byte(part(0xff, tone(float64(v)/0xff)))
	}
	return func(m *image.RGBA) *image.RGBA {
		out := canvas(m.Rect.Dx(), m.Rect.Dy())
		for i, v := range m.Pix {
			out.Pix[i] = table[v]
		}
		return out
	}
}

func mirror(m *image.RGBA) *image.RGBA {
	return paint(m.Rect.Dx(), m.Rect.Dy(), func(x, y int) color.RGBA { return m.RGBAAt(m.Rect.Dx()-1-x, y) })
}

func quarterTurn(m *image.RGBA) *image.RGBA {
	return paint(m.Rect.Dy(), m.Rect.Dx(), func(x, y int) color.RGBA { return m.RGBAAt(y, m.Rect.Dy()-1-x) })
}

// overlay writes a white caption across the lower third, 80% as wide as the picture.
func overlay(m *image.RGBA) *image.RGBA {
	const caption = "DO NOT DISTRIBUTE"
	face := basicfont.Face7x13
	text := canvas(face.Advance*len(caption), face.Height)
	(&font.Drawer{Dst: text, Src: image.White, Face: face, Dot: fixed.P(0, face.Ascent)}).DrawString(caption)
	out := crop(0, 0)(m)
	width, top := part(m.Rect.Dx(), 0.8), part(m.Rect.Dy(), 0.7)
	place := image.Rect(0, 0, width, width*text.Rect.Dy()/text.Rect.Dx()).Add(image.Pt(m.Rect.Dx()/10, top))
	draw.BiLinear.Scale(out, place, text, text.Rect, draw.Over, nil)
	return out
}

// border adds a black frame, a tenth of the longer side thick.
func border(m *image.RGBA) *image.RGBA {
	margin := image.Pt(1, 1).Mul(max(m.Rect.Dx(), m.Rect.Dy()) / 10)
	out := canvas(m.Rect.Dx()+2*margin.X, m.Rect.Dy()+2*margin.Y)
	draw.Draw(out, m.Rect.Add(margin), m, image.Point{}, draw.Src)
	return out
}

// rotate turns a picture within its frame, which leaves the corners black.
func rotate(degrees float64) func(*image.RGBA) *image.RGBA {
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	return func(m *image.RGBA) *image.RGBA {
		out, x, y := canvas(m.Rect.Dx(), m.Rect.Dy()), float64(m.Rect.Dx())/2, float64(m.Rect.Dy())/2
		draw.BiLinear.Transform(out, f64.Aff3{cos, -sin, x - cos*x + sin*y, sin, cos, y - sin*x - cos*y}, m,
			m.Rect, draw.Src, nil)
		return out
	}
}
