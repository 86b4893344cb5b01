package segment

import (
	"image"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A candidate is a pupil with the best limbus round it.
type candidate struct {
	pupil pupil
	// inner is the pupil's final outline. Only the chosen candidate has one.
	inner  Contour
	limbus Contour
	fan    *fan // the edges among which the limbus was chosen
	// merit is that of the pupil, clarity that of the limbus, and score says how
	// much the whole looks like an eye. Each is near 1 for a good one.
	merit, clarity, score float64
}

// choose returns the most eye-like thing in the image. Its score is 0 if there is none.
func choose(src *image.Gray) (best candidate) {
	spots, t := findSpots(src)
	var pupils []pupil
	top := 0.0
	for _, s := range spots {
		if s.score < spots[0].score-400 {
			break
		}
		p := fitPupil(src, s.Contour, t)
		repeats := func(q pupil) bool { return p.distance(q.X, q.Y)+math.Abs(p.R-q.R) < 0.1*q.R }
		if p.R >= 4 && !slices.ContainsFunc(pupils, repeats) {
			pupils, top = append(pupils, p), max(top, p.merit(t))
		}
	}
	for _, p := range pupils {
		c := candidate{pupil: p, merit: p.merit(t)}
		// No score exceeds its merit, so the search for a limbus can often be spared.
		if c.merit < 0.35*top || c.merit <= best.score {
			continue
		}
		c.fan = newFan(src, p, t)
		c.limbus, c.clarity = c.fan.limbus(p, 0, math.Inf(1))
		c.score = c.merit * (clamp(c.clarity, 0, 0.6) + 0.3) * clamp(c.limbus.R/40, 0, 1) * c.plausibility(src)
		if c.score > best.score {
			best = c
		}
	}
	if best.score > 0 {
		best.refinePupil(src, t)
	}
	return best
}

// refinePupil sets inner. If that moves the pupil, the limbus is sought again round it.
func (c *candidate) refinePupil(src *image.Gray, t tones) {
	c.inner = c.pupil.polish(src)
	circle, pulled := c.pupil.belowLashes(src, c.inner)
	if !pulled {
		return
	}
	c.pupil.Contour, c.inner = circle, circle
	c.fan = newFan(src, c.pupil, t)
	c.limbus, c.clarity = c.fan.limbus(c.pupil, 0, math.Inf(1))
}

// plausibility says, from 0 to 1, whether what lies between the two circles is
// like an iris: brighter than the pupil, and fairly even. It tells an eye from
// the hole in a ring of reflections, which also has two round edges about it.
func (c candidate) plausibility(src *image.Gray) float64 {
	v := newView(src, c.limbus, 24, 30)
	a, dark := v.annulus(c.pupil.Contour, c.limbus), c.pupil.dark
	s := measureShade(v.Plane, v.frame(), a, dark)
	var beside []int
	for side := range 2 {
		for ray := fanLevel - 1; ray < fanLevel+5; ray++ {
			beside = append(beside, v.Sample(a.outer.along(fanAngle(side, ray), a.outer.R*1.15)))
		}
	}
	roughness := float64(s.wideSpread) / float64(max(raster.Percentile(beside, 60)-dark, 1))
	lift := float64(s.dim-dark) / float64(max(c.pupil.rim-dark, 1))
	return clamp(1.35-float64(1.75*roughness), 0.1, 1) * clamp(2.5*lift, 0.1, 1)
}
