package picture

import (
	"errors"
	"image"
	"image/color"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

func TestPartsAndGlancesAreThoseOfTheUprightPicture(t *testing.T) {
	r := image.Rect(5, 9, 38, 41)
	for exif := range int64(8) {
		turned := &Picture{stored: scene.Draw(1, 61, 47), orientation: orientationOf(exif + 1)}
		upright := turned.Gray()
		cropped := &Picture{stored: upright.SubImage(r)}
		across, down := Box(r.Dx(), 7), Smooth(r.Dy(), 50).Halved()
		if !slices.Equal(turned.Part(r).Luma(across, down).Values, cropped.Luma(across, down).Values) {
			t.Errorf("orientation %d: the part differs from a crop", exif+1)
		}
		for factor := 1; factor < 5; factor++ {
			if !slices.Equal(turned.Glance(factor).Pix, (&Picture{stored: upright}).Glance(factor).Pix) {
				t.Errorf("orientation %d: the glance at 1/%d differs", exif+1, factor)
			}
		}
	}
}

func TestOnlyWhiteOnTransparencyIsInvisible(t *testing.T) {
	for _, c := range []struct {
		ground, ink color.NRGBA
		invisible   bool
	}{
		{color.NRGBA{}, color.NRGBA{0xff, 0xff, 0xff, 0xff}, true},
		{color.NRGBA{}, color.NRGBA{0xf0, 0xf0, 0xf4, 0x80}, true},
		{color.NRGBA{}, color.NRGBA{0x80, 0x80, 0x80, 0xff}, false},
		{color.NRGBA{}, color.NRGBA{}, false},
		{color.NRGBA{0xff, 0xff, 0xff, 0xff}, color.NRGBA{0xff, 0xff, 0xff, 0xff}, false},
	} {
		m := image.NewPaletted(image.Rect(0, 0, 9, 9), color.Palette{c.ground, c.ink})
		m.SetColorIndex(8, 8, 1)
		if err := (&Picture{stored: m}).NeedVisible(); errors.Is(err, ErrFlat) != c.invisible {
			t.Errorf("%v on %v: %v", c.ink, c.ground, err)
		}
	}
}
