package overlay_test

import (
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/internal/iris/segment"
	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
)

func TestDrawShowsBoundariesMaskAndStrip(t *testing.T) {
	eye := drawneye.Capture(1, 1)
	eye.Upper = 0.6
	src := eye.Draw()
	found, err := segment.Find(src)
	if err != nil {
		t.Fatal(err)
	}
	img := overlay.Draw(src, found, "accepted", false)
	has := func(area image.Rectangle, colour string) bool {
		for y := area.Min.Y; y < area.Max.Y; y++ {
			for x := area.Min.X; x < area.Max.X; x++ {
				if c := img.RGBAAt(x, y); colour == "red" && c.R > c.G || colour == "green" && c.G > c.R {
					return true
				}
			}
		}
		return false
	}
	// The capture is drawn at twice its size.
	near := func(x, y float64) image.Rectangle {
		return image.Rect(-5, -5, 5, 5).Add(image.Pt(int(2*x), int(2*y)))
	}
	pupil, limbus := eye.Pupil, eye.Limbus
	for what, ok := range map[string]bool{
		"the pupil is outlined":        has(near(pupil.X+pupil.R, pupil.Y), "green"),
		"the limbus is outlined":       has(near(limbus.X-limbus.R, limbus.Y), "green"),
		"the lid is red":               has(near(limbus.X, limbus.Y-0.8*limbus.R), "red"),
		"the bare iris is not":         !has(near(limbus.X, limbus.Y+0.65*limbus.R), "red"),
		"the lid is red in the strip":  has(image.Rect(440, 660, 460, 690), "red"),
		"there is a caption under all": has(image.Rect(0, 700, 640, img.Rect.Max.Y), "green"),
	} {
		if !ok {
			t.Errorf("not true: %s", what)
		}
	}
}

func TestDrawTakesAnyShape(t *testing.T) {
	for _, size := range []image.Point{{}, {1, 1}, {5000, 1}, {1, 5000}} {
		if img := overlay.Draw(image.NewGray(image.Rectangle{Max: size}), nil, "refused", true); img.Rect.Empty() {
			t.Errorf("%v gives an empty overlay", size)
		}
	}
}

func TestEveryInputGetsItsOwnFileInTheFolder(t *testing.T) {
	dir := t.TempDir()
	folder, err := overlay.NewFolder(dir)
	if err != nil {
		t.Fatal(err)
	}
	long := strings.Repeat("é", 200)
	inputs := []string{"a/b.png", "a_b.png", "A_B.png", "../a/b.png", "/a/b.png", "x" + long, "y" + long}
	for range 2 {
		for _, input := range inputs {
			path, err := folder.Save(input, image.NewGray(image.Rect(0, 0, 4, 4)))
			if err != nil || filepath.Dir(path) != dir {
				t.Fatalf("%s went to %s: %v", input, path, err)
			}
			data, _ := os.ReadFile(path)
			if _, err := png.Decode(strings.NewReader(string(data))); err != nil || !overlay.Labelled(data) {
				t.Errorf("%s is not a labelled PNG: %v", path, err)
			}
		}
		if files, _ := os.ReadDir(dir); len(files) != len(inputs) {
			t.Errorf("%d files for %d inputs", len(files), len(inputs))
		}
	}
}
