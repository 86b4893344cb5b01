package picture

import (
	"encoding/binary"
	"image"
	"image/color"
	"slices"
)

// A Tap makes one sample: the weighted mean of the pixels from First onwards.
// Its weights must not all be 0, and must sum to less than 1<<23.
type Tap struct {
	First   int
	Weights []uint32
}

// A Filter has a tap for each sample along one axis of the upright picture.
type Filter []Tap

// Box returns the filter that cuts n pixels into m equal parts, and averages each.
func Box(n, m int) Filter {
	f := make(Filter, m)
	for i := range f {
		// In units of which a pixel has m, part i runs from i*n to (i+1)*n.
		lo, hi := i*n, (i+1)*n
		f[i].First = lo / m
		f[i].Weights = make([]uint32, 0, n/m+2)
		for x := f[i].First; x*m < hi; x++ {
			f[i].Weights = append(f[i].Weights, uint32(min(hi, (x+1)*m)-max(lo, x*m)))
		}
	}
	return f
}

// Smooth is like Box, but interpolates where that would enlarge pixels into blocks.
func Smooth(n, m int) Filter {
	if m <= n || n == 1 {
		return Box(n, m)
	}
	f := make(Filter, m)
	for i := range f {
		centre := min(max((2*i+1)*n-m, 0), 2*m*(n-1)) // in units of which a pixel has 2*m
		first := min(centre/(2*m), n-2)
		beyond := centre - 2*m*first
		f[i] = Tap{first, []uint32{uint32(2*m - beyond), uint32(beyond)}}
	}
	return f
}

// Halved returns the filter for every other sample of f, each mixed 1:2:1 with its
// neighbours. The taps of f must be in order and have one total, as Smooth's do.
func (f Filter) Halved() Filter {
	out := make(Filter, (len(f)+1)/2)
	for i := range out {
		left, right := f[max(2*i-1, 0)], f[min(2*i+1, len(f)-1)]
		out[i] = Tap{left.First, make([]uint32, right.First+len(right.Weights)-left.First)}
		for _, t := range [...]Tap{left, f[2*i], f[2*i], right} {
			for j, w := range t.Weights {
				out[i].Weights[t.First-left.First+j] += w
			}
		}
	}
	return out
}

// flipped returns the filter that gives, from n pixels in reverse, the same
// samples in reverse.
func (f Filter) flipped(n int) Filter {
	out := make(Filter, len(f))
	for i, t := range f {
		weights := slices.Clone(t.Weights)
		slices.Reverse(weights)
		out[len(f)-1-i] = Tap{n - t.First - len(weights), weights}
	}
	return out
}

// subsampled returns the filter for a plane that has one value for every step
// pixels, of which the image starts at pixel origin.
func (f Filter) subsampled(step, origin int) Filter {
	if step == 1 {
		return f
	}
	out := make(Filter, len(f))
	for i, t := range f {
		first := t.First + origin%step
		out[i] = Tap{first / step, make([]uint32, (first+len(t.Weights)-1)/step-first/step+1)}
		for j, w := range t.Weights {
			out[i].Weights[(first+j)/step-first/step] += w
		}
	}
	return out
}

func (t Tap) total() (sum uint64) {
	for _, w := range t.Weights {
		sum += uint64(w)
	}
	return sum
}

// One is the value, in a Plane, of one of a pixel's 255 levels.
const One = 256

// A Plane is one channel of a resampled picture, row by row.
type Plane struct {
	Width, Height int
	Values        []int32 // from 0 to 255*One
}

// Luma returns the picture's luma, resampled. Sums are exact, so the result does
// not depend on the orientation in which the picture was stored.
func (p *Picture) Luma(across, down Filter) Plane {
	across, down = p.storedFilters(across, down)
	return p.upright(resample(lumaRows(p.stored), 1, across, down)[0])
}

// Colours returns the picture's red, green and blue, resampled and row by row.
func (p *Picture) Colours(across, down Filter) [][3]byte {
	across, down = p.storedFilters(across, down)
	m, planar := p.stored.(*image.YCbCr)
	var planes []Plane
	if planar {
		// Converting the few samples is much quicker than converting every pixel.
		planes = resampleYCbCr(m, across, down)
	} else {
		planes = resample(rgbRows(p.stored), 3, across, down)
	}
	colours := make([][3]byte, len(across)*len(down))
	for c, plane := range planes {
		for i, v := range p.upright(plane).Values {
			colours[i][c] = byte((v + One/2) / One)
		}
	}
	for i := 0; planar && i < len(colours); i++ {
		c := &colours[i]
		c[0], c[1], c[2] = color.YCbCrToRGB(c[0], c[1], c[2])
	}
	return colours
}

var chromaSteps = map[image.YCbCrSubsampleRatio]image.Point{
	image.YCbCrSubsampleRatio444: {1, 1}, image.YCbCrSubsampleRatio440: {1, 2},
	image.YCbCrSubsampleRatio422: {2, 1}, image.YCbCrSubsampleRatio420: {2, 2},
	image.YCbCrSubsampleRatio411: {4, 1}, image.YCbCrSubsampleRatio410: {4, 2},
}

func resampleYCbCr(m *image.YCbCr, across, down Filter) []Plane {
	planes := resample(lumaRows(m), 1, across, down)
	step := chromaSteps[m.SubsampleRatio]
	across, down = across.subsampled(step.X, m.Rect.Min.X), down.subsampled(step.Y, m.Rect.Min.Y)
	width := (m.Rect.Max.X-1)/step.X - m.Rect.Min.X/step.X + 1
	for _, chroma := range [][]byte{m.Cb, m.Cr} {
		planes = append(planes, resample(planeRows(chroma, m.CStride, width), 1, across, down)...)
	}
	return planes
}

func (p *Picture) storedFilters(across, down Filter) (Filter, Filter) {
	size := p.stored.Bounds().Size()
	if p.orientation.transposed {
		across, down = down, across
	}
	if p.orientation.flipX {
		across = across.flipped(size.X)
	}
	if p.orientation.flipY {
		down = down.flipped(size.Y)
	}
	return across, down
}

func (p *Picture) upright(stored Plane) Plane {
	if p.orientation == (orientation{}) {
		return stored
	}
	out := Plane{stored.Width, stored.Height, make([]int32, len(stored.Values))}
	if p.orientation.transposed {
		out.Width, out.Height = out.Height, out.Width
	}
	origin, right, down := p.orientation.steps(stored.Width, stored.Height)
	for y := range stored.Height {
		for x, v := range stored.Values[y*stored.Width:][:stored.Width] {
			out.Values[origin+x*right+y*down] = v
		}
	}
	return out
}

// resample returns a plane for each of the channels that the rows interleave.
func resample(row rows, channels int, across, down Filter) []Plane {
	planes := make([]Plane, channels)
	for c := range planes {
		planes[c] = Plane{len(across), len(down), make([]int32, len(across)*len(down))}
	}
	even := newEvenFilter(across)
	var columns columnSums
	var channel []uint32
	for y, vertical := range down {
		sums := columns.sum(row, vertical)
		for c, plane := range planes {
			if channels == 1 {
				channel = sums
			} else {
				channel = channel[:0]
				for i := c; i < len(sums); i += channels {
					channel = append(channel, sums[i])
				}
			}
			even.apply(plane.Values[y*len(across):][:len(across)], channel, vertical.total())
		}
	}
	return planes
}

// An evenFilter has its taps padded to one length, so that the processor can
// foresee the end of each.
type evenFilter struct {
	length  int
	firsts  []int
	weights []uint32
	totals  []uint64
}

func newEvenFilter(f Filter) (e evenFilter) {
	for _, t := range f {
		e.length = max(e.length, len(t.Weights))
	}
	e.firsts, e.weights, e.totals = make([]int, len(f)), make([]uint32, len(f)*e.length), make([]uint64, len(f))
	for x, t := range f {
		e.firsts[x], e.totals[x] = max(t.First+len(t.Weights)-e.length, 0), t.total()
		copy(e.weights[x*e.length+t.First-e.firsts[x]:], t.Weights)
	}
	return e
}

// apply takes sums of columns, each with weights that total height.
func (e *evenFilter) apply(out []int32, sums []uint32, height uint64) {
	n, weights, firsts, totals := e.length, e.weights, e.firsts[:len(out)], e.totals[:len(out)]
	for x := range out {
		sum, total := uint64(0), totals[x]*height
		for i, v := range sums[firsts[x]:][:n] {
			sum += uint64(weights[x*n+i]) * uint64(v)
		}
		out[x] = int32((sum*One + total/2) / total)
	}
}

// columnSums adds up weighted rows. This loop alone sees every pixel of a large
// photo, so it works on two pixels in each 64-bit word.
type columnSums struct {
	words [][4]uint64 // word j of a group holds its pixels j and j+4
	sums  []uint32
}

func (c *columnSums) sum(row rows, t Tap) []uint32 {
	const lanes = 0xff_0000_00ff
	for i, weight := range t.Weights {
		pix, w := row(t.First+i), uint64(weight)
		if c.sums == nil {
			c.words, c.sums = make([][4]uint64, len(pix)/8), make([]uint32, len(pix))
		}
		whole := 8 * len(c.words)
		if i == 0 {
			clear(c.words)
			clear(c.sums[whole:])
		}
		for g := range c.words {
			v, words := binary.LittleEndian.Uint64(pix[8*g:8*g+8]), &c.words[g]
			words[0] += w * (v & lanes)
			words[1] += w * (v >> 8 & lanes)
			words[2] += w * (v >> 16 & lanes)
			words[3] += w * (v >> 24 & lanes)
		}
		for x := whole; x < len(pix); x++ {
			c.sums[x] += weight * uint32(pix[x])
		}
	}
	for g := range c.words {
		sums := c.sums[8*g : 8*g+8]
		for j, word := range &c.words[g] {
			sums[j], sums[j+4] = uint32(word), uint32(word>>32)
		}
	}
	return c.sums
}
