package keypoint

import (
	"cmp"
	"math"
	"slices"

	"github.com/espresso-psi/espresso/internal/image/stablemath"
)

const (
	side  = 16 // of a patch, in samples
	reach = 7  // from its centre to its edge, in multiples of the blob's scale

	// codeBits is a compromise. With fewer, a second shot of the same scene
	// scores as high as a cropped copy; with more, compression costs more items.
	codeBits = 56
	// Each of the doubtful bits, the likeliest to differ in a copy, takes both values.
	doubtful = 2
	probes   = 1 << doubtful

	frequencies = 9 // enough to hold the lowest codeBits
	unit        = 1 << 12
)

type (
	patch    [side][side]int64
	spectrum [frequencies][frequencies]int64
	item     [codeBits / 8]byte
)

// A wave is a coefficient of a spectrum, by its frequencies across and down.
type wave struct{ u, v int }

func (w wave) squared() int { return w.u*w.u + w.v*w.v }

// waves are the lowest frequencies, but for the four whose signs say nothing
// once a patch has been turned and mirrored.
var waves = func() (all []wave) {
	for v := range frequencies {
		for u := range frequencies {
			if u > 1 || v > 1 {
				all = append(all, wave{u, v})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b wave) int { return cmp.Compare(a.squared(), b.squared()) })
	return all[:codeBits]
}()

func bell(i int, sigma float64) float64 { return stablemath.Gauss(float64(2*i+1-side), 2*sigma) }

// basis is the DCT's, faded towards the edges, which a slight error in a
// point's scale or direction moves the most.
var basis = func() (table [frequencies][side]int64) {
	for f := range table {
		for i := range side {
			table[f][i] = stablemath.Cosine(f, i, side, bell(i, 6)*unit)
		}
	}
	return table
}()

// disc weighs a patch's samples alike in every direction, so it ends before the corners.
var disc = func() (weights patch) {
	const sigma = 4
	rim := stablemath.Mul(bell(0, sigma), bell(side/2, sigma))
	for j := range side {
		for i := range side {
			weights[j][i] = int64(max(stablemath.Mul(bell(i, sigma), bell(j, sigma))-rim, 0) * unit)
		}
	}
	return weights
}()

// items returns the signs of the point's spectrum, in every doubtful variant.
func (pt *point) items() (items [probes]item) {
	var p patch
	pt.sample(&p, 1, 0)
	cos, sin := p.direction()
	pt.sample(&p, cos, sin)
	s := p.transform()

	var firmness [codeBits]int64
	for b, w := range waves {
		c := s[w.v][w.u]
		// Mirroring negates the odd rows, so fixing the sign of one undoes it.
		if w.v%2 == 1 && s[1][1] < 0 {
			c = -c
		}
		if c > 0 {
			items[0][b/8] |= 0x80 >> (b % 8)
		}
		firmness[b] = max(c, -c) * int64(w.squared())
	}
	for n := 1; n < probes; n *= 2 {
		b := slices.Index(firmness[:], slices.Min(firmness[:]))
		firmness[b] = math.MaxInt64
		for i := range n {
			items[n+i] = items[i]
			items[n+i][b/8] ^= 0x80 >> (b % 8)
		}
	}
	return items
}

// sample fills p with the point's surroundings, with its rows along the given
// direction. It interpolates between levels as well as pixels, so that the blur
// is in proportion to the point's scale.
func (pt *point) sample(p *patch, cos, sin float64) {
	const one = 1 << 16
	fixed := func(v float64) int { return int(math.Round(stablemath.Mul(v, one))) }
	o := pt.octave
	level := max(fixed(pt.level), 0)
	sharp, soft, mix := o.levels[level/one], o.levels[level/one+1], int64(level%one)
	halfStep := pt.sigma * (reach / float64(side))
	dx, dy := fixed(cos*halfStep), fixed(sin*halfStep)
	centreX, centreY, lastX, lastY := fixed(pt.x), fixed(pt.y), (o.width-1)*one-1, (o.height-1)*one-1
	for j := range p {
		for i := range p[j] {
			u, v := 2*i+1-side, 2*j+1-side
			x, y := min(max(centreX+u*dx-v*dy, 0), lastX), min(max(centreY+u*dy+v*dx, 0), lastY)
			at := y>>16*o.width + x>>16
			value := func(at int) int64 { return between(int64(sharp[at]), int64(soft[at]), mix) }
			across, down := int64(x&(one-1)), int64(y&(one-1))
			p[j][i] = between(between(value(at), value(at+1), across),
				between(value(at+o.width), value(at+o.width+1), across), down)
		}
	}
}

// between interpolates by a share of 1<<16.
func between(a, b, share int64) int64 { return a + ((b-a)*share+1<<15)>>16 }

// direction points from the patch's centre to its centre of brightness.
func (p *patch) direction() (cos, sin float64) {
	var x, y int64
	for j := range p {
		for i, value := range &p[j] {
			x += disc[j][i] * value * int64(2*i+1-side)
			y += disc[j][i] * value * int64(2*j+1-side)
		}
	}
	if x == 0 && y == 0 {
		return 1, 0
	}
	length := math.Sqrt(stablemath.Mul(float64(x), float64(x)) + stablemath.Mul(float64(y), float64(y)))
	return float64(x) / length, float64(y) / length
}

// transform returns the spectrum of the patch less its mean, which the faded
// basis would otherwise let into every even frequency.
func (p *patch) transform() (s spectrum) {
	var sum, weight int64
	for j := range p {
		var row int64
		for i, value := range &p[j] {
			row += basis[0][i] * value
		}
		sum, weight = sum+basis[0][j]*row, weight+basis[0][j]
	}
	mean := (sum + weight*weight/2) / (weight * weight)
	var rows [frequencies][side]int64
	for i := range side {
		var column [side]int64
		for j := range column {
			column[j] = p[j][i] - mean
		}
		for v, c := range cosines(&column) {
			rows[v][i] = c
		}
	}
	for v := range s {
		s[v] = cosines(&rows[v])
	}
	return s
}

// cosines transforms one line. The basis is even or odd about its middle, which
// halves the work.
func cosines(line *[side]int64) (out [frequencies]int64) {
	var halves [2][side / 2]int64
	for i := range side / 2 {
		halves[0][i], halves[1][i] = line[i]+line[side-1-i], line[i]-line[side-1-i]
	}
	for f := range out {
		b, h := &basis[f], &halves[f%2]
		out[f] = b[0]*h[0] + b[1]*h[1] + b[2]*h[2] + b[3]*h[3] + b[4]*h[4] + b[5]*h[5] + b[6]*h[6] + b[7]*h[7]
	}
	return out
}
