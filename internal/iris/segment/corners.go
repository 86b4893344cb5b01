package segment

import "image"

// Where the white of the eye is hardly brighter than the iris, the skin beyond the
// eye's corners can be a clearer edge than the limbus. With a small pupil, the fan
// reaches that far. The lids tell the two apart: an eye is over twice as wide as its
// iris, so they stand well apart beside a limbus, and nearly meet beside its corners.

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

// outlineWithinCorners is outline, but moves a limbus that is on the eye's corners
// to the circle within. It is not sure if the limbus may be there and none shows.
func outlineWithinCorners(src *image.Gray, c candidate) (e *Eye, sure bool) {
	const (
		smallPupil = 3.5 // radii of the pupil in that of the limbus
		// A squinting eye has lids like those, but a limbus that is clearer than any corners.
		sureClarity = 0.4
	)
	e = outline(src, c)
	if c.limbus.R < smallPupil*c.pupil.R || !e.opening.closing() {
		return e, true
	}
	// The ruff round a pupil is an edge too, so the wider the lids, the more is asked.
	needed := 0.6 * c.clarity
	if e.opening.meeting() {
		needed = 0.25 * c.clarity
	}
	inner := c
	inner.limbus, inner.clarity = c.fan.limbus(c.pupil, max(0.45*c.limbus.R, 1.5*c.pupil.R), 0.75*c.limbus.R)
	if inner.clarity >= max(needed, 2*leastClarity) {
		return outline(src, inner), true
	}
	return e, c.clarity >= sureClarity
}
