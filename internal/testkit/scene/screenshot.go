package scene

import (
	"image"
	"image/color"
	"image/draw"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
)

// Page returns a blank of one grey.
func Page(width, height int, paper byte) *image.RGBA {
	m := image.NewRGBA(image.Rect(0, 0, width, height))
	draw.Draw(m, m.Rect, image.NewUniform(color.Gray{paper}), image.Point{}, draw.Src)
	return m
}

// Paste draws the scene of a seed in a rectangle of m, and returns m.
func Paste(m *image.RGBA, r image.Rectangle, seed uint64) *image.RGBA {
	draw.Draw(m, r, Draw(seed, r.Dx(), r.Dy()), image.Point{}, draw.Src)
	return m
}

// Screenshot returns the scene of a seed in an app, among lines of marks that
// stand for print, and with an avatar. All but the scene depends on the other arguments alone.
func Screenshot(seed uint64, width, height int, place image.Rectangle, paper byte) *image.RGBA {
	m, ink := Page(width, height, paper), image.NewUniform(color.Gray{0xff - paper})
	var random splitmix.Stream
	for y := 70; y < height-30; y += 34 {
		for x, end := 12, width/2+random.Below(width/2-24); x < end; x += 15 {
			letter := image.Rect(x, y, x+11, y+17)
			if letter.Overlaps(place.Inset(-12)) || random.Below(6) == 0 {
				continue
			}
			across, down := random.Below(9), random.Below(15)
			draw.Draw(m, image.Rect(x+across, y, x+across+3, y+17), ink, image.Point{}, draw.Src)
			draw.Draw(m, image.Rect(x, y+down, x+11, y+down+3), ink, image.Point{}, draw.Src)
		}
	}
	return Paste(Paste(m, image.Rect(12, 8, 64, 60), 99), place, seed)
}
