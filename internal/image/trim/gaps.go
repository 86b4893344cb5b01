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
		part = p.heaviest(part, rows, span.asRows)
		columns := t.columns().between(paper, part.Min.Y, part.Max.Y, part.Min.X, part.Max.X)
		part = p.heaviest(part, columns, span.asColumns)
	}
	kept := p.texture.of(part)
	lost := p.texture.of(r).minus(kept)
	if min(part.Dx(), part.Dy()) < minSide || 5*kept.photo < area(part) || kept.photo < lost.photo {
		return r
	}
	// A photo's own blank background stays, unless it is nearly all there is.
	backdrop := 5*area(part) < area(r) && 20*lost.photo < kept.photo
	furniture := 60*lost.print > area(r) || r != p.bounds && 60*(lost.print+lost.photo) > area(r)
	if backdrop || furniture {
		return part
	}
	return r
}

// heaviest returns the span of r that has the most photograph.
func (p *page) heaviest(r image.Rectangle, spans []span, of spanReading) image.Rectangle {
	best, most := r, 0
	for _, s := range spans {
		if photo := p.texture.of(of(s, r)).photo; photo > most {
			best, most = of(s, r), photo
		}
	}
	return best
}

// A span is some rows of an axis.
type span struct{ from, to int }

// A spanReading turns a span into a part of a rectangle.
type spanReading func(span, image.Rectangle) image.Rectangle

func (s span) asRows(r image.Rectangle) image.Rectangle {
	return image.Rect(r.Min.X, s.from, r.Max.X, s.to)
}

func (s span) asColumns(r image.Rectangle) image.Rectangle {
	return image.Rect(s.from, r.Min.Y, s.to, r.Max.Y)
}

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
