package trim

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/stablemath"
)

// A quad is the corners of a tilted picture, clockwise from the top left.
type quad [4]image.Point

const rays = 24 // cast at each side

// A slant is a side of a quad, which passes through two points of an axis.
type slant struct{ a, b image.Point }

// off returns how far p lies beyond the slant's row, in quarters of a pixel.
func (s slant) off(p image.Point) int {
	d := s.b.Sub(s.a)
	return 4 * ((p.Y-s.a.Y)*d.X - (p.X-s.a.X)*d.Y) / d.X
}

// findQuad looks for a picture that lies askew on an even ground, as a
// photographed screen does in its bezel.
func (t thumbnail) findQuad() (q quad, ok bool) {
	var sides [4]slant // top, right, bottom and left
	for i, a := range [...]axis{t.rows(), t.columns(), t.rows(), t.columns()} {
		s, ok := a.findSlant(i == 1 || i == 2)
		if !ok {
			return q, false
		}
		if i%2 == 1 {
			s = slant{image.Pt(s.a.Y, s.a.X), image.Pt(s.b.Y, s.b.X)}
		}
		sides[i] = s
	}
	for i, s := range sides {
		q[i] = s.meet(sides[(i+3)%4])
	}
	inner, tilt := q.inner(), 0
	for _, d := range [...]int{q[0].Y - q[1].Y, q[1].X - q[2].X, q[2].Y - q[3].Y, q[3].X - q[0].X} {
		tilt = max(tilt, abs(d))
	}
	return q, tilt >= 3 && min(inner.Dx(), inner.Dy()) >= minSide && inner.In(t.Rect) && 10*area(inner) > area(t.Rect)
}

// meet returns where two slants cross. Neither is steep enough to be parallel to the other.
func (s slant) meet(t slant) image.Point {
	cross := func(a, b image.Point) int { return a.X*b.Y - a.Y*b.X }
	d, e := s.b.Sub(s.a), t.b.Sub(t.a)
	return s.a.Mul(2).Add(d.Mul(2 * cross(t.a.Sub(s.a), e)).Div(cross(d, e))).Add(image.Pt(1, 1)).Div(2)
}

// inner returns the largest upright rectangle between the corners.
func (q quad) inner() image.Rectangle {
	return image.Rectangle{
		image.Pt(max(q[0].X, q[3].X), max(q[0].Y, q[1].Y)), image.Pt(min(q[1].X, q[2].X), min(q[2].Y, q[3].Y)),
	}
}

// findSlant casts rays from the first row, or from the last, and returns the
// straight line on which most of them stop. Where the picture is as dark as the
// ground a ray runs on, but hardly any may stop short.
func (a axis) findSlant(backwards bool) (best slant, ok bool) {
	var stops []image.Point
	for i := range rays {
		x := a.length * (rays + 1 + 2*i) / (4 * rays)
		if y, ok := a.cast(x, backwards); ok {
			stops = append(stops, image.Pt(x, y))
		}
	}
	most, least := rays*2/5, 0
	for i, from := range stops {
		for _, to := range stops[min(i+rays/4, len(stops)):] {
			s := slant{from, to}
			on, short, misfit := 0, 0, 0
			for _, p := range stops {
				switch off := s.off(p); {
				case abs(off) <= 5:
					on, misfit = on+1, misfit+off*off
				case off < 0 != backwards:
					short++
				}
			}
			if 3*abs(to.Y-from.Y) <= to.X-from.X && short <= 2 && (on > most || on == most && misfit < least) {
				best, most, least, ok = s, on, misfit, true
			}
		}
	}
	return best, ok
}

// cast returns the first edge along column x, if it lies beyond some even ground.
func (a axis) cast(x int, backwards bool) (y int, ok bool) {
	at := func(depth int) int {
		if backwards {
			depth = a.count - 1 - depth
		}
		row := a.row(depth)
		return int(row[(x-1)*a.along]) + int(row[x*a.along]) + int(row[(x+1)*a.along])
	}
	change := func(depth int) int { return abs(at(depth) + at(depth+1) - at(depth-1) - at(depth-2)) }
	const edge = 6 * 9 // nine levels
	for depth := 2; depth < a.count*9/20; depth++ {
		if change(depth) < edge {
			continue
		}
		for first := depth; depth < first+4 && change(depth+1) > change(depth); {
			depth++
		}
		if backwards {
			return a.count - depth, depth > 3
		}
		return depth, depth > 3
	}
	return 0, false
}

// straighten returns the luma within a quad of the thumbnail, as seen from straight ahead.
func (t thumbnail) straighten(p *picture.Picture, q quad) *image.Gray {
	source := t.Gray
	if t.factor > 2 { // the thumbnail has passed over pixels, and a screen's grid would show as waves
		width, height := t.Rect.Dx(), t.Rect.Dy()
		source = image.NewGray(t.Rect)
		for i, v := range p.Luma(picture.Box(width*t.factor, width), picture.Box(height*t.factor, height)).Values {
			source.Pix[i] = byte((v + picture.One/2) / picture.One)
		}
	}
	length := func(i, j int) float64 {
		d := q[i].Sub(q[j])
		return math.Sqrt(float64(d.X*d.X + d.Y*d.Y))
	}
	width, height := int(length(0, 1)+length(3, 2))/2, int(length(0, 3)+length(1, 2))/2
	out, place := image.NewGray(image.Rect(0, 0, width, height)), q.perspective()
	for j := range height {
		v := float64(2*j+1) / float64(2*height)
		for i := range width {
			x, y := place(float64(2*i+1)/float64(2*width), v)
			out.Pix[j*width+i] = interpolate(source, int(x*256)-128, int(y*256)-128)
		}
	}
	return out
}

// perspective returns the projection of the unit square on the quad, which is convex.
func (q quad) perspective() func(u, v float64) (x, y float64) {
	a, b, skew := q[1].Sub(q[2]), q[3].Sub(q[2]), q[0].Sub(q[1]).Add(q[2]).Sub(q[3])
	// All are whole numbers, being multiplied by the determinant d.
	d, g, h := a.X*b.Y-a.Y*b.X, skew.X*b.Y-skew.Y*b.X, a.X*skew.Y-a.Y*skew.X
	right, down, origin := q[1].Mul(d+g).Sub(q[0].Mul(d)), q[3].Mul(d+h).Sub(q[0].Mul(d)), q[0].Mul(d)
	return func(u, v float64) (x, y float64) {
		mix := func(a, b, c int) float64 {
			return stablemath.Mul(float64(a), u) + stablemath.Mul(float64(b), v) + float64(c)
		}
		depth := mix(g, h, d)
		return mix(right.X, down.X, origin.X) / depth, mix(right.Y, down.Y, origin.Y) / depth
	}
}

// interpolate takes a place in 256ths of a pixel. The edges go on for ever.
func interpolate(m *image.Gray, x, y int) byte {
	x, y = min(max(x, 0), (m.Rect.Dx()-1)<<8-1), min(max(y, 0), (m.Rect.Dy()-1)<<8-1)
	pix, u, v := m.Pix[y>>8*m.Stride+x>>8:], x&0xff, y&0xff
	upper, lower := int(pix[0])*(256-u)+int(pix[1])*u, int(pix[m.Stride])*(256-u)+int(pix[m.Stride+1])*u
	return byte((upper*(256-v) + lower*v + 1<<15) >> 16)
}
