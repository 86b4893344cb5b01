package trim

import (
	"cmp"
	"image"
	"slices"
)

const minSide = 40 // of a picture, in the thumbnail

// A page is what is known of a thumbnail: its straight edges and its texture.
type page struct {
	bounds          image.Rectangle
	levels, upright []line
	texture         texture
	blocky          bool // see isBlocky
}

// A side is one of a rectangle's four.
type side struct {
	bound
	tally
	paper byte // the luma outside it
}

// isPlain is true of the edge of a picture on one colour. Much of it may be
// invisible, as where a night sky meets a black page.
func (s side) isPlain() bool { return s.plain >= 93 && s.step >= 25 }

// isSmooth is true of the edge of a picture on a gradient or a blur.
func (s side) isSmooth() bool { return s.smooth >= 88 && s.sharp >= 60 }

// isSeam is true of an edge between two pictures.
func (s side) isSeam() bool { return s.sharp >= 48 }

// isFaint is true of a side that is mostly taken on trust.
func (s side) isFaint() bool { return s.sharp < 60 }

func (s side) holds() bool { return s.line == nil || s.isPlain() || s.isSmooth() || s.isSeam() }

// A bound is where a side might lie: on a line, or if that is nil on the region's edge.
type bound struct {
	at   int
	line *line
	deep bool // it cuts off more than a rim
}

// bounds returns the places from lo to hi, in order.
func bounds(lines []line, lo, hi int) []bound {
	all := []bound{{at: lo}}
	for i := range lines {
		if depth := min(lines[i].at-lo, hi-lines[i].at); depth >= 2 {
			all = append(all, bound{lines[i].at, &lines[i], 25*depth > hi-lo})
		}
	}
	return append(all, bound{at: hi})
}

func (b bound) side(outside, from, to int) side {
	if b.line == nil {
		return side{bound: b}
	}
	s := side{b, b.line.between(outside, from, to), b.line.paper[outside]}
	if s.plain < 70 && s.smooth < 88 && s.sharp >= 45 && b.line.between(1-outside, from, to).plain >= 95 {
		s.tally = tally{} // the page is on the inside, so this is the edge of something else
	}
	return s
}

// A frame is a rectangle that may hold a picture.
type frame struct {
	left, right, top, bottom side
	score                    int
}

func (f *frame) rect() image.Rectangle {
	return image.Rect(f.left.at, f.top.at, f.right.at, f.bottom.at)
}

func (f *frame) sides() []side { return []side{f.left, f.right, f.top, f.bottom} }

// isCentred reports whether something is cut off on two opposite sides.
func (f *frame) isCentred() bool { return f.left.deep && f.right.deep || f.top.deep && f.bottom.deep }

// hasSeam reports whether the frame borders on another picture.
func (f *frame) hasSeam() bool {
	return slices.ContainsFunc(f.sides(), func(s side) bool { return s.deep && !s.isPlain() })
}

// isCell reports whether gutters run on from the frame, across the region both ways.
func (f *frame) isCell(region image.Rectangle) bool {
	runsOn := func(s side, from, to int) bool {
		whole := s.side(before, from, to)
		return whole.isPlain() && whole.sharp >= 75
	}
	return runsOn(f.left, region.Min.Y, region.Max.Y) && runsOn(f.top, region.Min.X, region.Max.X)
}

// isEnclosed reports whether something is cut off on all four sides.
func (f *frame) isEnclosed() bool { return f.left.deep && f.right.deep && f.top.deep && f.bottom.deep }

// isLopsided reports whether something is cut off on one side and not on the opposite one.
func (f *frame) isLopsided() bool { return f.left.deep != f.right.deep || f.top.deep != f.bottom.deep }

// isBetweenBars reports whether the frame lies in the very middle of the region.
func (f *frame) isBetweenBars(region image.Rectangle) bool {
	off := f.rect().Min.Add(f.rect().Max).Sub(region.Min).Sub(region.Max)
	return abs(off.X) <= 2 && abs(off.Y) <= 2
}

// frames returns the convincing frames in a region, the best first.
func (p *page) frames(region image.Rectangle) (found []frame) {
	xs, ys := bounds(p.upright, region.Min.X, region.Max.X), bounds(p.levels, region.Min.Y, region.Max.Y)
	var tops, bottoms []side
	for i, left := range xs {
		for _, right := range xs[i+1:] {
			if right.at-left.at < minSide {
				continue
			}
			tops = holding(tops[:0], ys, before, left.at, right.at)
			bottoms = holding(bottoms[:0], ys, after, left.at, right.at)
			for _, top := range tops {
				for _, bottom := range bottoms {
					if f, ok := p.frame(left, right, top, bottom, region); ok {
						found = append(found, f)
					}
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b frame) int { return cmp.Compare(b.score, a.score) })
	return found
}

// frame returns the frame with a top and a bottom that hold, if it is convincing.
func (p *page) frame(left, right bound, top, bottom side, region image.Rectangle) (f frame, ok bool) {
	if bottom.at-top.at < minSide {
		return f, false
	}
	if f.left = left.side(before, top.at, bottom.at); !f.left.holds() {
		return f, false
	}
	f.right, f.top, f.bottom = right.side(after, top.at, bottom.at), top, bottom
	if !f.right.holds() || !p.isPlausible(f.rect(), region) || !p.isConvincing(&f, region) {
		return f, false
	}
	f.score = p.score(&f)
	return f, true
}

// holding appends the sides that hold from one place to another.
func holding(sides []side, all []bound, outside, from, to int) []side {
	for _, b := range all {
		if s := b.side(outside, from, to); s.holds() {
			sides = append(sides, s)
		}
	}
	return sides
}
