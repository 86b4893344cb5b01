package keypoint

import (
	"math"

	"github.com/espresso-psi/espresso/internal/portable"
)

// A kernel is the centre and one side of a Gaussian whose weights sum to
// 1<<kernelBits. The side's length is a multiple of 3.
type kernel []uint64

const kernelBits = 15

// newKernel returns the kernel that deepens one blur to another. It reaches 3.75
// deviations: tails that are cut sooner bias the scale of every blob, and halve
// the score of a cropped copy.
func newKernel(from, to float64) kernel {
	sigma := math.Sqrt(portable.Mul(to, to) - portable.Mul(from, from))
	k := make(kernel, 1+3*int(math.Ceil(1.25*sigma)))
	side := 0.5
	for i := 1; i < len(k); i++ {
		side += portable.Gauss(float64(i), sigma)
	}
	k[0] = 1 << kernelBits
	for i := 1; i < len(k); i++ {
		k[i] = uint64(math.Round(portable.Gauss(float64(i), sigma) / side * (1 << kernelBits / 2)))
		k[0] -= 2 * k[i]
	}
	return k
}

// A folded plane has the left half of each row in the low 32 bits of its words,
// and the right half in the high 32, so that one multiplication blurs two pixels.
// Where the width is odd, the last value of each right half is never read.
type folded struct {
	width, height int
	words         []uint64
}

func (f *folded) half() int { return (f.width + 1) / 2 }

func (f *folded) row(y int) []uint64 { return f.words[y*f.half():][:f.half()] }

// fold fills f with every step-th value of every step-th row.
func fold[T int32 | uint16](f *folded, values []T, stride, step int) {
	half := f.half()
	for y := range f.height {
		in, out := values[y*step*stride:], f.row(y)
		for x := range out {
			out[x] = uint64(in[x*step]) | uint64(in[min(half+x, f.width-1)*step])<<32
		}
	}
}

func (f *folded) unfold(values []uint16) {
	half := f.half()
	for y := range f.height {
		in := f.row(y)
		left, right := values[y*f.width:][:len(in)], values[y*f.width+half:][:f.width-half]
		for x, word := range in {
			left[x] = uint16(word)
		}
		for x, word := range in[:len(right)] {
			right[x] = uint16(word >> 32)
		}
	}
}

// pixel returns the value at x of a row. The edges go on for ever.
func (f *folded) pixel(row []uint64, x int) uint64 {
	if x = min(max(x, 0), f.width-1); x >= len(row) {
		return row[x-len(row)] >> 32
	}
	return row[x] & math.MaxUint32
}

func (k kernel) blur(out, in *folded) {
	half, reach := in.half(), len(k)-1
	padded := make([]uint64, half+2*reach)
	row := padded[reach : reach+half]
	for y := range in.height {
		k.convolve(row, func(dy int) []uint64 { return in.row(min(max(y+dy, 0), in.height-1)) })
		mend := func(x int) { padded[reach+x] = in.pixel(row, x) | in.pixel(row, half+x)<<32 }
		mend(half - 1)
		for i := range reach {
			mend(-1 - i)
			mend(half + i)
		}
		k.convolve(out.row(y), func(dx int) []uint64 { return padded[reach+dx:] })
	}
}

// convolve fills out from the lines at each distance on either side of it.
func (k kernel) convolve(out []uint64, line func(offset int) []uint64) {
	const lanes = 1<<32 | 1
	centre := k[0]
	for x, v := range line(0)[:len(out)] {
		out[x] = centre*v + lanes<<(kernelBits-1)
	}
	for i := 1; i < len(k); i += 3 {
		accumulate(out, (*[3]uint64)(k[i:]), line(-i), line(i), line(-i-1), line(i+1), line(-i-2), line(i+2))
	}
	for x, sum := range out {
		out[x] = sum >> kernelBits & (lanes * math.MaxUint16)
	}
}

// accumulate is a function of its own so that its loop has every register.
//
//go:noinline
func accumulate(out []uint64, k *[3]uint64, a0, a1, b0, b1, c0, c1 []uint64) {
	n := len(out)
	a0, a1, b0, b1, c0, c1 = a0[:n], a1[:n], b0[:n], b1[:n], c0[:n], c1[:n]
	for x := range out {
		out[x] += k[0]*(a0[x]+a1[x]) + k[1]*(b0[x]+b1[x]) + k[2]*(c0[x]+c1[x])
	}
}
