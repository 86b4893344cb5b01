package trim

import (
	"image"
	"slices"
)

// isPlausible reports whether r has the size, shape and shading of a picture, and is
// enough smaller than the region to be worth cutting out.
func (p *page) isPlausible(r, region image.Rectangle) bool {
	return 100*area(r) <= 94*area(region) && 70*area(r) >= area(p.bounds) &&
		max(r.Dx(), r.Dy()) <= 4*min(r.Dx(), r.Dy()) && 40*p.texture.of(r).photo >= area(r)
}

// score favours a frame that takes in photograph, leaves out page and has clear sides.
func (p *page) score(f *frame) int {
	r := f.rect()
	inside := p.texture.of(r)
	score := inside.photo - inside.page()/8
	for i, s := range f.sides() {
		if s.line != nil {
			length := [...]int{r.Dy(), r.Dx()}[i/2]
			score += length * int(s.sharp+15*count(s.isPlain())-40) / 12
		}
	}
	return score
}

// A cut is what a frame would take off a region.
type cut struct {
	sides      []side // the deep ones
	kept, lost int    // areas
	outside    cover
}

func (c *cut) all(are func(side) bool) bool {
	return !slices.ContainsFunc(c.sides, func(s side) bool { return !are(s) })
}

// keeps reports whether more than one part in n of the region is kept.
func (c *cut) keeps(n int) bool { return n*c.kept > c.kept+c.lost }

// isOnPage reports whether most of what is lost is blank or print.
func (c *cut) isOnPage() bool { return 2*c.outside.page() > c.lost }

// isConvincing reports whether a frame whose sides all hold is a picture's edge,
// and not a horizon, a door or the side of a bus. The fewer its sides, and the less
// its surroundings look like a page, the sharper they must be.
func (p *page) isConvincing(f *frame, region image.Rectangle) bool {
	r := f.rect()
	c := cut{make([]side, 0, 4), area(r), area(region) - area(r), p.texture.of(region).minus(p.texture.of(r))}
	var sharpest, total int32
	for _, s := range f.sides() {
		if s.deep {
			c.sides, sharpest, total = append(c.sides, s), max(sharpest, s.sharp), total+s.sharp
		}
	}
	plain := c.all(side.isPlain)
	smooth := c.all(func(s side) bool { return s.isPlain() || s.isSmooth() })
	switch {
	case len(c.sides) == 0, p.blocky && (!plain || sharpest < 85), !c.isVouchedFor(sharpest):
		return false
	case len(c.sides) == 1:
		return c.isStrip() || c.isDivision()
	case plain && c.isOnPage():
		return sharpest >= 65 || sharpest >= 35 && 8*c.outside.photo < c.lost
	case smooth && f.isBetweenBars(region):
		return c.keeps(16)
	case plain && f.isEnclosed(): // in a window over a wallpaper
		return sharpest >= 70
	case f.isEnclosed() && f.top.isPlain() && f.top.sharp >= 78 && c.keeps(16) && total >= 4*61: // under a title bar
		return true
	}
	firm := c.all(func(s side) bool { return s.isPlain() || s.sharp >= 70 })
	return firm && sharpest >= 78 && c.keeps(8) && (smooth || f.isEnclosed())
}

// isVouchedFor reports whether each faint side faces the same paper as a clear one.
// If it does not, it is the outline of a thing against the picture's own background.
func (c *cut) isVouchedFor(sharpest int32) bool {
	return c.all(func(s side) bool {
		return !s.isFaint() || !s.isPlain() || slices.ContainsFunc(c.sides, func(t side) bool {
			return (!t.isFaint() || t.sharp == sharpest) && gap(s.paper, t.paper) <= 5
		})
	})
}

// isStrip reports whether a cut with one side takes off a bar or a caption.
func (c *cut) isStrip() bool {
	s := c.sides[0]
	if c.isOnPage() && 12*c.outside.print > c.lost && s.step >= 55 {
		return s.isPlain()
	}
	return s.plain >= 95 && (s.sharp >= 88 || c.isOnPage() && s.sharp >= 72)
}

// isDivision reports whether a cut with one side parts two pictures.
func (c *cut) isDivision() bool {
	s, small, large := c.sides[0], min(c.kept, c.lost), max(c.kept, c.lost)
	switch {
	case 4*small < large:
		return false
	case 40*(large-small) < small: // halves
		return s.sharp >= 66
	case s.plain >= 95 && 2*c.outside.photo > c.lost: // a gutter
		return s.sharp >= 72
	case 40*abs(large-2*small) < small: // thirds
		return s.sharp >= 80
	}
	return s.sharp >= 90
}
