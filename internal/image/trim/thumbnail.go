package trim

import (
	"image"

	"github.com/espresso-psi/espresso/internal/image/picture"
)

const (
	thumbnailArea = 280_000 // the most pixels, unless the picture is very long
	thumbnailSide = 200     // the least that shrinking leaves of a side
)

// A thumbnail is the luma of a picture, shrunk by a whole factor.
type thumbnail struct {
	*image.Gray
	factor int
}

func newThumbnail(p *picture.Picture) thumbnail {
	width, height := p.Size()
	factor := 1
	for (width/factor)*(height/factor) > thumbnailArea && min(width, height)/(factor+1) >= thumbnailSide {
		factor++
	}
	return thumbnail{p.Glance(factor), factor}
}

// comb returns the filter that picks n pixels, a step apart.
func comb(first, step, n int) picture.Filter {
	f, weights := make(picture.Filter, n), []uint32{1}
	for i := range f {
		f[i] = picture.Tap{First: first + i*step, Weights: weights}
	}
	return f
}

// An axis reads a thumbnail as rows or as columns, so that one piece of code serves both.
type axis struct {
	pix           []byte
	length, count int // of a row, and of rows
	along, across int // the steps in pix to the next pixel of a row, and to the next row
}

func (t thumbnail) rows() axis { return axis{t.Pix, t.Rect.Dx(), t.Rect.Dy(), 1, t.Stride} }

func (t thumbnail) columns() axis { return axis{t.Pix, t.Rect.Dy(), t.Rect.Dx(), t.Stride, 1} }

// row returns the pixels from the start of a row. The first and last rows go on for ever.
func (a axis) row(y int) []byte { return a.pix[min(max(y, 0), a.count-1)*a.across:] }

func gap(a, b byte) int { return abs(int(a) - int(b)) }

// abs has no branch, which a photo's pixels would keep sending the wrong way.
func abs(n int) int { return n ^ n>>63 - n>>63 }

func area(r image.Rectangle) int { return r.Dx() * r.Dy() }

// exact turns a rectangle of the thumbnail into the picture's, and moves each
// side that lies inside it to the pixel where the luma changes the most.
func (t thumbnail) exact(p *picture.Picture, r image.Rectangle) image.Rectangle {
	if t.factor == 1 {
		return r
	}
	const samples = 32
	width, height := p.Size()
	rough := image.Rectangle{r.Min.Mul(t.factor), r.Max.Mul(t.factor)}
	snap := func(at, size int, strip func(across picture.Filter) (picture.Plane, int, int)) int {
		if at == 0 {
			return 0
		}
		if at+t.factor > size {
			return size
		}
		first := max(at-t.factor-1, 0)
		n := min(at+t.factor+1, size) - first
		plane, along, across := strip(comb(first, 1, n))
		most := int32(0)
		for i := 1; i < n; i++ {
			change := int32(0)
			for j := range samples {
				d := plane.Values[j*along+i*across] - plane.Values[j*along+(i-1)*across]
				change += max(d, -d)
			}
			if change > most {
				most, at = change, first+i
			}
		}
		return at
	}
	upright := func(across picture.Filter) (picture.Plane, int, int) {
		return p.Luma(across, comb(rough.Min.Y, rough.Dy()/samples, samples)), len(across), 1
	}
	level := func(across picture.Filter) (picture.Plane, int, int) {
		return p.Luma(comb(rough.Min.X, rough.Dx()/samples, samples), across), 1, samples
	}
	return image.Rect(snap(rough.Min.X, width, upright), snap(rough.Min.Y, height, level),
		snap(rough.Max.X, width, upright), snap(rough.Max.Y, height, level))
}
