package segment

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A lid is the parabola y + tilt·d + bend·d², at the distance d to the right of x.
type lid struct{ x, y, tilt, bend float64 }

func (l lid) at(x float64) float64 {
	d := x - l.x
	return l.y + float64(d*(l.tilt+float64(l.bend*d)))
}

// doubled returns the lid in a plane of twice the size.
func (l lid) doubled() lid { return lid{l.x + l.x, l.y + l.y, l.tilt, l.bend / 2} }

type lids struct{ upper, lower lid }

// lidEvidence holds what speaks for a lid at each pixel. A good lid follows a
// level edge, and has behind it what does not look like iris.
type lidEvidence struct {
	// edge is the brightening downward, from -fullEdge to fullEdge.
	edge raster.Plane
	// foreign is positive where the iris has a brightness that it should not,
	// negative where it looks right, and zero outside it.
	foreign raster.Plane
}

// findLids fits a parabola to each lid. One that is clear of the iris gets a
// curve that is too.
func findLids(clean raster.Plane, frame image.Rectangle, a annulus, s shade) lids {
	e := lidEvidence{raster.New(clean.W, clean.H), raster.New(clean.W, clean.H)}
	smooth := clean.Blur(1, 0)
	for y := frame.Min.Y; y < frame.Max.Y; y++ {
		for x := frame.Min.X; x < frame.Max.X; x++ {
			if a.inner.distance(float64(x), float64(y)) < a.inner.R+3 {
				continue
			}
			beyond := a.outer.distance(float64(x), float64(y)) - a.outer.R
			rise := smooth.At(x, y+1) + smooth.At(x, y+2) - smooth.At(x, y-1) - smooth.At(x, y-2)
			// The limbus brightens outward, and is no lid.
			if math.Abs(beyond) > 3 || (rise > 0) != (float64(y) > a.outer.Y) {
				e.edge.Row(y)[x] = int16(fullEdge * rise / (abs(rise) + 3*s.spread))
			}
			if beyond < -2 {
				excess := clean.At(x, y) - s.at(x)
				if excess < 0 && float64(y) > a.inner.Y {
					excess /= 3 // a lower lid is bright, so this is likelier to be poor light
				}
				e.foreign.Row(y)[x] = int16(min(5*abs(excess)/s.spread-10, 15))
			}
		}
	}
	upper, lower := e.best(a, 1), e.best(a, -1)
	return lids{upper, lid{lower.x, float64(clean.H-1) - lower.y, -lower.tilt, -lower.bend}}
}

// A lidCell is the edge at a pixel, and the sum of all that is foreign behind it.
type lidCell struct{ edge, behind int32 }

// columns lays out every other column from the top down if inward is 1, and from
// the bottom up if it is -1, with a plane's height to spare at each end.
func (e lidEvidence) columns(inward int) [][]lidCell {
	w, h := e.edge.W, e.edge.H
	columns := make([][]lidCell, (w+1)/2)
	for n := range columns {
		column, behind := make([]lidCell, 3*h), int32(0)
		for i := range 2 * h {
			at := ((h-1)*(1-inward)/2+i*inward)*w + 2*n
			if i < h {
				behind += int32(e.foreign.Pix[at])
				column[h+i].edge = int32(e.edge.Pix[at])
			}
			column[h+i].behind = behind
		}
		columns[n] = column
	}
	return columns
}

// best returns the best curve, with y counted inward. It may cover most of the pupil.
func (e lidEvidence) best(a annulus, inward int) (best lid) {
	h, columns := e.edge.H, e.columns(inward)
	sums := make([]lidCell, clamp(h/2+int(a.inner.R/2)+inward*(int(a.inner.Y)-h/2), 1, h))
	bestScore := int32(math.MinInt32)
	for _, bend := range []float64{0.04, 0.1, 0.16, 0.22, 0.29, 0.37, 0.46} {
		for tilt := -7; tilt <= 7; tilt++ {
			curve := lid{x: a.outer.X, tilt: float64(float64(tilt) * 0.06), bend: bend / a.outer.R}
			clear(sums)
			for n, column := range columns {
				start := clamp(h+int(math.Round(curve.at(float64(2*n)))), 0, 2*h)
				for y, c := range column[start:][:len(sums)] {
					sums[y].edge += c.edge
					sums[y].behind += c.behind
				}
			}
			for y, c := range sums {
				// Skin is brighter than an iris and lashes are darker, so either sign will do.
				if score := max(c.edge, -c.edge) + c.behind; score > bestScore {
					best, bestScore = curve, score
					best.y = float64(y)
				}
			}
		}
	}
	return best
}
