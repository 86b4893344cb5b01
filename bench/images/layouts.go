package main

import (
	"image"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
)

// bars shows a picture on a screen of another shape.
func bars(width, height int, colour uint32) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		s := newSheet(width, height, colour)
		s.fit(s.Rect, 0, m)
		return s.RGBA
	}
}

// blurredBars fills the bars with a blur of the picture itself, as video apps do.
func blurredBars(width, height int) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		small := newSheet(width/8, height/8, 0)
		small.cover(small.Rect, 0, m)
		s := sheet{scaled(blur(3)(small.RGBA), small.Rect, image.Pt(width, height))}
		s.fit(s.Rect, 0, m)
		return s.RGBA
	}
}

// strips adds captions above and below a picture, and margins beside it.
func strips(above, below, beside int, ground, ink uint32) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		width, height := m.Rect.Dx(), m.Rect.Dy()
		s := newSheet(width+2*beside, above+height+below, ground)
		s.text(beside+8, above/10, above*2/7, bold, ink, "When you finally\nget the weekend off")
		s.text(beside+8, above+height+below/8, below/4, regular, ink, "BREAKING: pictures emerge\n"+
			"Photo: Example Agency")
		s.fit(box(beside, above, width, height), 0, m)
		return s.RGBA
	}
}

// onPlain puts a picture off the middle of a plain backdrop.
func onPlain(side int, place image.Rectangle, colour uint32) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA { return newSheet(side, side, colour).with(place, 0, m) }
}

func story(t theme) (sheet, image.Rectangle, int) {
	s := gradient(540, 960, t.accent, 0xf0a040)
	s.text(60, 90, 40, bold, t.page, "Best day ever!!")
	s.rounded(box(30, 880, 400, 50), 25, t.page)
	s.text(56, 892, 20, regular, t.ink, "Send a message")
	return s, box(60, 220, 420, 520), 16
}

// tilted lays a print with a white rim askew on a backdrop.
func tilted(slope float64, ground uint32) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		s := newSheet(m.Rect.Dx()+220, m.Rect.Dy()+220, ground)
		card := newSheet(m.Rect.Dx()+24, m.Rect.Dy()+24, 0xffffff).with(m.Rect.Add(image.Pt(12, 12)), 0, m)
		draw.BiLinear.Transform(s.RGBA, f64.Aff3{1, -slope, 100, slope, 1, 90}, card, card.Rect, draw.Over, nil)
		return s.RGBA
	}
}

// collage fills the cells with the picture and with others.
// The picture's cell varies. Gutters are twice as wide as inset.
func collage(ground uint32, inset int, cells ...image.Rectangle) func(*image.RGBA, []*image.RGBA) *image.RGBA {
	return func(m *image.RGBA, others []*image.RGBA) *image.RGBA {
		size := cells[len(cells)-1].Max
		tall := m.Rect.Dy() > m.Rect.Dx()
		if tall {
			size.X, size.Y = size.Y, size.X
		}
		s, own := newSheet(size.X+2*inset, size.Y+2*inset, ground), int(m.Pix[len(m.Pix)/8*4])%len(cells)
		for i, cell := range cells {
			if tall {
				cell = image.Rect(cell.Min.Y, cell.Min.X, cell.Max.Y, cell.Max.X)
			}
			shown := others[i]
			if i == own {
				shown = m
			}
			s.cover(cell.Add(image.Pt(inset, inset)).Inset(inset), 0, shown)
		}
		return s.RGBA
	}
}

func grid(across, down, width, height int) (cells []image.Rectangle) {
	for i := range across * down {
		cells = append(cells, box(i%across*width, i/across*height, width, height))
	}
	return cells
}
