package trim_test

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"golang.org/x/image/draw"
	"golang.org/x/image/math/f64"
	"pgregory.net/rapid"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/image/trim"
	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

func find(m image.Image) trim.Layout { return trim.Find(recordtest.Must(picture.New(m))) }

func compressed(t *testing.T, m image.Image, quality int) image.Image {
	var file bytes.Buffer
	if err := jpeg.Encode(&file, m, &jpeg.Options{Quality: quality}); err != nil {
		t.Fatal(err)
	}
	return recordtest.Must(jpeg.Decode(&file))
}

func isWhole(l trim.Layout, bounds image.Rectangle) bool {
	return l.Picture == bounds && l.Panels == nil && l.Straighten == nil
}

func TestThePictureIsFoundToThePixel(t *testing.T) {
	app := func(width, height int, paper byte) func(image.Rectangle) *image.RGBA {
		return func(r image.Rectangle) *image.RGBA { return scene.Screenshot(1, width, height, r, paper) }
	}
	page := func(width, height int, paper byte) func(image.Rectangle) *image.RGBA {
		return func(r image.Rectangle) *image.RGBA { return scene.Paste(scene.Page(width, height, paper), r, 2) }
	}
	window := func(r image.Rectangle) *image.RGBA {
		m := scene.Draw(3, 900, 600)
		draw.Draw(m, r.Inset(-30), image.White, image.Point{}, draw.Src)
		return scene.Paste(m, r, 4)
	}
	for name, c := range map[string]struct {
		draw  func(image.Rectangle) *image.RGBA
		place image.Rectangle
	}{
		"light phone":           {app(540, 1170, 0xff), image.Rect(0, 301, 540, 706)},
		"dark phone":            {app(540, 1170, 0), image.Rect(41, 233, 502, 850)},
		"desktop":               {app(1500, 900, 0xf0), image.Rect(700, 200, 1103, 502)},
		"caption":               {app(400, 440, 0xff), image.Rect(0, 140, 400, 440)},
		"bars":                  {page(640, 360, 0), image.Rect(80, 0, 560, 360)},
		"backdrop":              {page(800, 800, 0xff), image.Rect(300, 331, 500, 490)},
		"window on a wallpaper": {window, image.Rect(260, 150, 661, 421)},
	} {
		m := c.draw(c.place)
		for _, m := range []image.Image{m, compressed(t, m, 70)} {
			if got := find(m); !isWhole(got, c.place) {
				t.Errorf("%s as %T: got %v, want %v", name, m, got, c.place)
			}
		}
	}
}

// Unrelated screenshots of one app would match by its previews.
func TestSmallPicturesAreLeftOut(t *testing.T) {
	place := image.Rect(40, 80, 560, 420)
	m := scene.Paste(scene.Page(900, 520, 0xff), place, 1)
	scene.Paste(m, image.Rect(680, 20, 860, 140), 2)
	scene.Paste(m, image.Rect(680, 380, 860, 500), 3)
	if got := find(m); !isWhole(got, place) {
		t.Error(got)
	}
}

// A chat has its pictures at one side, among boxes of text that are framed all round.
func TestABoxOfTextDoesNotHideThePicture(t *testing.T) {
	place, box := image.Rect(220, 640, 696, 960), image.Rect(80, 160, 640, 380)
	m := scene.Paste(scene.Page(720, 1440, 0xc0), place, 1)
	text := scene.Screenshot(2, 560, 260, image.Rect(0, 0, 200, 60), 0xff)
	draw.Draw(m, box, text, image.Point{}, draw.Src)
	if got := find(m); !isWhole(got, place) {
		t.Error(got)
	}
}

func TestAPictureWithNoEdgesIsFoundBetweenGaps(t *testing.T) {
	place := image.Rect(120, 400, 420, 700)
	m := scene.Screenshot(1, 540, 1170, place, 0)
	for y := place.Min.Y - 12; y < place.Max.Y+12; y++ {
		for x := range m.Rect.Dx() {
			if dx, dy := x-270, y-550; dx*dx+dy*dy > 150*150 {
				m.Set(x, y, color.Black)
			}
		}
	}
	if got := find(m).Picture; !got.In(place.Inset(-12)) || !place.Inset(12).In(got) {
		t.Error(got)
	}
}

func TestCollages(t *testing.T) {
	for _, c := range []struct{ across, down, gutter int }{{2, 2, 8}, {2, 2, 0}, {2, 1, 6}, {3, 3, 4}} {
		m := scene.Page(c.across*(240+c.gutter)-c.gutter, c.down*(180+c.gutter)-c.gutter, 0xff)
		var cells []image.Rectangle
		for i := range c.across * c.down {
			corner := image.Pt(i%c.across*(240+c.gutter), i/c.across*(180+c.gutter))
			cells = append(cells, image.Rect(0, 0, 240, 180).Add(corner))
			scene.Paste(m, cells[i], uint64(i+1))
		}
		got := find(m)
		for _, cell := range cells {
			near := func(r image.Rectangle) bool { return r.In(cell.Inset(-c.gutter)) && cell.In(r) }
			if got.Picture != m.Rect || len(got.Panels) != len(cells) || !slices.ContainsFunc(got.Panels, near) {
				t.Fatalf("%+v: %v is not in %v", c, cell, got)
			}
		}
	}
}

func TestATiltedPictureIsSetStraight(t *testing.T) {
	m, original := scene.Page(520, 420, 0xff), scene.Draw(1, 360, 240)
	draw.BiLinear.Transform(m, f64.Aff3{0.995, -0.1, 90, 0.1, 0.995, 70}, original, original.Rect, draw.Over, nil)
	found := find(m)
	if found.Straighten == nil {
		t.Fatal(found)
	}
	got := found.Straighten()
	want, difference := image.NewGray(got.Rect), 0
	draw.BiLinear.Scale(want, want.Rect, original, original.Rect, draw.Src, nil)
	for i, v := range got.Pix {
		difference += int(max(v, want.Pix[i]) - min(v, want.Pix[i]))
	}
	if !got.Rect.Max.In(image.Rect(358, 238, 363, 243)) || difference > 4*len(got.Pix) {
		t.Errorf("it is %v, and differs by %d levels", got.Rect, difference/len(got.Pix))
	}
}

func TestFullFramePicturesAreLeftAlone(t *testing.T) {
	for seed := range uint64(12) {
		m := scene.Draw(seed, 384, 256)
		// The blocks of a coarse JPEG have straight edges.
		for _, m := range []image.Image{m, compressed(t, m, 10)} {
			if got := find(m); !isWhole(got, m.Bounds()) {
				t.Errorf("scene %d as %T: %v", seed, m, got)
			}
		}
	}
}

func TestPublicPhotosAreLeftAlone(t *testing.T) {
	for _, path := range recordtest.Must(filepath.Glob(filepath.Join(need.Data(t, "images"), "photos", "*"))) {
		file := bytes.NewReader(recordtest.Must(os.ReadFile(path)))
		p := recordtest.Must(picture.Decode(file, picture.DefaultMaxPixels))
		width, height := p.Size()
		if got := trim.Find(p); !isWhole(got, image.Rect(0, 0, width, height)) {
			t.Errorf("%s: %v", path, got)
		}
		p.Close()
	}
}

func TestAnyLayoutLiesInTheImage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		side := rapid.IntRange(1, 900)
		m := image.NewGray(image.Rect(0, 0, side.Draw(t, "width"), side.Draw(t, "height")))
		random := splitmix.Stream(rapid.Uint64().Draw(t, "seed"))
		for range random.Below(7) {
			width, height := m.Rect.Dx()+1, m.Rect.Dy()+1
			r := image.Rect(random.Below(width), random.Below(height), random.Below(width), random.Below(height))
			level, grain, shear := random.Below(200), 1+55*random.Below(2), random.Below(3)
			for y := r.Min.Y; y < r.Max.Y; y++ {
				for x := r.Min.X; x < r.Max.X; x++ {
					m.SetGray(x+shear*y/8, y, color.Gray{byte(level + random.Below(grain))})
				}
			}
		}
		got := find(m)
		for _, r := range append(got.Panels, got.Picture) {
			if r.Empty() || !r.In(m.Rect) {
				t.Fatal(got)
			}
		}
		if got.Straighten != nil && got.Straighten().Rect.Empty() {
			t.Fatal("nothing is left once it is straight")
		}
	})
}
