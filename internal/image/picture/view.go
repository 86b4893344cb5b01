package picture

import (
	"fmt"
	"image"
	"slices"
)

// A View is what an extractor looks at: a picture, or a part of one. Its methods
// are those of Picture.
type View interface {
	Size() (width, height int)
	NeedSide(n int) error
	Luma(across, down Filter) Plane
	Colours(across, down Filter) [][3]byte
}

// Part returns the view of a rectangle that lies within the upright picture. It
// copies no pixels, and gives the samples that a file of that rectangle would.
func (p *Picture) Part(r image.Rectangle) View {
	if width, height := p.Size(); r == image.Rect(0, 0, width, height) {
		return p
	}
	return part{p, r}
}

type part struct {
	whole *Picture
	rect  image.Rectangle
}

func (p part) Size() (width, height int) { return p.rect.Dx(), p.rect.Dy() }

func (p part) NeedSide(n int) error {
	if width, height := p.Size(); min(width, height) < n {
		return fmt.Errorf("%w: the picture in it is %dx%d, and each side needs %d pixels", ErrSmall, width, height, n)
	}
	return nil
}

func (p part) Luma(across, down Filter) Plane {
	return p.whole.Luma(across.moved(p.rect.Min.X), down.moved(p.rect.Min.Y))
}

func (p part) Colours(across, down Filter) [][3]byte {
	return p.whole.Colours(across.moved(p.rect.Min.X), down.moved(p.rect.Min.Y))
}

func (f Filter) moved(by int) Filter {
	out := slices.Clone(f)
	for i := range out {
		out[i].First += by
	}
	return out
}

// Glance returns the upright luma, shrunk by a whole factor, for far less work
// than Luma: each sample is the mean of just the first 2×2 pixels of its square.
func (p *Picture) Glance(factor int) *image.Gray {
	if factor == 1 {
		return p.Gray()
	}
	width, height := p.Size()
	gray := image.NewGray(image.Rect(0, 0, width/factor, height/factor))
	size := p.stored.Bounds().Size()
	across, down := size.X/factor, size.Y/factor
	var first image.Point
	if p.orientation.flipX {
		first.X = size.X - (across-1)*factor - 2
	}
	if p.orientation.flipY {
		first.Y = size.Y - (down-1)*factor - 2
	}
	origin, right, below := p.orientation.steps(across, down)
	row, upper := lumaRows(p.stored), make([]byte, size.X)
	for y := range down {
		copy(upper, row(first.Y+y*factor))
		lower, at := row(first.Y+y*factor+1), origin+y*below
		for x := first.X; x < first.X+across*factor; x, at = x+factor, at+right {
			gray.Pix[at] = byte((int(upper[x]) + int(upper[x+1]) + int(lower[x]) + int(lower[x+1]) + 2) / 4)
		}
	}
	return gray
}
