// Package code turns an unwrapped iris into bits: the signs of a pair of Gabor
// filters, an even and an odd one, at each angle of each of several rings.
package code

import (
	"slices"

	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// The layout of a code: rings from the pupil outward, each of angles clockwise
// from three o'clock, each of an even and an odd bit.
const (
	Rings  = 8
	Angles = 128
	Parts  = 2
	Length = Rings * Angles * Parts
)

// A Code is the bits of one iris.
type Code struct {
	Bits []byte
	// Mask says which bits to compare.
	Mask []bool
	// Usable is the share of the bits that come from visible iris.
	Usable float64
	// Detail is the share of usable bits that differ from those at the next angle.
	// Blur lowers it, and then the code has too few independent bits to be safe.
	Detail float64
	// Contrast is the typical amplitude of the texture, in levels of an 8-bit image.
	Contrast float64
}

// The strip is filtered at half its size.
const (
	width  = raster.Turn / 2
	height = 32
)

// ringRows are the rings' centres, in quarters of a row. They crowd toward the
// pupil, where texture is richest and an error in the limbus matters least.
var ringRows = [Rings]int{6, 16, 28, 41, 55, 70, 85, 100}

// across is a Gaussian of σ = 1.3 rows, by quarters of a row.
var across = [...]int{64, 63, 59, 54, 48, 40, 33, 26, 20, 14, 10, 7, 4}

// The filters have a wavelength of 9 columns (12.7°) under a Gaussian envelope
// of σ = 2.7. Each sums to zero.
const reach = 7

var (
	envelope = [2*reach + 1]int{9, 22, 46, 85, 138, 195, 239, 256, 239, 195, 138, 85, 46, 22, 9}
	filters  = [Parts][2*reach + 1]int{
		{0, -14, -51, -94, -92, 2, 143, 212, 143, 2, -92, -94, -51, -14, 0},
		{9, 19, 16, -29, -120, -192, -154, 0, 154, 192, 120, 29, -16, -19, -9},
	}
)

// Encode returns the code of a strip of [raster.Turn] by 64 pixels, of which
// only the valid ones are read.
func Encode(strip raster.Plane, valid []bool) Code {
	texture, weights := flatten(strip, valid)
	c := Code{Bits: make([]byte, Length), Mask: make([]bool, Length)}
	strengths := make([]int, Length)
	for ring, centre := range ringRows {
		line, whole := band(texture, centre)
		cover, _ := band(weights, centre)
		for angle := range Angles {
			at := angle * width / Angles
			covered := dot(&envelope, cover[at:])/whole >= leastCover
			for part := range Parts {
				i, response := (ring*Angles+angle)*Parts+part, dot(&filters[part], line[at:])/whole
				strengths[i] = max(response, -response)
				c.Mask[i] = covered && strengths[i] >= leastResponse
				if response > 0 {
					c.Bits[i] = 1
				}
			}
		}
	}
	var ranked []int
	for i, ok := range c.Mask {
		if ok {
			ranked = append(ranked, strengths[i])
		}
	}
	slices.Sort(ranked)
	c.Usable, c.Detail = float64(len(ranked))/Length, c.detail()
	c.Contrast = float64(raster.Percentile(ranked, 50)) / unitResponse
	if drop := len(ranked) * c.fragile() / 1000; drop > 0 {
		for i, s := range strengths {
			c.Mask[i] = c.Mask[i] && s >= ranked[drop]
		}
	}
	return c
}

// flatten halves the strip and takes away its slow changes of light. It returns
// sums of four pixels, zero where they are hidden, and how many of each four count.
func flatten(strip raster.Plane, valid []bool) (texture, weights raster.Plane) {
	sums, weights := raster.New(width, height), raster.New(width, height)
	for y := range strip.H {
		for x, v := range strip.Row(y) {
			if valid[y*strip.W+x] {
				sums.Pix[y/2*width+x/2] += v
				weights.Pix[y/2*width+x/2]++
			}
		}
	}
	const around = 12
	texture = raster.New(width, height)
	var sizes raster.Histogram
	for y := range height {
		s, w := sums.Row(y), weights.Row(y)
		var total, count int
		for x := width - around - 1; x < width+around; x++ {
			total, count = total+int(s[x%width]), count+int(w[x%width])
		}
		for x := range width {
			entering, leaving := (x+around)%width, (x+width-around-1)%width
			total += int(s[entering]) - int(s[leaving])
			count += int(w[entering] - w[leaving])
			if w[x] > 0 {
				v := int(s[x]) - int(w[x])*total/count
				texture.Row(y)[x] = int16(v)
				sizes.Add(max(v, -v))
			}
		}
	}
	// Large values are squeezed, so that a lash that the mask missed spoils few bits.
	limit := 3*sizes.Permille(500) + raster.Level
	for i, v := range texture.Pix {
		texture.Pix[i] = int16(int(v) * limit / (int(max(v, -v)) + limit))
	}
	return texture, weights
}

// band returns the weighted sum of the rows about a centre, and the sum of the
// weights. The line wraps round by the filters' reach at each end.
func band(p raster.Plane, centre int) (line []int, whole int) {
	line = make([]int, width+2*reach)
	for y := range p.H {
		if d := max(4*y-centre, centre-4*y); d < len(across) {
			whole += across[d]
			for x, v := range p.Row(y) {
				line[reach+x] += across[d] * int(v)
			}
		}
	}
	copy(line[:reach], line[width:])
	copy(line[reach+width:], line[reach:])
	return line, whole
}

func dot(filter *[2*reach + 1]int, line []int) (sum int) {
	for i, f := range filter {
		sum += f * line[i]
	}
	return sum
}

const (
	// A bit needs 70% of the pixels under its filter to be iris.
	leastCover = 4 * envelopeSum * 70 / 100
	// A weaker response comes of rounding, where the picture is flat.
	leastResponse = envelopeSum / 2

	// unitResponse is roughly what a wave of one grey level gives.
	unitResponse = 4 * raster.Level * envelopeSum / 4

	envelopeSum = 1724
)

func (c Code) detail() float64 {
	var pairs, changes int
	for i, ok := range c.Mask {
		if next := i + Parts; ok && next%(Angles*Parts) >= Parts && c.Mask[next] {
			pairs++
			changes += int(c.Bits[i] ^ c.Bits[next])
		}
	}
	return float64(changes) / float64(max(pairs, 1))
}

// fragile returns how many thousandths of the usable bits to mask for being the
// weakest, which flip from one capture to the next. Masking them also makes a
// chance match likelier, so a code with few independent bits, being blurred or
// half hidden, keeps more.
func (c Code) fragile() int {
	// This is 1000 for a whole iris in good focus.
	freedom := int(c.Usable * c.Detail * c.Detail * (1000 / 0.16))
	return min((freedom-150)*55/100, 250)
}
