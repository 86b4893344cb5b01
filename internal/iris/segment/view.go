package segment

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A view is a square part of the image, resampled so that a circle of interest
// has a set size. It lets each stage work at one scale, whatever the sensor.
type view struct {
	raster.Plane
	x, y, step float64
	source     image.Point
}

// newView returns the view of half-width reach in which c has the given radius.
func newView(src *image.Gray, c Contour, radius, reach int) view {
	v := view{step: c.R / float64(radius), source: src.Rect.Size()}
	v.x, v.y = c.X-float64(float64(reach)*v.step), c.Y-float64(float64(reach)*v.step)
	v.Plane = raster.Resample(src, v.x, v.y, v.step, 2*reach+1, 2*reach+1)
	return v
}

// into converts a contour of the image to the view's pixels.
func (v view) into(c Contour) Contour {
	c.X, c.Y = c.X-v.x, c.Y-v.y
	return c.scaled(1 / v.step)
}

// from is the inverse of into.
func (v view) from(c Contour) Contour {
	c = c.scaled(v.step)
	c.X, c.Y = c.X+v.x, c.Y+v.y
	return c
}

// half returns the view at half its size.
func (v view) half() view {
	shift := float64(v.step / 2)
	return view{v.Half(), v.x + shift, v.y + shift, v.step + v.step, v.source}
}

// frame returns the pixels of the view that lie in the image.
func (v view) frame() image.Rectangle {
	edge := func(source, origin float64) int { return int(math.Ceil((source - origin) / v.step)) }
	whole := image.Rect(edge(0, v.x), edge(0, v.y), edge(float64(v.source.X-1), v.x), edge(float64(v.source.Y-1), v.y))
	return whole.Intersect(image.Rect(0, 0, v.W, v.H))
}
