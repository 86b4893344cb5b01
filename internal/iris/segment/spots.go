package segment

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A spot is a dark round patch that may be the pupil.
type spot struct {
	Contour
	score int
}

// tones are the darkest and the brightest that an image gets, outliers aside.
type tones struct{ black, white int }

func (t tones) span() int { return t.white - t.black }

const (
	widestSearch = 640 // pixels on the long side of the finest level
	spotsKept    = 8
	spotSamples  = 16
	spotMargin   = 8 // more than the largest of spotRadii
)

// spotRadii span an octave. Halving the image covers the next.
var spotRadii = []float64{4, 4.76, 5.66, 6.73}

// findSpots returns the likeliest pupils at any scale, best first.
func findSpots(src *image.Gray) ([]spot, tones) {
	size, step := src.Rect.Size(), 2
	for max(size.X, size.Y) > widestSearch*step {
		step *= 2
	}
	if min(size.X, size.Y) < 2*spotMargin*step {
		return nil, tones{}
	}
	origin := float64(step-1) / 2
	p := raster.Resample(src, origin, origin, float64(step), size.X/step, size.Y/step)
	var histogram raster.Histogram
	for _, v := range p.Pix {
		histogram.Add(int(v))
	}
	t := tones{histogram.Permille(1), histogram.Permille(950)}
	t.white = max(t.white, t.black+8*raster.Level)

	var spots []spot
	for ; min(p.W, p.H) >= 12; step *= 2 {
		// Reflections go before halving would smear them; lashes go for this level alone.
		p = p.Sink(3)
		for _, s := range spotsIn(p.Close(1, 1), t) {
			s.X, s.Y = s.X+0.5, s.Y+0.5
			s.Contour = s.scaled(float64(step))
			s.X, s.Y = s.X-0.5, s.Y-0.5
			spots = append(spots, s)
		}
		p = p.Half()
	}
	return distinct(spots), t
}

// distinct returns the best few spots, without those that repeat a better one.
func distinct(spots []spot) []spot {
	slices.SortStableFunc(spots, func(a, b spot) int { return cmp.Compare(b.score, a.score) })
	var kept []spot
	for _, s := range spots {
		repeats := func(k spot) bool {
			return k.distance(s.X, s.Y) < 0.6*max(k.R, s.R) && max(k.R, s.R) < 1.45*min(k.R, s.R)
		}
		if len(kept) < spotsKept && !slices.ContainsFunc(kept, repeats) {
			kept = append(kept, s)
		}
	}
	return kept
}

// A slope is a direction of brightening, of length up to 127.
type slope struct{ x, y int8 }

// slopes returns the gradients of p with a margin round them. Their length
// saturates, and sooner in the dark, so that a circle scores by how much of it
// is there and not by one bright arc.
func slopes(p raster.Plane, t tones) (field []slope, stride int) {
	stride = p.W + 2*spotMargin
	field = make([]slope, stride*(p.H+2*spotMargin))
	for y := 1; y < p.H-1; y++ {
		up, row, down := p.Row(y-1), p.Row(y), p.Row(y+1)
		out := field[(y+spotMargin)*stride+spotMargin:]
		for x := 1; x < p.W-1; x++ {
			gx := int(up[x+1]-up[x-1]) + 2*int(row[x+1]-row[x-1]) + int(down[x+1]-down[x-1])
			gy := int(down[x-1]-up[x-1]) + 2*int(down[x]-up[x]) + int(down[x+1]-up[x+1])
			soft := max(int(row[x-1]+row[x+1]+up[x]+down[x])/4-t.black, 0)/2 + t.span()/16
			scale := 127 / (math.Sqrt(float64(gx*gx+gy*gy)) + float64(soft))
			out[x] = slope{int8(float64(gx) * scale), int8(float64(gy) * scale)}
		}
	}
	return field, stride
}

// spotsIn scores circles by how well the slopes on them point outward, and by
// how dark they are inside.
func spotsIn(p raster.Plane, t tones) []spot {
	field, stride := slopes(p, t)
	inside := p.Blur(2, 2)
	var spots []spot
	for _, r := range spotRadii {
		ring := newRing(r, spotSamples, stride)
		for y := range p.H {
			for x, v := range inside.Row(y) {
				at := (y+spotMargin)*stride + x + spotMargin
				// Most places fail at once, by not brightening to the left and right.
				if int(field[at+ring[0].offset].x)-int(field[at-ring[0].offset].x) < 40 {
					continue
				}
				if roundness := ring.roundness(field, at); roundness > 150 {
					score := roundness - 300*(int(v)-t.black)/t.span()
					spots = append(spots, spot{Contour{X: float64(x), Y: float64(y), R: r}, score})
				}
			}
		}
	}
	return distinct(spots)
}

// A ring is a circle of places in a field of slopes, each with the way outward.
// It starts on the right.
type ring []struct{ offset, x, y int }

func newRing(radius float64, samples, stride int) ring {
	r := make(ring, samples)
	for i := range r {
		cos, sin := raster.Direction(i * raster.Turn / samples)
		r[i].offset = int(math.Round(radius*sin))*stride + int(math.Round(radius*cos))
		// The top counts for less, since the upper lid may cover it.
		weight := 64 + float64(24*min(sin+0.3, 0))
		r[i].x, r[i].y = int(cos*weight), int(sin*weight)
	}
	return r
}

// roundness says in thousandths how well the slopes round a centre point outward.
// One that points the wrong way, as at a lash, costs only so much.
func (r ring) roundness(field []slope, centre int) int {
	sum := 0
	for _, s := range r {
		g := field[centre+s.offset]
		sum += max(int(g.x)*s.x+int(g.y)*s.y-abs(int(g.x)*s.y-int(g.y)*s.x), -2000)
	}
	return sum * 1000 / (len(r) * 127 * 64)
}
