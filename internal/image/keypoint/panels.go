package keypoint

import (
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/record"
)

// halvedBlur is that of a view at the second octave's size, in its own pixels: half
// the root of the variances of a full view, 1/4, and of Filter.Halved, 1/2.
const halvedBlur = 0.433

// fromHalfSize makes level 0 of the second octave straight from a view of its size.
var fromHalfSize = newKernel(halvedBlur, sigmas[0])

// OfPanels returns one set for several pictures, which shares items with the Set
// of each and with that of the main one, which may be their collage.
//
// It leaves out each panel's first octave, which is three quarters of the work.
func OfPanels(main picture.View, panels []picture.View) (*record.Set, error) {
	var items finds
	items.look(squareView(main, 0), 0, kernels[0], squarePoints)
	share := min(len(panels), 4)
	for _, p := range panels {
		items.look(shapedView(p, 1), 1, fromHalfSize, shapedPoints/share)
		items.look(squareView(p, 1), 1, fromHalfSize, squarePoints/share)
	}
	return items.set()
}
