package segment

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A Contour is a closed curve that is nearly a circle.
type Contour struct {
	X, Y, R float64
	// Waves holds the cosine and sine terms of the radius's second and third harmonics.
	Waves [4]float64
}

// Radius returns the distance from the centre at an angle, in units of [raster.Turn].
func (c Contour) Radius(angle int) float64 {
	r, terms := c.R, harmonics(angle)
	for i, w := range c.Waves {
		r += float64(w * terms[3+i])
	}
	return r
}

// Point returns the contour's point at an angle.
func (c Contour) Point(angle int) (x, y float64) { return c.along(angle, c.Radius(angle)) }

func (c Contour) circle() Contour { return Contour{X: c.X, Y: c.Y, R: c.R} }

// along returns the point at the distance r from the centre.
func (c Contour) along(angle int, r float64) (x, y float64) {
	cos, sin := raster.Direction(angle)
	return c.X + float64(r*cos), c.Y + float64(r*sin)
}

// distance returns how far a point lies from the centre.
func (c Contour) distance(x, y float64) float64 {
	x, y = x-c.X, y-c.Y
	return math.Sqrt(float64(x*x) + float64(y*y))
}

// terms are the unknowns of a fit: radius, the two coordinates, and the waves.
type terms [7]float64

func harmonics(angle int) (t terms) {
	t[0] = 1
	for k := 1; k <= 3; k++ {
		t[2*k-1], t[2*k] = raster.Direction(k * angle)
	}
	return t
}

func (c Contour) scaled(by float64) Contour {
	c.X, c.Y, c.R = float64(c.X*by), float64(c.Y*by), float64(c.R*by)
	for i, w := range c.Waves {
		c.Waves[i] = float64(w * by)
	}
	return c
}

// An edge is where a ray from a contour's centre crosses a boundary.
type edge struct {
	angle          int
	radius, weight float64
}

// rigid is the stiffness of a term that is not to be fitted.
const rigid = 1e4

// fit moves c to the edges, which were found on rays from its centre. Edges more
// than tolerance away from the result have no say. Each term is drawn toward its
// value in prior as if by so many edges of weight 1 as stiffness gives, which
// settles what the edges leave open when a lid hides part of the boundary.
func (c Contour) fit(edges []edge, prior Contour, stiffness terms, tolerance float64) Contour {
	relative := func(o Contour) terms {
		return terms{o.R, o.X - c.X, o.Y - c.Y, o.Waves[0], o.Waves[1], o.Waves[2], o.Waves[3]}
	}
	t, wanted := relative(c), relative(prior)
	for _, slack := range []float64{3, 2, 1.4, 1, 1} {
		var system normalEquations
		for _, e := range edges {
			basis, miss := harmonics(e.angle), e.radius
			for i, b := range basis {
				miss -= float64(b * t[i])
			}
			miss /= slack * tolerance
			if trust := 1 - float64(miss*miss); trust > 0 {
				system.add(basis, e.radius, e.weight*trust*trust)
			}
		}
		for i, s := range stiffness {
			system[i][i] += s
			system[i][len(t)] += float64(s * wanted[i])
		}
		t = system.solve()
	}
	return Contour{c.X + t[1], c.Y + t[2], t[0], [4]float64(t[3:])}
}

// normalEquations is the upper triangle of a least-squares system, with its
// right-hand side as the last column.
type normalEquations [len(terms{})][len(terms{}) + 1]float64

func (m *normalEquations) add(basis terms, value, weight float64) {
	for i, b := range basis {
		b *= weight
		for j := i; j < len(basis); j++ {
			m[i][j] += float64(b * basis[j])
		}
		m[i][len(basis)] += float64(b * value)
	}
}

// solve needs no pivoting: a stiffness on every term makes the system positive definite.
func (m *normalEquations) solve() (t terms) {
	for i := range m {
		for j := i + 1; j < len(m); j++ {
			factor := m[i][j] / m[i][i]
			for k := j; k <= len(m); k++ {
				m[j][k] -= float64(factor * m[i][k])
			}
		}
	}
	for i := len(m) - 1; i >= 0; i-- {
		sum := m[i][len(m)]
		for j := i + 1; j < len(m); j++ {
			sum -= float64(m[i][j] * t[j])
		}
		t[i] = sum / m[i][i]
	}
	return t
}

// rays is the number of directions in which a boundary is looked for.
const rays = 64

// trace looks along each ray, up to reach pixels either side of c, for the place
// where p brightens most over twice span pixels. An edge's weight is that rise.
func (c Contour) trace(p raster.Plane, frame image.Rectangle, reach, span int) []edge {
	edges := make([]edge, 0, rays)
	profile, rises := make([]int, 2*(reach+span)+1), make([]int, 2*reach+1)
	for angle := 0; angle < raster.Turn; angle += raster.Turn / rays {
		r := c.Radius(angle)
		if x, y := c.along(angle, r+float64(span)); !image.Pt(int(x), int(y)).In(frame) {
			continue
		}
		for i := range profile {
			profile[i] = p.Sample(c.along(angle, r+float64(i-reach-span)))
		}
		best := 0
		for i := range rises {
			rises[i] = 0
			for s := 1; s <= span; s++ {
				rises[i] += profile[i+span+s] - profile[i+span-s]
			}
			if rises[i] > rises[best] {
				best = i
			}
		}
		if best == 0 || best == 2*reach || rises[best] <= 0 {
			continue
		}
		before, peak, after := rises[best-1], rises[best], rises[best+1]
		shift := float64(after-before) / float64(2*(2*peak-before-after))
		edges = append(edges, edge{angle, r + float64(best-reach) + shift, float64(peak) / float64(span)})
	}
	return edges
}

// level rescales weights so that typical edges and all stronger ones count 1.
func level(edges []edge) []edge {
	weights := make([]int, len(edges))
	for i, e := range edges {
		weights[i] = int(e.weight)
	}
	typical := max(raster.Percentile(weights, 60), 1)
	for i, e := range edges {
		w := min(e.weight/float64(typical), 1)
		edges[i].weight = w * w
	}
	return edges
}

// clamp keeps v from low to high.
func clamp[T int | float64](v, low, high T) T { return min(max(v, low), high) }

func abs(v int) int { return max(v, -v) }
