package iris_test

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"math"
	"strings"
	"testing"

	"golang.org/x/image/draw"

	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func extract(t *testing.T, img *image.Gray) record.Record {
	t.Helper()
	r, err := iris.Examine(img, iris.DefaultMinUsable).Record()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func compare(t *testing.T, a, b record.Record) (score similarity.Score) {
	t.Helper()
	err := similarity.NewRule(a).CompareWithin(t.Context(), []record.Record{a, b}, func(row similarity.Row) error {
		score = row.Score
		return nil
	})
	if err != nil || !score.Distance.Known {
		t.Fatalf("no distance: %v", err)
	}
	return score
}

func resize(src *image.Gray, factor float64) *image.Gray {
	out := image.NewGray(image.Rect(0, 0, int(float64(src.Rect.Dx())*factor), int(float64(src.Rect.Dy())*factor)))
	draw.BiLinear.Scale(out, out.Rect, src, src.Rect, draw.Src, nil)
	return out
}

// Stored watch-lists depend on these bits. If they change, so must the recipe.
func TestRecipeIsPinned(t *testing.T) {
	shadowed := drawneye.Capture(2, 1).Framed(320, 240, 70, 120, 0.9)
	shadowed.Upper, shadowed.Lashes = 0.45, 100
	pixels, bits := sha256.New(), sha256.New()
	for _, eye := range []drawneye.Eye{drawneye.Capture(1, 1), shadowed,
		drawneye.Capture(3, 1).Framed(640, 480, 400, 200, 0.5), drawneye.Capture(4, 1).Framed(800, 600, 400, 300, 2.7)} {
		img := eye.Draw()
		pixels.Write(img.Pix)
		r := extract(t, img)
		bits.Write(fmt.Appendln(nil, r.Recipe, *r.Vector))
	}
	if got := fmt.Sprintf("%.8x", pixels.Sum(nil)); got != "4f96a6f03d431c5b" {
		t.Fatalf("the drawn eyes have changed: %s", got)
	}
	if got := fmt.Sprintf("%.8x", bits.Sum(nil)); got != "2cc95527ac3d5f70" {
		t.Errorf("the records have changed: %s", got)
	}
}

func TestOnlyCapturesOfOneEyeMatch(t *testing.T) {
	const people, shots = 8, 3
	var records []record.Record
	for i := range uint64(people * shots) {
		records = append(records, extract(t, drawneye.Capture(i/shots, i%shots).Draw()))
	}
	for i, a := range records {
		for j, b := range records[:i] {
			s, same := compare(t, a, b), i/shots == j/shots
			if s.Match.Value != same || same && s.Distance.Value > 0.2 || !same && s.Distance.Value < 0.36 {
				t.Errorf("captures %d and %d: distance %.3f, match %v", i, j, s.Distance.Value, s.Match.Value)
			}
		}
	}
}

func TestRollIsFoundWithinFiveSteps(t *testing.T) {
	eye := drawneye.Capture(1, 1)
	eye.Roll = 0
	upright := extract(t, eye.Draw())
	for _, steps := range []int{-9, -5, -1, 2, 5, 9} {
		eye.Roll = float64(steps) * 360 / 128
		s, within := compare(t, upright, extract(t, eye.Draw())), max(steps, -steps) <= 5
		if s.Match.Value != within || within && s.Rotation.Value != steps {
			t.Errorf("%d steps: rotation %d, distance %.3f", steps, s.Rotation.Value, s.Distance.Value)
		}
	}
}

func TestOneEyeMatchesItselfUnderChange(t *testing.T) {
	eye := drawneye.Capture(2, 1)
	narrow, wide, dim := eye, eye, eye.Draw()
	narrow.Pupil.R, wide.Pupil.R = 24, 65
	for i, v := range dim.Pix {
		dim.Pix[i] = uint8(90 * math.Pow(float64(v)/255, 2))
	}
	original := extract(t, eye.Draw())
	for name, img := range map[string]*image.Gray{
		"twice the size": resize(eye.Draw(), 2),
		"half the size":  resize(eye.Draw(), 0.5),
		"narrow pupil":   narrow.Draw(),
		"wide pupil":     wide.Draw(),
		"dim":            dim,
		"at the edge":    eye.Framed(320, 240, 60, 70, 1).Draw(),
	} {
		if d := compare(t, original, extract(t, img)).Distance.Value; d > 0.12 {
			t.Errorf("%s: distance %.3f", name, d)
		}
	}
}

func TestPoorIrisesAreRefused(t *testing.T) {
	blank, squint := drawneye.Capture(1, 1), drawneye.Capture(1, 1)
	blank.Texture, blank.Noise, blank.Lashes = 0, 0, 0
	squint.Upper, squint.Lower = 0.45, 0.6
	blurred := resize(resize(drawneye.Capture(1, 1).Draw(), 0.06), 16)
	if _, err := iris.Examine(blank.Draw(), iris.DefaultMinUsable).Record(); err == nil ||
		!strings.Contains(err.Error(), "no texture") {
		t.Errorf("a blank iris gives %v", err)
	}
	if _, err := iris.Examine(blurred, 0).Record(); err == nil || !strings.Contains(err.Error(), "blurred") {
		t.Errorf("a blurred iris gives %v", err)
	}
	if _, err := iris.Examine(squint.Draw(), 0.7).Record(); !errors.Is(err, iris.ErrUnusable) {
		t.Errorf("a squint under a floor of 0.7 gives %v", err)
	}
	extract(t, squint.Draw())
}
