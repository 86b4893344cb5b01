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
