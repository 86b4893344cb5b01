package segment

import (
	"image"
	"slices"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// An annulus is the area between a pupil and a limbus.
type annulus struct{ inner, outer Contour }

func (v view) annulus(pupil, limbus Contour) annulus { return annulus{v.into(pupil), v.into(limbus)} }

// at returns the point at an angle, a given share of the way outward.
func (a annulus) at(angle int, share float64) (x, y float64) {
	x0, y0 := a.inner.Point(angle)
	x1, y1 := a.outer.Point(angle)
	return x0 + float64(share*(x1-x0)), y0 + float64(share*(y1-y0))
}

// A shade is the brightness to expect of an iris. Light from one side makes it
// change from left to right.
type shade struct {
	x, slope float64
	centre   int // the brightness at x
	// contrast is how much brighter that is than the pupil.
	contrast int
	// spread is the distance from what is expected that two thirds of the iris keep within.
	spread int
	// wideSpread is the like for seven eighths of the calmer side. Glare from
	// glasses seldom falls on both.
	wideSpread int
	// dim is the brightness that a third of the iris lies below.
	dim int
}

func (s shade) at(x int) int { return s.centre + int(s.slope*(float64(x)-s.x)) }

// measureShade looks beside and a little below the pupil, where lids seldom
// reach. The pupil's own brightness is dark.
func measureShade(p raster.Plane, frame image.Rectangle, a annulus, dark int) shade {
	const enough = 32 // samples of one side, of 96
	var values, columns []int
	var medians, counts [2]int
	wideSpread := raster.White
	for side := range medians {
		start := len(values)
		for ray := fanLevel - 1; ray < fanLevel+7; ray++ {
			for step := 2; step < 14; step++ {
				if x, y := a.at(fanAngle(side, ray), float64(step)/16); image.Pt(int(x), int(y)).In(frame) {
					values, columns = append(values, p.Sample(x, y)), append(columns, int(x))
				}
			}
		}
		own := slices.Clone(values[start:])
		medians[side], counts[side] = raster.Percentile(own, 50), len(own)
		if len(own) > enough {
			for i, v := range own {
				own[i] = abs(v - medians[side])
			}
			wideSpread = min(wideSpread, raster.Percentile(own, 88))
		}
	}
	s := shade{x: a.outer.X, centre: raster.Percentile(slices.Clone(values), 50),
		dim: raster.Percentile(slices.Clone(values), 35)}
	if min(counts[0], counts[1]) > enough {
		s.centre, s.slope = (medians[0]+medians[1])/2, float64(medians[0]-medians[1])/(a.inner.R+a.outer.R)
	}
	for i, x := range columns {
		values[i] = abs(values[i] - s.at(x))
	}
	s.contrast = max(s.centre-dark, raster.Level)
	s.spread, s.wideSpread = max(raster.Percentile(values, 68), s.contrast/25, 1), wideSpread
	return s
}
