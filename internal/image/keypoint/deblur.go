package keypoint

import (
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/stablemath"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Deblurred is Set, unless the whole picture is heavily blurred. Its set then
// shares items with that of the sharp original as well as with its own Set.
//
// The search for blobs begins by blurring, so a picture that is blurred already
// needs only to be blurred that much less.
func Deblurred(p picture.View) (*record.Set, error) {
	if err := p.NeedSide(minSide); err != nil {
		return nil, err
	}
	var items finds
	shaped := shapedView(p, 0)
	items.look(squareView(p, 0), 0, kernels[0], squarePoints)
	sigma, blurred := blurOf(shaped)
	if !blurred {
		items.look(shaped, 0, kernels[0], shapedPoints)
		return items.set()
	}
	half := shapedView(p, 1)
	for _, guess := range [...]float64{0.93, 1.1} { // the estimate is good to about a tenth
		plane, k := unblurred(half, stablemath.Mul(sigma, guess)/2)
		items.look(plane, 1, k, shapedPoints/2)
	}
	return items.set()
}

// blurs pairs the ratio of bends over 4 and over 8 pixels with the blur at which it
// is usual for a photograph.
var blurs = [...]struct{ ratio, sigma float64 }{
	{0.641, 1.25}, {0.563, 1.67}, {0.443, 2.5}, {0.377, 3.33}, {0.339, 4.17}, {0.317, 5}, {0.294, 6.67},
}

// blurOf estimates the σ of a Gaussian that blurs all of a plane, if one does.
//
// At a sharp edge the luma bends as much over a short span as over a long one. Blur
// takes the ratio towards a quarter for each halving of the span.
func blurOf(p picture.Plane) (sigma float64, blurred bool) {
	// No sharp photograph comes near this, even with most of it out of focus.
	const sharpest = 0.42
	short, middle, long := bend(p, 2), bend(p, 4), bend(p, 8)
	if short >= sharpest*middle || long == 0 {
		return 0, false
	}
	ratio := middle / long
	for i, b := range blurs[1:] {
		a := blurs[i]
		if ratio >= b.ratio {
			return a.sigma + (b.sigma-a.sigma)*max(a.ratio-ratio, 0)/(a.ratio-b.ratio), true
		}
	}
	return blurs[len(blurs)-1].sigma, true
}

// bend returns the 4-norm of second differences over a span, in which the
// strongest edges count the most.
func bend(p picture.Plane, span int) float64 {
	const rim = 8
	var sum int64
	v, down := p.Values, span*p.Width
	for y := rim; y < p.Height-rim; y += 2 {
		for i := y*p.Width + rim + y/2%2; i < (y+1)*p.Width-rim; i += 2 {
			a, b := int64(v[i-span]+v[i+span]-2*v[i])/64, int64(v[i-down]+v[i+down]-2*v[i])/64
			sum += a*a*a*a + b*b*b*b
		}
	}
	return math.Sqrt(math.Sqrt(float64(sum)))
}

// unblurred returns a plane and the kernel that makes level 0 of it, given one
// that is blurred by sigma. What it has above level 0's blur is sharpened away.
func unblurred(p picture.Plane, sigma float64) (picture.Plane, kernel) {
	const aim, rounds = 1.55, 3
	if sigma <= aim {
		return p, newKernel(sigma, sigmas[0])
	}
	// Adding what a Gaussian of σ = 1 takes away lessens the variance of the blur by 1.
	amount := int32((stablemath.Mul(sigma, sigma) - aim*aim) / rounds * 256)
	k, words := newKernel(0, 1), (p.Width+1)/2*p.Height
	in, out := folded{p.Width, p.Height, make([]uint64, words)}, folded{p.Width, p.Height, make([]uint64, words)}
	soft := make([]uint16, len(p.Values)+1)
	p.Values = slices.Clone(p.Values)
	for range rounds {
		fold(&in, p.Values, p.Width, 1)
		k.blur(&out, &in)
		out.unfold(soft)
		for i, v := range p.Values {
			p.Values[i] = min(max(v+(v-int32(soft[i]))*amount/256, 0), 0xff*picture.One)
		}
	}
	return p, newKernel(aim, sigmas[0])
}
