// Package keypoint describes a picture by the surroundings of its blobs, so that
// a copy shares items with it after being cropped, turned, mirrored or resized.
//
// The blobs are the extrema of differences of Gaussians, as in Lowe's SIFT. A
// private comparison can count only equal items, so each blob gives short exact
// codes in place of a descriptor to be searched for.
package keypoint

import (
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/record"
)

// A picture is looked at twice. The view in its own shape survives any crop. The
// view squeezed into a square is the same however the picture was stretched.
const (
	shapedArea   = 320 * 213
	shapedPoints = 192
	squareSide   = 192
	squarePoints = 64
)

const (
	minSide = 48
	// minItems keeps one point that two pictures share by chance below a score of 0.025.
	minItems = 24 * probes
)

// Set returns up to 1,024 items, or says why the picture has too few to be told
// from others.
func Set(p picture.View) (*record.Set, error) {
	if err := p.NeedSide(minSide); err != nil {
		return nil, err
	}
	var items finds
	items.look(shapedView(p, 0), 0, kernels[0], shapedPoints)
	items.look(squareView(p, 0), 0, kernels[0], squarePoints)
	return items.set()
}

// shapedView and squareView return the luma at the size of an octave.
func shapedView(p picture.View, octave int) picture.Plane {
	width, height := p.Size()
	return view(p, shapedSide(width, height), shapedSide(height, width), octave)
}

func squareView(p picture.View, octave int) picture.Plane {
	return view(p, squareSide, squareSide, octave)
}

func view(p picture.View, across, down, octave int) picture.Plane {
	width, height := p.Size()
	columns, rows := picture.Smooth(width, across), picture.Smooth(height, down)
	for range octave {
		columns, rows = columns.Halved(), rows.Halved()
	}
	return p.Luma(columns, rows)
}

// finds are the items of the views looked at so far.
type finds struct{ record.SetBuilder }

func (f *finds) look(view picture.Plane, octave int, k kernel, points int) {
	space := newScaleSpace(view, octave, k)
	defer space.free()
	for _, pt := range space.strongest(points) {
		for _, item := range pt.items() {
			f.Add(item[:])
		}
	}
}

func (f *finds) set() (*record.Set, error) {
	set := f.Set()
	if set.Len() < minItems {
		return nil, fmt.Errorf("%w: it has %d distinct details, and %d is the least",
			picture.ErrFlat, set.Len()/probes, minItems/probes)
	}
	return set, nil
}

// shapedSide returns the length that a side has once the picture is scaled to shapedArea.
func shapedSide(side, other int) int {
	return int(math.Round(math.Sqrt(shapedArea * float64(side) / float64(other))))
}
