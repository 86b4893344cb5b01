package imgfeat

import (
	"github.com/espresso-psi/espresso/internal/image/keypoint"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/trim"
	"github.com/espresso-psi/espresso/pkg/record"
)

// record returns the record of one image, with a recipe and no name.
func (o Options) record(p *picture.Picture) (record.Record, error) {
	if !o.Trim {
		return o.Features.of(p)
	}
	if err := p.NeedVisible(); err != nil {
		return record.Record{}, err
	}
	// A flat picture is refused though its frame has detail, by which it would match strangers.
	return o.Features.ofLayout(p, trim.Find(p))
}

func (f Features) ofLayout(p *picture.Picture, l trim.Layout) (r record.Record, err error) {
	// Colours are the same askew.
	if l.Straighten != nil && f != HSV {
		if p, err = picture.New(l.Straighten()); err != nil {
			return r, err
		}
		l = trim.Find(p) // a print has a rim, and a screen may show a window
	}
	main := p.Part(l.Picture)
	if f != Local {
		return f.describe(main)
	}
	r.Recipe = f.recipe()
	if l.Panels == nil {
		r.Set, err = keypoint.Deblurred(main)
		return r, err
	}
	panels := make([]picture.View, len(l.Panels))
	for i, rect := range l.Panels {
		panels[i] = p.Part(rect)
	}
	r.Set, err = keypoint.OfPanels(main, panels)
	return r, err
}
