// Package trim finds the picture in a screenshot, between bars, beside a caption
// or on a backdrop, and the panels of a collage.
//
// What tells a pasted picture from the things in a photograph is its edges: they
// are straight to the pixel, they meet in a rectangle, and what lies outside
// them is plain. All arithmetic is on integers, so every machine finds the same.
package trim

import (
	"cmp"
	"image"
	"slices"

	"github.com/espresso-psi/espresso/internal/image/picture"
)

// A Layout says where the pictures of an image lie.
type Layout struct {
	// Picture is all of a full-frame photo or of a collage, and otherwise the main picture.
	Picture image.Rectangle
	// Panels are the pictures, if there are several.
	Panels []image.Rectangle
	// Straighten is nil unless the picture lies askew, when Picture is the upright
	// rectangle within it. It returns the luma of all of it, as seen from straight ahead.
	Straighten func() *image.Gray
}

const (
	maxPanels = 16
	maxDepth  = 6 // of frames within frames
)

// Find returns the layout of an image.
func Find(p *picture.Picture) Layout {
	width, height := p.Size()
	whole := Layout{Picture: image.Rect(0, 0, width, height)}
	if short := min(width, height); short < 2*minSide || max(width, height) > 32*short {
		return whole
	}
	t := newThumbnail(p)
	pg := newPage(t)
	main, panels := pg.choose(pg.pictures(pg.bounds, maxDepth))
	if panels == nil && main != t.Rect {
		main = pg.withoutGaps(t, main)
	} else if panels == nil {
		if q, ok := t.findQuad(); ok {
			inner := image.Rectangle{q.inner().Min.Mul(t.factor), q.inner().Max.Mul(t.factor)}
			return Layout{Picture: inner, Straighten: func() *image.Gray { return t.straighten(p, q) }}
		}
		main = pg.withoutGaps(t, main)
	}
	found := Layout{Picture: t.exact(p, main)}
	for _, r := range panels {
		found.Panels = append(found.Panels, t.exact(p, r))
	}
	return found
}

func newPage(t thumbnail) *page {
	rows, columns := t.rows().traces(), t.columns().traces()
	p := &page{bounds: t.Rect, texture: newTexture(t), blocky: t.isBlocky(rows) && t.isBlocky(columns)}
	least := minRun
	// A photo is full of short edges, and only on a page could they make a frame.
	if 4*p.texture.of(t.Rect).blank < area(t.Rect) {
		least += minRun / 2
	}
	p.levels, p.upright = longest(rows, least), longest(columns, least)
	for i := range p.levels {
		p.levels[i].survey(t.rows())
	}
	for i := range p.upright {
		p.upright[i].survey(t.columns())
	}
	return p
}

// pictures returns the innermost frames of a region, or the region if it has none.
func (p *page) pictures(region image.Rectangle, depth int) (found []image.Rectangle) {
	if depth == 0 {
		return []image.Rectangle{region}
	}
	frames := p.frames(region)
	if len(frames) == 0 {
		return []image.Rectangle{region}
	}
	frames = p.withoutWallpaper(frames, region)
	var taken []image.Rectangle
	take := func(r image.Rectangle) {
		if len(taken) < maxPanels && !slices.ContainsFunc(taken, r.Inset(3).Overlaps) {
			taken = append(taken, r)
		}
	}
	for i := range frames {
		take(frames[i].rect())
	}
	for i := range frames {
		if f := &frames[i]; i == 0 && !f.isCentred() || f.isEnclosed() && f.isCell(region) {
			for _, r := range p.neighbours(f, region) {
				take(r)
			}
		}
	}
	for _, r := range taken {
		found = append(found, p.pictures(r, depth-1)...)
	}
	return found
}

// withoutWallpaper leaves out what lies between a window and the edges of a screen.
func (p *page) withoutWallpaper(frames []frame, region image.Rectangle) []frame {
	isWindow := func(f frame) bool {
		inside := p.texture.of(f.rect())
		return f.isEnclosed() && inside.photo > inside.print // and so is no box of text
	}
	i := slices.IndexFunc(frames, func(f frame) bool { return isWindow(f) && !f.hasSeam() })
	if i < 0 {
		i = slices.IndexFunc(frames, isWindow)
	}
	if i < 0 || frames[i].isCell(region) {
		return frames
	}
	window := frames[i].rect()
	return slices.DeleteFunc(frames, func(f frame) bool {
		r := f.rect()
		if window.Inset(3).Overlaps(r) {
			return !f.isEnclosed() && 25*area(window) > area(r)
		}
		atEdge := slices.ContainsFunc(f.sides(), func(s side) bool { return s.line == nil })
		return atEdge && f.isLopsided() && !alike(r, window) && area(r) < 4*area(window)
	})
}

// alike reports whether two rectangles have nearly one size, as the cells of a grid do.
func alike(a, b image.Rectangle) bool {
	return 40*abs(a.Dx()-b.Dx()) < a.Dx() && 40*abs(a.Dy()-b.Dy()) < a.Dy()
}

// neighbours returns the other pictures of a collage that f is a panel of, whose own
// edges may be too faint to find. They are among the nine parts into which its sides cut the region.
func (p *page) neighbours(f *frame, region image.Rectangle) (found []image.Rectangle) {
	own := f.rect()
	xs := [...]int{region.Min.X, own.Min.X, own.Max.X, region.Max.X}
	ys := [...]int{region.Min.Y, own.Min.Y, own.Max.Y, region.Max.Y}
	for i := range 9 {
		r := image.Rect(xs[i%3], ys[i/3], xs[i%3+1], ys[i/3+1])
		photo, likely := p.texture.of(r).photo, f.hasSeam() || alike(r, own)
		if min(r.Dx(), r.Dy()) >= minSide && (5*photo > area(r) || likely && 25*photo > area(r)) {
			found = append(found, r)
		}
	}
	return found
}

// choose leaves out the small pictures, such as avatars and previews, which
// unrelated screenshots of one app have in common.
func (p *page) choose(all []image.Rectangle) (main image.Rectangle, panels []image.Rectangle) {
	weight := func(r image.Rectangle) int {
		c := p.texture.of(r)
		return area(r) + 3*c.photo - c.page()*7/8
	}
	slices.SortStableFunc(all, func(a, b image.Rectangle) int { return cmp.Compare(weight(b), weight(a)) })
	all = all[:min(len(all), maxPanels)]
	main = all[0]
	isPicture := func(r image.Rectangle) bool {
		c := p.texture.of(r) // shrunken print can pass for shading, but has more page around it
		return alike(r, main) || 5*c.photo >= area(r) && c.photo > c.page() &&
			max(r.Dx(), r.Dy()) < 3*min(r.Dx(), r.Dy())
	}
	var union image.Rectangle
	for _, r := range all {
		if 6*area(r) >= area(main) && isPicture(r) {
			union = union.Union(r)
		}
	}
	filled := 0
	for _, r := range all {
		if r.Inset(3).In(union) {
			panels, filled = append(panels, r), filled+area(r)
		}
	}
	if len(panels) > 1 && 100*filled >= 78*area(union) {
		return union, panels
	}
	panels = slices.DeleteFunc(all, func(r image.Rectangle) bool {
		return 20*area(r) < 9*area(main) || !isPicture(r)
	})
	if len(panels) <= 1 {
		return main, nil
	}
	return main, panels
}
