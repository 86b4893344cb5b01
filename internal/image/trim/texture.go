package trim

import (
	"image"
	"slices"
)

const cellSide = 8

// A texture tells how much of any rectangle of a thumbnail is shaded as
// photographs are, and how much is blank page or print.
type texture struct {
	across, down int
	sums         []cover  // of the cells above and to the left of each corner
	blanks       [256]int // the blank cells of each luma
}

// paper returns the commonest luma of the blank cells, if a sixth of all have it.
func (x *texture) paper() (luma byte, ok bool) {
	most := slices.Max(x.blanks[:])
	return byte(slices.Index(x.blanks[:], most)), 6*most > x.across*x.down
}

// A cover counts pixels. Those of smooth parts, such as a sky, are in no count.
type cover struct{ photo, blank, print int }

func (c cover) page() int { return c.blank + c.print }

func (c cover) plus(d cover) cover {
	return cover{c.photo + d.photo, c.blank + d.blank, c.print + d.print}
}

func (c cover) minus(d cover) cover {
	return cover{c.photo - d.photo, c.blank - d.blank, c.print - d.print}
}

func newTexture(t thumbnail) texture {
	x := texture{across: t.Rect.Dx() / cellSide, down: t.Rect.Dy() / cellSide}
	x.sums = make([]cover, (x.across+1)*(x.down+1))
	for j := range x.down {
		var row cover
		paper := -0xff
		for i := range x.across {
			pix := t.Pix[(j*t.Stride+i)*cellSide:]
			c := classify(pix, t.Stride, paper)
			if c.blank > 0 {
				paper = int(pix[0])
				x.blanks[paper]++
			}
			row = row.plus(c)
			x.sums[(j+1)*(x.across+1)+i+1] = x.sums[j*(x.across+1)+i+1].plus(row)
		}
	}
	return x
}

// classify judges a cell by a quarter of its pixels, and by the luma of the last
// blank cell to its left. Print has strong contrast, and much of it is paper.
func classify(pix []byte, stride, paper int) cover {
	const size = cellSide * cellSide
	var s [16]int
	lo, hi := 0xff, 0
	for y := range 4 {
		row := pix[2*y*stride:][:cellSide]
		a, b, c, d := int(row[0]), int(row[2]), int(row[4]), int(row[6])
		s[4*y], s[4*y+1], s[4*y+2], s[4*y+3] = a, b, c, d
		lo, hi = min(lo, a, b, c, d), max(hi, a, b, c, d)
	}
	if hi-lo <= 1 {
		return cover{blank: size}
	}
	bend := 0
	for i := range 4 {
		bend = max(bend, abs(s[4*i]-s[4*i+1]-s[4*i+2]+s[4*i+3]), abs(s[i]-s[i+4]-s[i+8]+s[i+12]))
	}
	if bend < 5 {
		return cover{}
	}
	if hi-lo <= 40 {
		return cover{photo: size}
	}
	var dark, light, bare int32
	for _, v := range s {
		dark += count(v-lo <= (hi-lo)/16)
		light += count(hi-v <= (hi-lo)/16)
		bare += count(abs(v-paper) <= 4)
	}
	if max(dark, light) >= 8 || bare >= 4 {
		return cover{print: size}
	}
	return cover{photo: size}
}

// of returns the cover of the cells whose middles lie in r.
func (x *texture) of(r image.Rectangle) cover {
	at := func(px, py int) cover {
		i, j := min((px+cellSide/2)/cellSide, x.across), min((py+cellSide/2)/cellSide, x.down)
		return x.sums[j*(x.across+1)+i]
	}
	return at(r.Max.X, r.Max.Y).minus(at(r.Min.X, r.Max.Y)).minus(at(r.Max.X, r.Min.Y)).plus(at(r.Min.X, r.Min.Y))
}
