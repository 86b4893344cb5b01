package hsv

import (
	"image"
	"math"
	"testing"

	"github.com/espresso-psi/espresso/internal/image/picture"
)

func TestBinsFollowTheTextbookFormula(t *testing.T) {
	for colour := 0; colour < 1<<24; colour += 61 {
		r, g, b := colour>>16, colour>>8&0xff, colour&0xff
		high, low := float64(max(r, g, b)), float64(min(r, g, b))
		hue, saturation := 0.0, 0.0
		if high > low {
			// Around the hexagon, from red.
			sixths := map[int]float64{b: 4 + float64(r-g)/(high-low)}
			sixths[g] = 2 + float64(b-r)/(high-low)
			sixths[r] = math.Mod(6+float64(g-b)/(high-low), 6)
			hue, saturation = sixths[int(high)]/6, (high-low)/high
		}
		if got, want := bin(r, g, b), int(16*hue+1e-9)*16+min(int(4*saturation+1e-9), 3)*4+int(high/64); got != want {
			t.Fatalf("%06x is in bin %d, want %d", colour, got, want)
		}
	}
}

func TestTokensFollowSquareRoots(t *testing.T) {
	// A tenth is white and the rest black, so the roots are as 1 to 3.
	m := image.NewGray(image.Rect(0, 0, side, side))
	for i := range len(m.Pix) / 10 {
		m.Pix[i] = 0xff
	}
	p, err := picture.New(m)
	if err != nil {
		t.Fatal(err)
	}
	set := Set(p)
	if set.Len() != tokens || string(set.At(191)) != "\x00\xbf" || string(set.At(255)) != "\x03\x3f" {
		t.Errorf("%d items, with %x and %x", set.Len(), set.At(191), set.At(255))
	}
}
