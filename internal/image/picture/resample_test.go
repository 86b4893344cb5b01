package picture

import (
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
)

func scramble(seed uint64, planes ...[]byte) {
	random := splitmix.Stream(seed)
	for _, plane := range planes {
		for i := range plane {
			plane[i] = byte(random.Next())
		}
	}
}

// mean averages part (i, j) of m×n, the slow and obvious way.
func mean(bounds image.Rectangle, i, j, m, n int, at func(x, y int) byte) float64 {
	width, height, sum := bounds.Dx(), bounds.Dy(), 0
	for y := j * height; y < (j+1)*height; y++ {
		for x := i * width; x < (i+1)*width; x++ {
			sum += int(at(bounds.Min.X+x/m, bounds.Min.Y+y/n))
		}
	}
	return float64(sum) / float64(width*height)
}

func TestBoxAveragesAreas(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func(lo, hi int) int { return rapid.IntRange(lo, hi).Draw(t, "") }
		bounds, m, n := image.Rect(0, 0, draw(1, 30),
			draw(1, 20)).Add(image.Pt(draw(0, 5), draw(0, 5))), draw(1, 12), draw(1, 6)
		planar := image.NewYCbCr(bounds, image.YCbCrSubsampleRatio(draw(0, 5)))
		packed := image.NewRGBA(bounds)
		scramble(uint64(draw(0, 99)), planar.Y, planar.Cb, planar.Cr, packed.Pix)
		for i := 3; i < len(packed.Pix); i += 4 {
			packed.Pix[i] = 0xff
		}
		across, down := Box(bounds.Dx(), m), Box(bounds.Dy(), n)
		luma, fromPlanar, fromPacked := must(New(planar)).Luma(across, down), must(New(planar)).Colours(across,
			down), must(New(packed)).Colours(across, down)
		for k := range m * n {
			average := func(at func(x, y int) byte) float64 { return math.Round(One * mean(bounds, k%m, k/m, m, n, at)) }
			level := func(at func(x, y int) byte) byte { return byte(math.Round(average(at) / One)) }
			y := func(x, y int) byte { return planar.YCbCrAt(x, y).Y }
			r, g, b := color.YCbCrToRGB(level(y), level(func(x, y int) byte { return planar.YCbCrAt(x, y).Cb }),
				level(func(x, y int) byte { return planar.YCbCrAt(x, y).Cr }))
			if float64(luma.Values[k]) != average(y) || fromPlanar[k] != [3]byte{r, g, b} ||
				fromPacked[k][2] != level(func(x, y int) byte { return packed.RGBAAt(x, y).B }) {
				t.Fatalf("sample %d", k)
			}
		}
	})
}

func TestSmoothInterpolates(t *testing.T) {
	ramp := must(New(&image.Gray{Pix: []byte{0, 100}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}))
	if got := ramp.Luma(Smooth(2, 4), Smooth(1, 1)).Values; !slices.Equal(got, []int32{0, 25 * One, 75 * One, 100 * One}) {
		t.Error(got)
	}
}
