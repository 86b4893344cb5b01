package trim

import "image"

// withoutGaps narrows r to its main part between bands of blank paper. It finds
// a picture whose own edges cannot be seen, such as a dark one on a black page.
func (p *page) withoutGaps(t thumbnail, r image.Rectangle) image.Rectangle {
	paper, ok := p.texture.paper()
	if !ok {
		return r
	}
	part := r
	for range 2 {
		rows := t.rows().between(paper, part.Min.X, part.Max.X, part.Min.Y, part.Max.Y)
		part = p.heaviest(part, rows, func(s span) image.Rectangle { return image.Rect(part.Min.X, s.from, part.Max.X, s.to) })
		columns := t.columns().between(paper, part.Min.Y, part.Max.Y, part.Min.X, part.Max.X)
		part = p.heaviest(part, columns, func(s span) image.Rectangle { return image.Rect(s.from, part.Min.Y, s.to, part.Max.Y) })
	}
	kept := p.texture.of(part)
	lost := p.texture.of(r).minus(kept)
	if min(part.Dx(), part.Dy()) < minSide || 5*kept.photo < area(part) || kept.photo < lost.photo {
		return r
	}
	// A photo's own blank background stays, unless it is nearly all there is.
	if 5*area(part) < area(r) && 20*lost.photo < kept.photo || 60*lost.print > area(r) ||
		r != p.bounds && 60*(lost.print+lost.photo) > area(r) {
		return part
	}
	return r
}

func (p *page) heaviest(r image.Rectangle, spans []span, rect func(span) image.Rectangle) image.Rectangle {
	most := 0
	for _, s := range spans {
		if photo := p.texture.of(rect(s)).photo; photo > most {
			r, most = rect(s), photo
		}
	}
	return r
}

// A span is some rows of an axis.
type span struct{ from, to int }

// between returns the spans, from row first to row end, that blank bands part.
func (a axis) between(paper byte, left, right, first, end int) (spans []span) {
	const band = 4 // rows
	for y := first; y < end; y++ {
		row, x := a.row(y), left
		for x < right && gap(row[x*a.along], paper) <= 3 {
			x += 2
		}
		switch last := len(spans) - 1; {
		case x >= right:
		case last >= 0 && y-spans[last].to < band:
			spans[last].to = y + 1
		default:
			spans = append(spans, span{y, y + 1})
		}
	}
	return spans
}
