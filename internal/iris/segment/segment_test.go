package segment_test

import (
	"errors"
	"image"
	"math"
	"testing"

	"github.com/espresso-psi/espresso/internal/iris/segment"
	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
)

// checkCircles allows the pupil 2% of the iris's radius, and the limbus 4%.
func checkCircles(t *testing.T, img *image.Gray, want drawneye.Eye) *segment.Eye {
	t.Helper()
	got, err := segment.Find(img)
	if err != nil {
		t.Fatal(err)
	}
	miss := func(got segment.Contour, c drawneye.Circle) float64 {
		return max(math.Hypot(got.X-c.X, got.Y-c.Y), math.Abs(got.R-c.R)) / want.Limbus.R
	}
	if miss(got.Pupil, want.Pupil) > 0.02 {
		t.Errorf("pupil %.1f, want %.1f", got.Pupil, want.Pupil)
	}
	if miss(got.Limbus, want.Limbus) > 0.04 {
		t.Errorf("limbus %.1f, want %.1f", got.Limbus, want.Limbus)
	}
	return got
}

func TestFindsKnownCircles(t *testing.T) {
	for name, change := range map[string]func(e *drawneye.Eye){
		"ordinary":       func(*drawneye.Eye) {},
		"pinpoint pupil": func(e *drawneye.Eye) { e.Pupil.R, e.Glints = 0.18*e.Limbus.R, nil },
		"dilated pupil":  func(e *drawneye.Eye) { e.Pupil.R = 0.72 * e.Limbus.R },
		"pupil off centre": func(e *drawneye.Eye) {
			e.Pupil.X = e.Limbus.X + 0.1*e.Limbus.R
		},
		"lid on the pupil": func(e *drawneye.Eye) { e.Upper = 0.7 * e.Pupil.R / e.Limbus.R },
		"thick lashes":     func(e *drawneye.Eye) { e.Upper, e.Lashes = 0.6, 130 },
		"noisy":            func(e *drawneye.Eye) { e.Noise = 25 },
		"ring of lamps": func(e *drawneye.Eye) {
			e.Glints = nil
			for i := range 8 {
				sin, cos := math.Sincos(float64(i) * math.Pi / 4)
				e.Glints = append(e.Glints, drawneye.Circle{X: e.Pupil.X + 18*cos, Y: e.Pupil.Y + 18*sin, R: 4.5})
			}
		},
		"lamps on the pupil's edge": func(e *drawneye.Eye) {
			e.Glints = []drawneye.Circle{{X: e.Pupil.X - e.Pupil.R, Y: e.Pupil.Y, R: 9},
				{X: e.Pupil.X + 0.8*e.Pupil.R, Y: e.Pupil.Y, R: 9}}
		},
		"glare from glasses": func(e *drawneye.Eye) {
			e.Glints = append(e.Glints, drawneye.Circle{X: e.Limbus.X + 85, Y: e.Limbus.Y + 10, R: 26})
		},
		"small in the frame": func(e *drawneye.Eye) { *e = e.Framed(640, 480, 450, 150, 0.45) },
		"filling the frame":  func(e *drawneye.Eye) { *e = e.Framed(320, 240, 160, 120, 1.35) },
		"cut by the frame":   func(e *drawneye.Eye) { *e = e.Framed(320, 240, 65, 170, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			for person := range uint64(3) {
				eye := drawneye.Capture(person, 1)
				change(&eye)
				checkCircles(t, eye.Draw(), eye)
			}
		})
	}
}

// With a dull white and bright skin, the eye's corners are a clearer edge than its limbus.
func TestTheCornersAreNotTakenForTheLimbus(t *testing.T) {
	for _, sclera := range []float64{112, 117, 122} {
		found := 0
		for person := range uint64(8) {
			eye := drawneye.Capture(person, 1)
			eye.Sclera, eye.Skin, eye.Texture, eye.Pupil.R = sclera, 215, 14, eye.Limbus.R/(2.7+float64(person)/8)
			eye.Upper, eye.Lower = 0.95, 0.95
			eye = eye.Framed(640, 480, 300, 250, 0.7)
			got, err := segment.Find(eye.Draw())
			switch {
			case err != nil:
			case math.Abs(got.Limbus.R/eye.Limbus.R-1) > 0.06:
				t.Errorf("sclera %v, person %d: the radius is %.0f, want %.0f", sclera, person, got.Limbus.R,
					eye.Limbus.R)
			default:
				found++
			}
		}
		if sclera > 112 && found < 5 {
			t.Errorf("sclera %v: only %d of 8 are found", sclera, found)
		}
	}
}

// In dim light the pupil is too wide for its size to give the corners away.
func TestAFaintLimbusRoundAWidePupil(t *testing.T) {
	for person := range uint64(5) {
		eye := drawneye.Capture(person, 1)
		eye.Sclera, eye.Skin, eye.Texture, eye.Pupil.R = 120, 215, 14, eye.Limbus.R/(1.65+float64(person)/30)
		eye.Upper, eye.Lower = 0.95, 0.95
		eye = eye.Framed(640, 480, 300, 250, 0.7)
		checkCircles(t, eye.Draw(), eye)
	}
}

// With no edge at all to the iris, a circle on the lids must not be accepted, whatever the pupil's size.
func TestAScleraAsDarkAsTheIris(t *testing.T) {
	for person := range uint64(16) {
		eye := drawneye.Capture(person, 1)
		eye.Sclera, eye.Skin = 100+4*float64(person%4), 150+20*float64(person%3)
		eye.Pupil.R = eye.Limbus.R / (1.8 + float64(person)/12)
		eye = eye.Framed(360, 260, 180, 130, 0.7)
		got, err := segment.Find(eye.Draw())
		if err == nil && math.Abs(got.Limbus.R/eye.Limbus.R-1) > 0.06 {
			t.Errorf("person %d: the radius is %.0f, want %.0f", person, got.Limbus.R, eye.Limbus.R)
		}
	}
}

func TestDarkLashesDoNotPullThePupilUp(t *testing.T) {
	for person := range uint64(12) {
		eye := drawneye.Capture(person, 1)
		pupil := eye.Pupil
		gap := pupil.R * (0.3 + float64(person)/30)
		eye.Upper = (eye.Limbus.Y - pupil.Y + pupil.R + gap) / eye.Limbus.R
		img := eye.Draw()
		// A clump of lashes, nearly as wide as the pupil, hangs from the lid into it.
		for x := int(pupil.X - 0.8*pupil.R); x <= int(pupil.X+0.8*pupil.R); x++ {
			lid, _ := eye.Lids(float64(x))
			for y := int(lid); y < int(pupil.Y-0.7*pupil.R)+x%3*2; y++ {
				img.Pix[y*img.Stride+x] = 22
			}
		}
		checkCircles(t, img, eye)
	}
}

// An upright oval is no sign of lashes.
func TestAnOvalPupilKeepsItsOutline(t *testing.T) {
	eye := drawneye.Capture(1, 1)
	round := eye.Draw()
	const stretch = 1.14
	img := image.NewGray(round.Rect)
	for y := range eye.Height {
		from := int(math.Round(eye.Pupil.Y + (float64(y)-eye.Pupil.Y)/stretch))
		copy(img.Pix[y*img.Stride:][:eye.Width], round.Pix[from*round.Stride:])
	}
	got, err := segment.Find(img)
	if err != nil {
		t.Fatal(err)
	}
	_, top := got.Pupil.Point(segment.StripWidth * 3 / 4)
	if want := eye.Pupil.Y - stretch*eye.Pupil.R; math.Abs(top-want) > 2 {
		t.Errorf("the top of the pupil is at %.1f, want %.1f", top, want)
	}
}

// A squint narrows the lids as much, and must keep its limbus.
func TestASquintWithASmallPupil(t *testing.T) {
	for person := range uint64(4) {
		eye := drawneye.Capture(person, 1)
		eye.Pupil.R, eye.Upper, eye.Lower, eye.Glints = eye.Limbus.R/4.5, 0.45, 0.6, nil
		eye = eye.Framed(640, 480, 300, 250, 0.8)
		checkCircles(t, eye.Draw(), eye)
	}
}

func TestFindsEyeInMegapixels(t *testing.T) {
	for _, scale := range []float64{0.8, 4.5} {
		eye := drawneye.Capture(1, 1).Framed(1600, 1200, 900, 560, scale)
		checkCircles(t, eye.Draw(), eye)
	}
}

func TestToneDoesNotMatter(t *testing.T) {
	eye := drawneye.Capture(2, 1)
	for name, curve := range map[string]func(v float64) float64{
		"dark":     func(v float64) float64 { return v / 6 },
		"hazy":     func(v float64) float64 { return 0.5 + v/5 },
		"gamma 3":  func(v float64) float64 { return v * v * v },
		"gamma .4": func(v float64) float64 { return math.Pow(v, 0.4) },
	} {
		t.Run(name, func(t *testing.T) {
			img := eye.Draw()
			for i, v := range img.Pix {
				img.Pix[i] = uint8(255 * curve(float64(v)/255))
			}
			checkCircles(t, img, eye)
		})
	}
}

func TestSubImageCountsFromItsOwnCorner(t *testing.T) {
	eye := drawneye.Capture(3, 1)
	whole := eye.Framed(500, 400, eye.Limbus.X+100, eye.Limbus.Y+60, 1).Draw()
	checkCircles(t, whole.SubImage(image.Rect(100, 60, 420, 340)).(*image.Gray), eye)
}

func TestMasksWhatIsNotIris(t *testing.T) {
	eye := drawneye.Capture(4, 1)
	eye.Upper, eye.Lower, eye.Lashes = 0.65, 0.7, 0
	glint := drawneye.Circle{X: eye.Limbus.X - 65, Y: eye.Limbus.Y + 10, R: 7}
	eye.Glints = []drawneye.Circle{glint}
	bare := eye.Draw()
	eye.Lashes = 30
	img := eye.Draw()
	found := checkCircles(t, img, eye)

	counts, hidden := map[string]float64{}, map[string]float64{}
	for i, v := range img.Pix {
		x, y := float64(i%eye.Width), float64(i/eye.Width)
		outside := func(c drawneye.Circle) float64 { return math.Hypot(x-c.X, y-c.Y) - c.R }
		upper, lower := eye.Lids(x)
		var part string
		switch {
		case outside(eye.Limbus) > -5 || outside(eye.Pupil) < 3:
		case y < upper:
			part = "upper lid"
		case y > lower:
			part = "lower lid"
		case outside(glint) < 0:
			part = "glint"
		case int(bare.Pix[i])-int(v) > 40:
			part = "lashes"
		case y > upper+35 && y < lower-10 && outside(glint) > 5:
			part = "iris"
		}
		if counts[part]++; found.Hidden(x, y) {
			hidden[part]++
		}
	}
	for part, want := range map[string]float64{"upper lid": 1, "lower lid": 1, "glint": 1, "lashes": 1, "iris": 0} {
		if share := hidden[part] / counts[part]; !(math.Abs(share-want) < 0.05) {
			t.Errorf("%.0f%% of the %s is masked, want %.0f%%", 100*share, part, 100*want)
		}
	}
}

func TestRefusals(t *testing.T) {
	shut, noIris := drawneye.Capture(5, 1), drawneye.Capture(5, 1)
	shut.Upper, shut.Lower = -0.4, 0.4
	noIris.Limbus.R, noIris.Texture, noIris.Lashes = 700, 0, 0
	for name, c := range map[string]struct {
		img  *image.Gray
		want error
	}{
		"shut":    {shut.Draw(), segment.ErrNoEye},
		"black":   {image.NewGray(image.Rect(0, 0, 320, 240)), segment.ErrNoEye},
		"empty":   {&image.Gray{}, segment.ErrNoEye},
		"a line":  {image.NewGray(image.Rect(0, 0, 5000, 1)), segment.ErrNoEye},
		"no iris": {noIris.Draw(), segment.ErrNoIris},
		"distant": {drawneye.Capture(5, 1).Framed(320, 240, 160, 120, 0.26).Draw(), segment.ErrTooTiny},
	} {
		if _, err := segment.Find(c.img); !errors.Is(err, c.want) {
			t.Errorf("%s: got %v, want %v", name, err, c.want)
		}
	}
}

// Wherever the frame cuts an eye, it is refused or its pupil is where it was drawn.
func TestEyeLeavingTheFrame(t *testing.T) {
	eye := drawneye.Capture(6, 1).Framed(720, 640, 360, 320, 1)
	whole, accepted := eye.Draw(), 0
	for left := 10; left <= 400; left += 39 {
		for top := 10; top <= 400; top += 39 {
			found, err := segment.Find(whole.SubImage(image.Rect(left, top, left+320, top+240)).(*image.Gray))
			if err != nil {
				continue
			}
			accepted++
			if miss := math.Hypot(found.Pupil.X+float64(left)-eye.Pupil.X,
				found.Pupil.Y+float64(top)-eye.Pupil.Y); miss > 6 {
				t.Errorf("frame at (%d, %d): the pupil is %.0f pixels out", left, top, miss)
			}
		}
	}
	if accepted < 30 {
		t.Errorf("only %d frames were accepted", accepted)
	}
}
