package keypoint

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/stablemath"
)

const (
	octaves = 4
	scales  = 3 // the steps in which the blur doubles

	minContrast = picture.One
	// maxElongation bounds the ratio of a blob's curvatures; a ridge has no one place.
	maxElongation = 10
	// margin is a blob's least distance from the edge, in multiples of its scale.
	margin = 5
)

// sigmas are the blurs of an octave's levels, in its own pixels: 1.6 × 2^(i/3).
var sigmas = [scales + 3]float64{1.6, 2.015874, 2.539842, 3.2, 4.031747, 5.079683}

// kernels[i] makes level i from the one before, or from a thumbnail.
var kernels = func() (all [len(sigmas)]kernel) {
	from := 0.5
	for i, to := range sigmas {
		all[i], from = newKernel(from, to), to
	}
	return all
}()

// An octave is a picture at one size, blurred more at each level.
type octave struct {
	width, height int
	levels        [len(sigmas)][]uint16
}

// A scaleSpace is a picture at sizes that halve.
type scaleSpace struct {
	octaves [octaves]octave
	first   int    // the octaves before this one are left out
	a, b    folded // blurred into each other by turns
}

var spaces = sync.Pool{New: func() any { return new(scaleSpace) }}

func resized[T uint16 | uint64](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// newScaleSpace starts at an octave whose size the plane has. The kernel makes its level 0.
func newScaleSpace(p picture.Plane, first int, k kernel) *scaleSpace {
	s := spaces.Get().(*scaleSpace)
	s.first = first
	from, to := &s.a, &s.b
	width, height := p.Width, p.Height
	for i := first; i < octaves; i++ {
		o := &s.octaves[i]
		o.width, o.height = width, height
		for _, f := range []*folded{from, to} {
			*f = folded{width, height, resized(f.words, (width+1)/2*height)}
		}
		if i == first {
			fold(to, p.Values, width, 1)
			k.blur(from, to)
		} else {
			larger := &s.octaves[i-1]
			fold(from, larger.levels[scales], larger.width, 2)
		}
		for level := range o.levels {
			if level > 0 {
				kernels[level].blur(to, from)
				from, to = to, from
			}
			o.levels[level] = resized(o.levels[level], width*height+1)
			from.unfold(o.levels[level])
		}
		width, height = (width+1)/2, (height+1)/2
	}
	return s
}

// free lets another picture use the memory. The space's points go with it.
func (s *scaleSpace) free() { spaces.Put(s) }

// A point is a blob, in the pixels and levels of its octave.
type point struct {
	octave             *octave
	x, y, level, sigma float64
	strength           float64
}

// strongest returns up to n points. Large ones are favoured, since they outlast
// shrinking and compression.
func (s *scaleSpace) strongest(n int) []point {
	var points []point
	for i := s.first; i < octaves; i++ {
		o := &s.octaves[i]
		o.extrema(func(x, y, level int) {
			if pt, ok := o.refine(x, y, level); ok {
				pt.strength *= math.Sqrt(pt.sigma * float64(int(1)<<i))
				points = append(points, pt)
			}
		})
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(b.strength, a.strength) })
	return points[:min(n, len(points))]
}

// difference is the difference of Gaussians at index i of a level.
func (o *octave) difference(level, i int) int64 {
	return int64(o.levels[level+1][i]) - int64(o.levels[level][i])
}

func (o *octave) extrema(found func(x, y, level int)) {
	const border = margin // no blob has a scale below 1
	if min(o.width, o.height) <= 2*border {
		return
	}
	above, row, below := make([]int32, o.width), make([]int32, o.width), make([]int32, o.width)
	for level := 1; level <= scales; level++ {
		o.differences(row, level, border-1)
		o.differences(below, level, border)
		for y := border; y < o.height-border; y++ {
			above, row, below = row, below, above
			o.differences(below, level, y+1)
			for x := nextPeak(above, row[:o.width-border+1], below, border); x > 0; x = nextPeak(above,
				row[:o.width-border+1], below, x+1) {
				if max(row[x], -row[x]) >= minContrast && o.isExtremum(level, y*o.width+x) {
					found(x, y, level)
				}
			}
		}
	}
}

// differences fills out with row y of a level's differences.
func (o *octave) differences(out []int32, level, y int) {
	sharp, soft := o.levels[level][y*o.width:][:len(out)], o.levels[level+1][y*o.width:][:len(out)]
	for x := range out {
		out[x] = int32(soft[x]) - int32(sharp[x])
	}
}

// nextPeak returns the first place from x on that no neighbour in its row or
// column tops, or none undercuts; or 0. It rules out nearly every pixel, so it
// gathers sign bits and branches once.
func nextPeak(above, row, below []int32, x int) int {
	above, below = above[:len(row)], below[:len(row)]
	for ; x >= 1 && x < len(row)-1; x++ {
		v := row[x]
		a, b, c, d := v-row[x-1], v-row[x+1], v-above[x], v-below[x]
		if ((a-1)|b|(c-1)|d)&^(a&(b-1)&c&(d-1)) >= 0 {
			return x
		}
	}
	return 0
}

// isExtremum compares a value with its 26 neighbours. Of equal ones, the first counts.
func (o *octave) isExtremum(level, i int) bool {
	w, v, sign := o.width, o.difference(level, i), int64(1)
	if v < 0 {
		sign = -1
	}
	for _, up := range [...]int{0, -1, 1} {
		for _, step := range [...]int{-w, w, -1, 1, -w - 1, -w + 1, w - 1, w + 1, 0} {
			lead := sign * (v - o.difference(level+up, i+step))
			if lead < 0 || lead == 0 && (up < 0 || up == 0 && step < 0) {
				return false
			}
		}
	}
	return true
}

// refine moves an extremum to the peak of the quadratic through its neighbours.
func (o *octave) refine(x, y, level int) (point, bool) {
	at := func(dx, dy, up int) int64 { return o.difference(level+up, (y+dy)*o.width+x+dx) }
	// The gradient and the Hessian, both times 4.
	v := at(0, 0, 0)
	gx, gy, gs := 2*(at(1, 0, 0)-at(-1, 0, 0)), 2*(at(0, 1, 0)-at(0, -1, 0)), 2*(at(0, 0, 1)-at(0, 0, -1))
	xx, yy, ss := 4*(at(1, 0, 0)+at(-1, 0, 0)-2*v), 4*(at(0, 1, 0)+at(0, -1, 0)-2*v), 4*(at(0, 0, 1)+at(0, 0, -1)-2*v)
	xy := at(1, 1, 0) + at(-1, -1, 0) - at(1, -1, 0) - at(-1, 1, 0)
	xs := at(1, 0, 1) + at(-1, 0, -1) - at(1, 0, -1) - at(-1, 0, 1)
	ys := at(0, 1, 1) + at(0, -1, -1) - at(0, 1, -1) - at(0, -1, 1)

	// The Hessian's cofactors.
	cxx, cxy, cxs := yy*ss-ys*ys, xs*ys-xy*ss, xy*ys-xs*yy
	cyy, cys, css := xx*ss-xs*xs, xy*xs-xx*ys, xx*yy-xy*xy
	determinant := xx*cxx + xy*cxy + xs*cxs
	if determinant == 0 || (xx+yy)*(xx+yy)*maxElongation >= (maxElongation+1)*(maxElongation+1)*css {
		return point{}, false
	}
	solve := func(a, b, c int64) float64 { return float64(-a*gx-b*gy-c*gs) / float64(determinant) }
	dx, dy, up := solve(cxx, cxy, cxs), solve(cxy, cyy, cys), solve(cxs, cys, css)
	if max(math.Abs(dx), math.Abs(dy), math.Abs(up)) > 1.5 {
		return point{}, false
	}
	rise := stablemath.Mul(float64(gx), dx) + stablemath.Mul(float64(gy), dy) + stablemath.Mul(float64(gs), up)
	pt := point{
		octave: o, x: float64(x) + dx, y: float64(y) + dy, level: float64(level) + up,
		sigma:    sigmas[level] * stablemath.Exp(up*(math.Ln2/scales)),
		strength: math.Abs(float64(8*v) + rise),
	}
	return pt, min(pt.x, pt.y, float64(o.width-1)-pt.x, float64(o.height-1)-pt.y) >= margin*pt.sigma
}
