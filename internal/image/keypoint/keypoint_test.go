package keypoint

import (
	"errors"
	"image"
	"image/color"
	"math"
	"slices"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
	"pgregory.net/rapid"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

// slowBlur blurs down and then across, one pixel at a time.
func slowBlur(k kernel, in []uint16, width, height int) []uint16 {
	for _, step := range []image.Point{{0, 1}, {1, 0}} {
		out := make([]uint16, len(in))
		for i := range out {
			sum := uint64(1 << (kernelBits - 1))
			for d := 1 - len(k); d < len(k); d++ {
				x, y := min(max(i%width+d*step.X, 0), width-1), min(max(i/width+d*step.Y, 0), height-1)
				sum += k[max(d, -d)] * uint64(in[y*width+x])
			}
			out[i] = uint16(sum >> kernelBits)
		}
		in = out
	}
	return in
}

func TestBlur(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		width, height, k := rapid.IntRange(1, 70).Draw(t, "width"), rapid.IntRange(1, 30).Draw(t,
			"height"), rapid.SampledFrom(kernels[:]).Draw(t, "kernel")
		random, values := splitmix.Stream(rapid.Uint64().Draw(t, "seed")), make([]uint16, width*height)
		for i := range values {
			values[i] = uint16(min(random.Below(600*picture.One), 255*picture.One))
		}
		words := (width + 1) / 2 * height
		in, out, got := folded{width, height, make([]uint64, words)}, folded{width, height,
			make([]uint64, words)}, make([]uint16, len(values)+1)
		fold(&in, values, width, 1)
		k.blur(&out, &in)
		if out.unfold(got); !slices.Equal(got[:len(values)], slowBlur(k, values, width, height)) {
			t.Fatal("the blur is wrong")
		}
	})
}

func TestBothConvolutionsAgree(t *testing.T) {
	var random splitmix.Stream
	for _, k := range kernels {
		for n := 1; n < 40; n++ {
			lines := make([][]uint64, 2*len(k)-1)
			for i := range lines {
				for range n {
					lines[i] = append(lines[i], random.Next()&(lanes*math.MaxUint16))
				}
			}
			got, want := make([]uint64, n+8), make([]uint64, n+8)
			k.convolve(got[:n], lines)
			if k.convolveGeneric(want[:n], lines); !slices.Equal(got, want) {
				t.Fatalf("%d weights, %d words", len(k), n)
			}
		}
	}
}

func TestABlobIsFoundAtItsPlaceAndScale(t *testing.T) {
	const size, centreX, centreY = 120, 60.3, 57.6
	for sigma := 2.2; sigma < 4.5; sigma *= 1.07 {
		plane := picture.Plane{Width: size, Height: size, Values: make([]int32, size*size)}
		for i := range plane.Values {
			r := math.Hypot(float64(i%size)-centreX, float64(i/size)-centreY)
			plane.Values[i] = int32(200 * picture.One * math.Exp(-r*r/(2*sigma*sigma)))
		}
		pt := newScaleSpace(plane, 0, kernels[0]).strongest(1)[0]
		zoom := float64(size / pt.octave.width)
		// A difference is named after the sharper of its levels, half a step from its middle.
		found := pt.sigma * zoom * math.Exp2(0.5/scales)
		if math.Hypot(pt.x*zoom-centreX, pt.y*zoom-centreY) > 0.15 || math.Abs(found/sigma-1) > 0.04 {
			t.Errorf("σ %.2f: found %.2f at %.2f, %.2f", sigma, found, pt.x*zoom, pt.y*zoom)
		}
	}
}

func items(m image.Image) (map[item]bool, error) {
	p, err := picture.New(m)
	if err != nil {
		return nil, err
	}
	set, err := Set(p)
	if err != nil {
		return nil, err
	}
	all := map[item]bool{}
	for it := range set.All() {
		all[item(it)] = true
	}
	return all, nil
}

func jaccard(t *testing.T, m, n image.Image) float64 {
	a, errA := items(m)
	b, errB := items(n)
	if err := errors.Join(errA, errB); err != nil {
		t.Fatal(err)
	}
	shared := 0
	for it := range a {
		if b[it] {
			shared++
		}
	}
	return float64(shared) / float64(len(a)+len(b)-shared)
}

func TestCopiesMatchAndOtherPicturesDoNot(t *testing.T) {
	original, other := scene.Draw(7, 480, 320), scene.Draw(8, 480, 320)
	for name, c := range map[string]struct {
		width, height int
		transform     f64.Aff3
	}{
		"30% crop":     {336, 224, f64.Aff3{1, 0, -60, 0, 1, -50}},
		"mirror":       {480, 320, f64.Aff3{-1, 0, 480, 0, 1, 0}},
		"quarter turn": {320, 480, f64.Aff3{0, -1, 320, 1, 0, 0}},
		"half size":    {240, 160, f64.Aff3{0.5, 0, 0, 0, 0.5, 0}},
		"stretch":      {720, 320, f64.Aff3{1.5, 0, 0, 0, 1, 0}},
		"10° rotation": {480, 320, f64.Aff3{0.985, -0.174, 31, 0.174, 0.985, -39}},
	} {
		edited := image.NewRGBA(image.Rect(0, 0, c.width, c.height))
		draw.BiLinear.Transform(edited, c.transform, original, original.Rect, draw.Src, nil)
		if same, different := jaccard(t, edited, original), jaccard(t, edited, other); same < 0.025 || different > 0.005 {
			t.Errorf("%s scores %.3f with its original and %.3f with another picture", name, same, different)
		}
	}
}

func TestTooLittleDetailIsRefused(t *testing.T) {
	var random splitmix.Stream
	for name, shade := range map[string]func(x, y int) int{
		"blank":       func(_, _ int) int { return 200 },
		"gradient":    func(x, y int) int { return (x + y) / 4 },
		"faint noise": func(_, _ int) int { return 20 + random.Below(5) },
		"stripes":     func(x, _ int) int { return x / 20 % 2 * 255 },
		"one box":     func(x, y int) int { return min(x/200*(y/100), 1) * 255 },
	} {
		m := image.NewGray(image.Rect(0, 0, 400, 300))
		for i := range m.Pix {
			m.SetGray(i%400, i/400, color.Gray{byte(shade(i%400, i/400))})
		}
		if _, err := items(m); !errors.Is(err, picture.ErrFlat) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := items(scene.Draw(1, 400, minSide-1)); !errors.Is(err, picture.ErrSmall) {
		t.Error(err)
	}
	// The longest and thinnest picture leaves a view that is four pixels high.
	if _, err := items(image.NewGray(image.Rect(0, 0, 1<<18, minSide))); !errors.Is(err, picture.ErrFlat) {
		t.Error(err)
	}
}
