package drawneye

import (
	"image"
	"image/color"
)

// Brown returns the eye with a dark brown iris, in visible light. Its red is what
// Draw returns, and in green and blue the iris is as dark as the pupil.
func (e Eye) Brown() *image.RGBA {
	grey := e.Draw()
	img := image.NewRGBA(grey.Rect)
	for i, red := range grey.Pix {
		x, y := i%e.Width, i/e.Width
		c := color.RGBA{red, red - red/5, red - red/3, 0xff} // skin
		upper, lower := e.Lids(float64(x))
		switch {
		case float64(y) < upper || float64(y) > lower:
		case e.Limbus.outside(float64(x), float64(y)) > 0 || red > scleraGrey:
			c.G, c.B = red, red
		case e.Pupil.outside(float64(x), float64(y)) > 0:
			c.G, c.B = red/12, red/20
		default: // the cornea mirrors the sky
			c.G, c.B = 2*min(red, 60), 3*min(red, 60)
		}
		img.SetRGBA(x, y, c)
	}
	return img
}
