// Package overlay draws what was found in an eye image, for a person to judge.
package overlay

import (
	"image"
	"image/color"
	"image/draw"
	"strings"

	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"

	"github.com/espresso-psi/espresso/internal/iris/raster"
	"github.com/espresso-psi/espresso/internal/iris/segment"
)

const (
	// width is that of every overlay, and the most height that the capture gets.
	width = 640
	gap   = 8
)

var (
	accepted = color.RGBA{0, 230, 90, 255}
	rejected = color.RGBA{255, 200, 0, 255}
)

// Draw returns the capture with the eye's boundaries and masked area, then the
// unwrapped strip, then the caption. The eye may be nil.
func Draw(src *image.Gray, eye *segment.Eye, caption string, refused bool) *image.RGBA {
	ink := accepted
	if refused {
		ink = rejected
	}
	face, size := basicfont.Face7x13, src.Rect.Size()
	step := float64(max(size.X, size.Y, 1)) / width
	capture := image.Rect(0, 0, int(float64(size.X)/step+0.5), int(float64(size.Y)/step+0.5))
	strip := image.Rect(0, capture.Max.Y, 0, capture.Max.Y)
	if eye != nil {
		strip = image.Rect(0, 0, segment.StripWidth,
			2*segment.StripHeight).Add(image.Pt((width-segment.StripWidth)/2, capture.Max.Y+gap))
	}
	lines := wrap(caption, (width-2*gap)/face.Advance)
	out := image.NewRGBA(image.Rect(0, 0, width, strip.Max.Y+2*gap+len(lines)*face.Height))
	draw.Draw(out, out.Rect, image.Black, image.Point{}, draw.Src)

	if !capture.Empty() {
		drawCapture(out.SubImage(capture).(*image.RGBA), src, step, eye, ink)
	}
	for y := range strip.Dy() {
		for x := range strip.Dx() {
			i := y/2*segment.StripWidth + x
			out.SetRGBA(strip.Min.X+x, strip.Min.Y+y, tint(eye.Strip.Pix[i], !eye.Valid[i]))
		}
	}
	pen := font.Drawer{Dst: out, Src: image.NewUniform(ink), Face: face}
	for i, line := range lines {
		pen.Dot = fixed.P(gap, strip.Max.Y+gap+face.Ascent+i*face.Height)
		pen.DrawString(line)
	}
	return out
}

// drawCapture fills out, each of whose pixels covers step pixels of src.
func drawCapture(out *image.RGBA, src *image.Gray, step float64, eye *segment.Eye, ink color.RGBA) {
	origin := float64((step - 1) / 2)
	p := raster.Resample(src, origin, origin, step, out.Rect.Dx(), out.Rect.Dy())
	for y := range p.H {
		for x, v := range p.Row(y) {
			out.SetRGBA(x, y, tint(v, eye != nil &&
				eye.Hidden(origin+float64(float64(x)*step), origin+float64(float64(y)*step))))
		}
	}
	if eye == nil {
		return
	}
	const dots = 6 // between one angle and the next
	for _, c := range []segment.Contour{eye.Pupil, eye.Limbus} {
		for i := range raster.Turn * dots {
			x0, y0 := c.Point(i / dots)
			x1, y1 := c.Point(i/dots + 1)
			share := float64(i%dots) / dots
			out.SetRGBA(int((x0+float64(share*(x1-x0))-origin)/step+0.5), int((y0+float64(share*(y1-y0))-origin)/step+0.5), ink)
		}
	}
}

// tint returns a pixel as grey, or as red if it is masked.
func tint(v int16, masked bool) color.RGBA {
	grey := uint8(v / raster.Level)
	if masked {
		return color.RGBA{grey/2 + 128, grey / 2, grey / 2, 255}
	}
	return color.RGBA{grey, grey, grey, 255}
}

func wrap(text string, columns int) (lines []string) {
	for word := range strings.FieldsSeq(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+1+len(word) <= columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
