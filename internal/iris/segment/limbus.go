package segment

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// The limbus is sought on a fan of rays from the pupil's centre. Their samples
// grow apart in proportion to the radius, so that a large iris and a small one
// are judged alike.
const (
	fanRays    = 18    // on each side, from 28° above level to 68° below
	fanLevel   = 5     // the ray that is level
	fanStart   = 1.08  // pupil radii
	fanGrowth  = 1.018 // from one sample to the next
	fanSamples = 104   // to 6.8 pupil radii
	fanFirst   = 9     // the nearest that a limbus can be, 1.27 pupil radii
	fanSpan    = 3     // samples either side of an edge that are compared

	fullEdge = 256
	// unseenEdge is granted beyond the frame, where the limbus may well be.
	unseenEdge = 40
)

// fanWeights favour the rays that lids seldom cover.
var fanWeights = [fanRays]int32{1, 2, 2, 3, 4, 4, 4, 4, 4, 4, 4, 3, 3, 2, 2, 1, 1, 1}

const fanWeightSum = 49

// fanAngle returns the direction of a ray. Side 0 is the right.
func fanAngle(side, ray int) int {
	angle := (ray - fanLevel) * raster.Turn / rays
	if side == 1 {
		return raster.Turn/2 - angle
	}
	return angle
}

// A fan holds, for each side, ray and sample, the evidence of an edge from dark
// to bright. It saturates at fullEdge, so one strong edge cannot outvote many.
type fan [2][fanRays][fanSamples]int16

func newFan(src *image.Gray, p pupil, t tones) *fan {
	// The near view keeps the detail of a narrow iris, and the far one reaches a wide one.
	const nearSamples = 50
	f, soft := new(fan), max((p.rim-p.dark)/20+t.span()/50, 1)
	f.fill(newView(src, p.Contour, 20, 58), p, soft, 0, nearSamples)
	f.fill(newView(src, p.Contour, 10, 72), p, soft, nearSamples, fanSamples)
	return f
}

// fill sets a range of samples on every ray. A rise of soft is half an edge.
func (f *fan) fill(v view, p pupil, soft, from, to int) {
	clean, frame, centre := v.Close(2, 1).Open(2, 2), v.frame(), v.into(p.Contour)
	for side := range f {
		for ray := range fanRays {
			var profile [fanSamples + fanSpan]int
			r, seen := fanStart*centre.R, 0
			for i := range to + fanSpan {
				x, y := centre.along(fanAngle(side, ray), r)
				r *= fanGrowth
				if i < from-fanSpan {
					continue
				}
				profile[i] = clean.Sample(x, y)
				if i < fanFirst-1 {
					// The pupil's own edge, if it is blurred, must not pass for the limbus.
					profile[i] = max(profile[i], p.rim)
				}
				if image.Pt(int(x), int(y)).In(frame) {
					seen = i
				}
			}
			for i := max(from, fanSpan); i < to; i++ {
				rise := 0
				for s := 1; s <= fanSpan; s++ {
					rise += profile[i+s] - profile[i-s]
				}
				f[side][ray][i] = unseenEdge
				if i < seen {
					f[side][ray][i] = int16(fullEdge * rise / (abs(rise) + soft*fanSpan))
				}
			}
		}
	}
}

// circles sums each side's evidence for the circles of every radius whose centre
// is offset from the pupil's. Offsets are counted in samples, like radii.
func (f *fan) circles(dx, dy int) (sums [2][fanSamples]int32) {
	for side := range f {
		for ray, weight := range fanWeights {
			cos, sin := raster.Direction(fanAngle(side, ray))
			shift := int(math.Round(float64(float64(dx)*cos) + float64(float64(dy)*sin)))
			from := f[side][ray][max(shift, 0) : fanSamples+min(shift, 0)]
			to := sums[side][max(-shift, 0):][:len(from)]
			for i, e := range from {
				to[i] += weight * int32(e)
			}
		}
	}
	return sums
}

// limbus returns the circle round the pupil with the clearest edge on both sides,
// among those with a radius from least to most, and that clarity, up to 1.
func (f *fan) limbus(p pupil, least, most float64) (limbus Contour, clarity float64) {
	// Unusual shapes need clearer edges: an iris that is off centre, or is under
	// 1.6 or over 3.8 times the size of its pupil. Costs are in thousandths.
	const (
		narrow, wide                     = 22, 70
		offsetCost, narrowCost, wideCost = 3, 20, 6
	)
	best := math.MinInt
	for dy := -6; dy <= 6; dy += 2 {
		for dx := -10; dx <= 10; dx++ {
			sums, r := f.circles(dx, dy), fanStart*p.R
			for i := range fanSamples {
				right, left := int(sums[0][i]), int(sums[1][i])
				score := (left+right+2*min(left, right))*250/(fanWeightSum*fullEdge) -
					offsetCost*(dx*dx+2*dy*dy) - narrowCost*max(narrow-i, 0) - wideCost*max(i-wide, 0)
				if score > best && r >= least && r <= most && i >= fanFirst+max(abs(dx), abs(dy))/2 {
					unit := r * (fanGrowth - 1)
					best = score
					limbus = Contour{X: p.X + float64(float64(dx)*unit), Y: p.Y + float64(float64(dy)*unit), R: r}
					// What is granted beyond the frame only helps an edge that is seen.
					clarity = 0
					if max(left, right) > unseenEdge*fanWeightSum*3/2 {
						clarity = float64(score) / 1000
					}
				}
				r *= fanGrowth
			}
		}
	}
	return limbus, clarity
}

// polishLimbus fits the limbus to the edges near it that the lids leave bare.
// Where those do not settle its centre, it keeps to the pupil's.
func polishLimbus(clean raster.Plane, frame image.Rectangle, a annulus, l lids) Contour {
	c := a.outer
	for _, reach := range []int{4, 3} {
		var edges []edge
		for _, e := range c.trace(clean, frame, reach, 3) {
			if x, y := c.along(e.angle, e.radius); y > l.upper.at(x)+2 && y < l.lower.at(x)-2 {
				edges = append(edges, e)
			}
		}
		c = c.fit(level(edges), Contour{X: a.inner.X, Y: a.inner.Y, R: c.R}, terms{0.1, 1, 5, 8, 8, rigid, rigid}, 2)
	}
	return c
}
