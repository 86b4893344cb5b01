package segment

import (
	"image"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// lidMargin is the strip along a lid, in pixels, that lies in its shadow or its tears.
const lidMargin = 3

// hide returns a plane that is White where v shows something other than iris:
// a lid, a lash, a reflection, or the outside of the frame.
func hide(v view, a annulus, l lids, dark int) raster.Plane {
	frame, hidden := v.frame(), raster.New(v.W, v.H)
	s := measureShade(v.Plane, frame, a, dark)
	tooDark, tooBright := min(4*s.spread, s.contrast*3/4), s.spread*9/2
	opened := v.Open(6, 6)
	roots := make([]image.Point, v.W)
	for x := range v.W {
		upper, lower, expected := int(l.upper.at(float64(x)))+lidMargin, int(l.lower.at(float64(x)))-lidMargin, s.at(x)
		roots[x] = image.Pt(x, max(upper, frame.Min.Y-1))
		for y := range v.H {
			i := y*v.W + x
			value := int(v.Pix[i])
			covered := y <= upper || y >= lower || !image.Pt(x, y).In(frame)
			glint := value > min(expected+tooBright, saturated) && value-int(opened.Pix[i]) > tooBright
			glare := value > saturated && expected+tooBright < saturated
			shadow := value < expected-tooDark && a.inner.distance(float64(x), float64(y)) > float64(a.inner.R*1.1)+3
			if covered || glint || glare || shadow {
				hidden.Pix[i] = raster.White
			}
		}
	}
	hideLashes(hidden, v, a, s, roots)
	return hidden.Dilate(1, 1)
}

const saturated = 250 * raster.Level

// hideLashes follows thin dark lines down from the upper lid. Crypts and furrows
// are as thin and as dark, but do not lead back to it.
func hideLashes(hidden raster.Plane, v view, a annulus, s shade, roots []image.Point) {
	frame, closed := v.frame(), v.Close(4, 0)
	depth := func(x, y int) int { return closed.At(x, y) - v.At(x, y) }
	// The lower half shows how deep the lines of the iris's own texture get.
	var own raster.Histogram
	for angle := 0; angle <= raster.Turn/2; angle += 4 {
		for step := 2; step < 13; step++ {
			x, y := a.at(angle, float64(step)/16)
			own.Add(depth(int(x), int(y)))
		}
	}
	least := max(2*own.Permille(850), s.contrast*2/25)
	visited := make([]bool, len(v.Pix))
	for pending := roots; len(pending) > 0; {
		at := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		for _, step := range [...]image.Point{{-1, 0}, {1, 0}, {-1, 1}, {0, 1}, {1, 1}, {-1, 2}, {0, 2}, {1, 2}} {
			next := at.Add(step)
			if i := next.Y*v.W + next.X; next.In(frame) && !visited[i] && depth(next.X, next.Y) > least {
				visited[i], hidden.Pix[i] = true, raster.White
				pending = append(pending, next)
			}
		}
	}
}
