package segment

import (
	"image"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// Where the white of the eye is hardly brighter than the iris, the skin beyond the
// eye's corners can be a clearer edge than the limbus. The lids tell the two apart.
// They stand well apart beside a limbus, and nearly meet beside the corners; and
// between them a limbus is an edge, while a circle that only follows them has none.

// An opening is the distance between the lids, in radii of the limbus.
type opening struct {
	middle float64
	sides  float64 // the sum of those at the limbus's left and right
}

func (l lids) opening(limbus Contour) opening {
	at := func(x float64) float64 { return (l.lower.at(x) - l.upper.at(x)) / limbus.R }
	return opening{at(limbus.X), at(limbus.X-limbus.R) + at(limbus.X+limbus.R)}
}

func (o opening) closing() bool { return o.sides <= 1.65 || o.sides <= 1.8 && o.middle <= 1.3 }
func (o opening) meeting() bool { return o.sides < 1.3 }
func (o opening) pinched() bool { return o.sides < 1 }

// showEdge reports whether the picture brightens across the limbus between the lids,
// on average over its two sides. What lies beyond the frame gets the benefit of the doubt.
func (l lids) showEdge(clean raster.Plane, frame image.Rectangle, limbus Contour, s shade) bool {
	const (
		leastRise = 0.035 // of the contrast between pupil and iris
		leastRays = 3     // of the 33 on a side
		reach     = 6     // pixels either side of the limbus, whose radius is about 48
	)
	var sum, sides, unseen int
	for _, middle := range []int{0, raster.Turn / 2} {
		var rises []int
		for angle := middle - raster.Turn/8; angle <= middle+raster.Turn/8; angle += 4 {
			r := limbus.Radius(angle)
			x, y := limbus.along(angle, r+reach)
			if y < l.upper.at(x)+lidMargin || y > l.lower.at(x)-lidMargin {
				continue
			}
			if !image.Pt(int(x), int(y)).In(frame) {
				unseen++
				continue
			}
			rise := 0
			for d := 2.0; d <= reach; d += 2 {
				rise += clean.Sample(limbus.along(angle, r+d)) - clean.Sample(limbus.along(angle, r-d))
			}
			rises = append(rises, rise/(reach/2))
		}
		if len(rises) >= leastRays {
			sum += max(raster.Percentile(rises, 50), 0)
			sides++
		}
	}
	if sides == 0 {
		return unseen >= leastRays
	}
	return float64(sum) >= leastRise*float64(sides*s.contrast)
}

// outlineWithinCorners is outline, but moves a limbus that is on the eye's corners
// to the circle within. It is not sure of a limbus that may be on the corners, or
// that does not show between the lids.
func outlineWithinCorners(src *image.Gray, c candidate) (e *Eye, sure bool) {
	const (
		// These are radii of the pupil in that of the limbus. Corners are further out
		// than largePupil, and a circle within them is likely from smallPupil.
		largePupil, smallPupil = 2.4, 3.5
		// A squinting eye has lids like those, but a limbus that is clearer than any corners.
		// More is asked where they leave next to nothing of it bare.
		sureClarity, pinchedClarity = 0.4, 0.55
	)
	e = outline(src, c)
	sharp := c.clarity >= sureClarity
	if sharp && c.limbus.R < largePupil*c.pupil.R {
		return e, true
	}
	sure = e.edgeShows && (!e.opening.pinched() || c.clarity >= pinchedClarity)
	if !e.opening.closing() {
		return e, sure
	}
	inner := c
	inner.limbus, inner.clarity = c.fan.limbus(c.pupil, max(0.45*c.limbus.R, 1.5*c.pupil.R), 0.75*c.limbus.R)
	if c.limbus.R >= smallPupil*c.pupil.R {
		// The ruff round a pupil is an edge too, so the wider the lids, the more is asked.
		needed := 0.6 * c.clarity
		if e.opening.meeting() {
			needed = 0.25 * c.clarity
		}
		if inner.clarity >= max(needed, 2*leastClarity) {
			e = outline(src, inner)
			return e, e.edgeShows
		}
		sure = sure && sharp
	}
	if e.yieldsTo(inner.clarity, c.clarity) {
		if within := outline(src, inner); within.edgeShows && !within.opening.closing() {
			return within, true
		}
	}
	return e, sure
}

// yieldsTo reports whether the lids meet on the limbus, and a circle within it is clear enough
// to take its place, whatever the pupil's size. In a squint a ring of the iris has up to 0.7 of
// the limbus's clarity. Much less is asked against a circle that is no edge between the lids.
func (e *Eye) yieldsTo(inner, own float64) bool {
	share := 0.8
	if !e.edgeShows {
		share = 0.25
	}
	return e.opening.meeting() && inner >= max(share*own, leastClarity)
}
