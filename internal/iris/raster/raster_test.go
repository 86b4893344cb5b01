package raster

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
)

func randomPlane(random *splitmix.Stream) Plane {
	p := New(1+random.Below(23), 1+random.Below(23))
	for i := range p.Pix {
		p.Pix[i] = int16(random.Below(White + 1))
	}
	return p
}

// windows applies f to the box round each pixel.
func windows(p Plane, rx, ry int, f func([]int) int) Plane {
	out := New(p.W, p.H)
	for i := range out.Pix {
		var box []int
		for dy := -ry; dy <= ry; dy++ {
			for dx := -rx; dx <= rx; dx++ {
				box = append(box, p.At(i%p.W+dx, i/p.W+dy))
			}
		}
		out.Pix[i] = int16(f(box))
	}
	return out
}

func TestFiltersAgreeWithTheirDefinitions(t *testing.T) {
	random := splitmix.Stream(1)
	mean := func(box []int) (sum int) {
		for _, v := range box {
			sum += v
		}
		return (sum + len(box)/2) / len(box)
	}
	for range 100 {
		p, rx, ry := randomPlane(&random), random.Below(8), random.Below(8)
		for name, planes := range map[string][2]Plane{
			"Dilate": {p.Dilate(rx, ry), windows(p, rx, ry, slices.Max)},
			"Open":   {p.Open(rx, ry), windows(windows(p, rx, ry, slices.Min), rx, ry, slices.Max)},
			"Close":  {p.Close(rx, ry), windows(windows(p, rx, ry, slices.Max), rx, ry, slices.Min)},
		} {
			if !slices.Equal(planes[0].Pix, planes[1].Pix) {
				t.Fatalf("%s(%d, %d) is wrong on %d×%d", name, rx, ry, p.W, p.H)
			}
		}
		near := func(a, b int16) bool { return max(a-b, b-a) <= 1 }
		if !slices.EqualFunc(p.Blur(rx, ry).Pix, windows(p, rx, ry, mean).Pix, near) {
			t.Fatalf("Blur(%d, %d) is wrong on %d×%d", rx, ry, p.W, p.H)
		}
	}
}

func TestSinkRemovesIslandsAlone(t *testing.T) {
	want := New(20, 20)
	for y := range want.H {
		for x := range want.W {
			// A bright half with a thin spur, which Open would cut off.
			if x < 8 || y == 4 && x < 15 {
				want.Row(y)[x] = White
			}
		}
	}
	p := want.clone()
	p.Row(14)[14], p.Row(14)[15] = White, White
	if !slices.Equal(p.Sink(2).Pix, want.Pix) {
		t.Error("the island is still there, or the spur is gone")
	}
}

func TestResampleKeepsARampInPlace(t *testing.T) {
	src := image.NewGray(image.Rect(0, 0, 120, 120))
	for i := range src.Pix {
		src.Pix[i] = uint8(i%120 + i/120)
	}
	for _, step := range []float64{0.3, 1, 2, 7.7} {
		p := Resample(src, 10.25, 20.5, step, 10, 10)
		for i, v := range p.Pix {
			if want := 30.75 + step*float64(i%10+i/10); math.Abs(float64(v)/Level-want) > 0.2 {
				t.Fatalf("step %v: pixel %d is %v, want %v", step, i, float64(v)/Level, want)
			}
		}
	}
}

// No cosine lies so near a tie that a machine's last digit could round it the other way.
func TestDirectionsAreTheSameEverywhere(t *testing.T) {
	for i := range Turn {
		_, fraction := math.Modf(math.Abs(math.Cos(2*math.Pi*float64(i)/Turn)) * (1 << 14))
		if math.Abs(fraction-0.5) < 1e-6 {
			t.Errorf("angle %d is on the brink", i)
		}
	}
}
