package keypoint

import (
	"math"

	"github.com/espresso-psi/espresso/internal/image/stablemath"
)

// A kernel is the centre and one side of a Gaussian whose weights sum to
// 1<<kernelBits. The side's length is a multiple of 3.
type kernel []uint64

const kernelBits = 15

// newKernel returns the kernel that deepens one blur to another. It reaches 3.75
// deviations: tails that are cut sooner bias the scale of every blob, and halve
// the score of a cropped copy.
func newKernel(from, to float64) kernel {
	sigma := math.Sqrt(stablemath.Mul(to, to) - stablemath.Mul(from, from))
	k := make(kernel, 1+3*int(math.Ceil(1.25*sigma)))
	side := 0.5
	for i := 1; i < len(k); i++ {
		side += stablemath.Gauss(float64(i), sigma)
	}
	k[0] = 1 << kernelBits
	for i := 1; i < len(k); i++ {
		k[i] = uint64(math.Round(stablemath.Gauss(float64(i), sigma) / side * (1 << kernelBits / 2)))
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

// unfold needs room for one value more than f has.
func (f *folded) unfold(values []uint16) {
	half := f.half()
	for y := range f.height {
		in := f.row(y)
		// With an odd width the halves overlap the next row, which is yet to be written.
		left, right := values[y*f.width:][:len(in)], values[y*f.width+half:][:len(in)]
		for x, word := range in {
			left[x], right[x] = uint16(word), uint16(word>>32)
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
	across, down := make([][]uint64, 2*reach+1), make([][]uint64, 2*reach+1)
	offset := func(line int) int { return (line + 1) / 2 * (1 - line%2*2) }
	for i := range across {
		across[i] = padded[reach+offset(i):][:half]
	}
	for y := range in.height {
		for i := range down {
			down[i] = in.row(min(max(y+offset(i), 0), in.height-1))
		}
		k.convolve(row, down)
		mend := func(x int) { padded[reach+x] = in.pixel(row, x) | in.pixel(row, half+x)<<32 }
		mend(half - 1)
		for i := range reach {
			mend(-1 - i)
			mend(half + i)
		}
		k.convolve(out.row(y), across)
	}
}

// convolveGeneric fills out from the lines at the offsets 0, -1, 1, -2, 2 and so
// on, which are as long as out and do not overlap it. The passes are functions
// of their own so that each loop has every register.
func (k kernel) convolveGeneric(out []uint64, lines [][]uint64) {
	begin(out, k[0], k[1], k[2], lines[0], lines[1], lines[2], lines[3], lines[4])
	for k, lines = k[3:], lines[5:]; len(k) > 1; k, lines = k[3:], lines[6:] {
		accumulate(out, k[0], k[1], k[2], lines[0], lines[1], lines[2], lines[3], lines[4], lines[5])
	}
	finish(out, k[0], lines[0], lines[1])
}

const lanes = 1<<32 | 1 // 1 in each half of a word

//go:noinline
func begin(out []uint64, a, b, c uint64, centre, b0, b1, c0, c1 []uint64) {
	n := len(out)
	centre, b0, b1, c0, c1 = centre[:n], b0[:n], b1[:n], c0[:n], c1[:n]
	for x := range out {
		out[x] = a*centre[x] + b*(b0[x]+b1[x]) + c*(c0[x]+c1[x])
	}
}

//go:noinline
func accumulate(out []uint64, a, b, c uint64, a0, a1, b0, b1, c0, c1 []uint64) {
	n := len(out)
	a0, a1, b0, b1, c0, c1 = a0[:n], a1[:n], b0[:n], b1[:n], c0[:n], c1[:n]
	for x := range out {
		out[x] += a*(a0[x]+a1[x]) + b*(b0[x]+b1[x]) + c*(c0[x]+c1[x])
	}
}

//go:noinline
func finish(out []uint64, a uint64, a0, a1 []uint64) {
	a0, a1 = a0[:len(out)], a1[:len(out)]
	for x, sum := range out {
		out[x] = (sum + a*(a0[x]+a1[x]) + lanes<<(kernelBits-1)) >> kernelBits & (lanes * math.MaxUint16)
	}
}
