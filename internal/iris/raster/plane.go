// Package raster is the grey-level image arithmetic under iris extraction.
// Pixels are integers throughout, so every machine computes the same ones.
package raster

import (
	"image"
	"math"
	"slices"
)

// Level is one step of an 8-bit image. The extra precision keeps the texture of
// dark captures through averaging.
const Level = 16

// White is the greatest pixel value.
const White = 255 * Level

// A Plane is a grey image, row after row.
type Plane struct {
	W, H int
	Pix  []int16
}

// New returns a black plane.
func New(w, h int) Plane { return Plane{w, h, make([]int16, w*h)} }

// Row returns the pixels of row y.
func (p Plane) Row(y int) []int16 { return p.Pix[y*p.W : (y+1)*p.W] }

// At returns the pixel at (x, y), or the nearest one in the plane.
func (p Plane) At(x, y int) int {
	return int(p.Pix[min(max(y, 0), p.H-1)*p.W+min(max(x, 0), p.W-1)])
}

// Sample interpolates between the four pixels around (x, y). Pixel centres have
// whole coordinates, and the border extends outward.
func (p Plane) Sample(x, y float64) int {
	fx := min(max(int(x*256), 0), (p.W-1)<<8-1)
	fy := min(max(int(y*256), 0), (p.H-1)<<8-1)
	i, u, v := fy>>8*p.W+fx>>8, fx&255, fy&255
	top := int(p.Pix[i])*(256-u) + int(p.Pix[i+1])*u
	bottom := int(p.Pix[i+p.W])*(256-u) + int(p.Pix[i+p.W+1])*u
	return (top*(256-v) + bottom*v + 1<<15) >> 16
}

// Half returns the plane at half its size.
func (p Plane) Half() Plane {
	q := New(p.W/2, p.H/2)
	for y := range q.H {
		a, b, out := p.Row(2*y), p.Row(2*y+1), q.Row(y)
		for x := range out {
			out[x] = (a[2*x] + a[2*x+1] + b[2*x] + b[2*x+1] + 2) >> 2
		}
	}
	return q
}

// Resample returns a w×h view of src whose pixel (0, 0) lies at (x, y) and whose
// pixels are step apart. It averages when it shrinks. The border extends outward.
func Resample(src *image.Gray, x, y, step float64, w, h int) Plane {
	size := src.Rect.Size()
	across, down := kernels(x, step, w, size.X), kernels(y, step, h, size.Y)
	left, right := across[0].first, across[w-1].first+len(across[w-1].weights)
	line := make([]int32, right-left)
	out := New(w, h)
	for j, k := range down {
		clear(line)
		for t, weight := range k.weights {
			row := src.Pix[(k.first+t)*src.Stride+left:][:len(line)]
			for i, v := range row {
				line[i] += weight * int32(v)
			}
		}
		row := out.Row(j)
		for i, k := range across {
			var sum int64
			part := line[k.first-left:][:len(k.weights)]
			for t, weight := range k.weights {
				sum += int64(weight) * int64(part[t])
			}
			row[i] = int16((sum*Level + 1<<(2*weightBits-1)) >> (2 * weightBits))
		}
	}
	return out
}

const weightBits = 16

// A kernel weighs consecutive source pixels. Its weights sum to 1<<weightBits.
type kernel struct {
	first   int
	weights []int32
}

// kernels returns n triangular kernels over a line of the given length.
func kernels(start, step float64, n, length int) []kernel {
	reach := max(step*0.75, 1)
	all := make([]kernel, n)
	store := make([]int32, 0, n*min(int(reach)*2+3, length))
	for i := range all {
		centre := min(max(start+float64(float64(i)*step), 0), float64(length-1))
		first, last := max(int(math.Ceil(centre-reach)), 0), min(int(centre+reach), length-1)
		height := func(t int) int64 { return int64((reach - math.Abs(float64(t)-centre)) * 1024) }
		var total, sum int64
		for t := first; t <= last; t++ {
			total += height(t)
		}
		for t := first; t <= last; t++ {
			before := sum << weightBits / total
			sum += height(t)
			store = append(store, int32(sum<<weightBits/total-before))
		}
		all[i] = kernel{first, store[len(store)-(last-first+1):]}
	}
	return all
}

// Percentile returns the value that the given percentage of values lie below,
// or 0 if there are none. It sorts them.
func Percentile(values []int, percent int) int {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[(len(values)-1)*percent/100]
}

// A Histogram counts pixel values.
type Histogram struct {
	counts [White + 1]int32
	N      int
}

// Add counts a value, as the nearest one from 0 to White.
func (h *Histogram) Add(v int) {
	h.counts[min(max(v, 0), White)]++
	h.N++
}

// Permille returns the value that so many thousandths of the values lie below.
func (h *Histogram) Permille(permille int) int {
	rank := int32(int64(h.N-1) * int64(permille) / 1000)
	for v, n := range &h.counts {
		if rank -= n; rank < 0 {
			return v
		}
	}
	return 0
}

// Turn is the number of angles in a full circle that Direction knows.
const Turn = 512

// directions is rounded so that no machine's last digit of a cosine matters.
var directions = func() (table [Turn]float64) {
	for i := range table {
		table[i] = math.Round(math.Cos(float64(i)*(2*math.Pi/Turn))*(1<<14)) / (1 << 14)
	}
	return table
}()

// Direction returns the cosine and sine of an angle. Angle 0 points right, and
// Turn/4 down.
func Direction(angle int) (cos, sin float64) {
	return directions[angle&(Turn-1)], directions[(angle-Turn/4)&(Turn-1)]
}
