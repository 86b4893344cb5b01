package iris_test

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/draw"
	"image/jpeg"
	"image/png"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
	"github.com/espresso-psi/espresso/internal/testkit/isorecord"
	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
)

func asPNG(m image.Image) []byte {
	var file bytes.Buffer
	_ = (&png.Encoder{CompressionLevel: png.NoCompression}).Encode(&file, m)
	return file.Bytes()
}

func asJPEG(m image.Image) []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, m, &jpeg.Options{Quality: 90})
	return file.Bytes()
}

func read(t *testing.T, file []byte) record.Record {
	t.Helper()
	records, err := iris.Read(bytes.NewReader(file), iris.Options{})
	if err != nil || len(records) != 1 {
		t.Fatalf("%d records: %v", len(records), err)
	}
	return records[0]
}

func tinted(grey *image.Gray, tint func(v uint8) (r, g, b uint8)) *image.RGBA {
	m := image.NewRGBA(grey.Rect)
	for i, v := range grey.Pix {
		r, g, b := tint(v)
		copy(m.Pix[4*i:], []byte{r, g, b, 0xff})
	}
	return m
}

func lumaOf(m image.Image) *image.Gray {
	grey := image.NewGray(m.Bounds())
	draw.Draw(grey, grey.Rect, m, image.Point{}, draw.Src)
	return grey
}

func TestColourIsReadByItsRed(t *testing.T) {
	for person := range uint64(3) {
		eye := drawneye.Capture(person, 1)
		infrared, brown := extract(t, eye.Draw()), eye.Brown()
		if byLuma, err := iris.Examine(lumaOf(brown), iris.DefaultMinUsable).Record(); err == nil {
			t.Fatalf("the luma shows the iris too, at a distance of %v", compare(t, byLuma, infrared).Distance.Value)
		}
		if !reflect.DeepEqual(read(t, asPNG(brown)), infrared) {
			t.Error("the code is not that of the red")
		}
		if d := compare(t, read(t, asJPEG(brown)), infrared).Distance.Value; d > 0.2 {
			t.Errorf("as a JPEG, the distance is %.3f", d)
		}
	}
	// Red is taken even where the luma would do.
	one, other := drawneye.Capture(1, 1), drawneye.Capture(1, 1)
	other.Person = 2
	mixed := tinted(other.Draw(), func(v uint8) (r, g, b uint8) { return 0, v / 2, v / 2 })
	for i, v := range one.Draw().Pix {
		mixed.Pix[4*i] = v
	}
	if !reflect.DeepEqual(read(t, asPNG(mixed)), extract(t, one.Draw())) {
		t.Error("the code is not that of the red")
	}
}

func TestGreyKeepsItsCode(t *testing.T) {
	grey := drawneye.Capture(1, 2).Draw()
	palette := &image.Paletted{Pix: grey.Pix, Stride: grey.Stride, Rect: grey.Rect}
	for v := range 256 {
		palette.Palette = append(palette.Palette, color.Gray{uint8(v)})
	}
	labelled := tinted(grey, func(v uint8) (r, g, b uint8) { return v, v, v })
	red := image.NewUniform(color.RGBA{255, 0, 0, 255})
	draw.Draw(labelled, image.Rect(0, 0, 120, 20), red, image.Point{}, draw.Src)
	for name, m := range map[string]image.Image{
		"as RGB":       tinted(grey, func(v uint8) (r, g, b uint8) { return v, v, v }),
		"in a palette": palette,
		"with a label": labelled,
		"in 16 bits":   tinted(grey, func(v uint8) (r, g, b uint8) { return v &^ 7, v &^ 3, v &^ 7 }),
		"with a cast":  tinted(grey, func(v uint8) (r, g, b uint8) { return v - v/4 + v%11, v - v/4, v - v/4 }),
		"with no red":  tinted(grey, func(v uint8) (r, g, b uint8) { return 0, v, 0 }),
	} {
		want := image.NewGray(grey.Rect)
		for i := range want.Pix {
			r, g, b, _ := m.At(i%grey.Stride, i/grey.Stride).RGBA()
			want.Pix[i] = uint8((19595*(r>>8) + 38470*(g>>8) + 7471*(b>>8) + 1<<15) >> 16)
		}
		if !reflect.DeepEqual(read(t, asPNG(m)), extract(t, want)) {
			t.Errorf("%s, the code is not that of the luma", name)
		}
	}
}

func TestEXIFOrientationIsApplied(t *testing.T) {
	grey := drawneye.Capture(2, 1).Draw()
	upright := extract(t, grey)
	slices.Reverse(grey.Pix)
	const halfTurn = "\xff\xe1\x00\x1eExif\x00\x00" +
		"MM\x00*\x00\x00\x00\x08\x00\x01\x01\x12\x00\x03\x00\x00\x00\x01\x00\x03\x00\x00"
	turned := read(t, slices.Insert(asJPEG(grey), 2, []byte(halfTurn)...))
	if d := compare(t, turned, upright).Distance.Value; d > 0.05 {
		t.Errorf("distance %.3f", d)
	}
}

func TestTheImageInAnISORecordKeepsItsCode(t *testing.T) {
	grey := drawneye.Capture(3, 1).Draw()
	want := extract(t, grey)
	mirrored, turned := slices.Clone(grey.Pix), slices.Clone(grey.Pix)
	slices.Reverse(turned)
	for row := range slices.Chunk(mirrored, grey.Stride) {
		slices.Reverse(row)
	}
	raw := func(properties int) isorecord.Header {
		return isorecord.Header{Format: isorecord.RawGrey, Properties: properties, Width: 320, Height: 280, Depth: 8}
	}
	for name, file := range map[string][]byte{
		"raw":      raw(0).Of2005(grey.Pix),
		"PNG":      isorecord.Header{Format: 14}.Of2011(asPNG(grey)),
		"mirrored": raw(isorecord.Mirrored).Of2011(mirrored),
		"turned":   raw(isorecord.Mirrored | isorecord.UpsideDown).Of2005(turned),
	} {
		if !reflect.DeepEqual(read(t, file), want) {
			t.Errorf("%s: the code differs", name)
		}
	}
}

func TestAnISORecordKeepsItsGoodEyes(t *testing.T) {
	good, blank := drawneye.Capture(3, 1).Draw(), asPNG(image.NewGray(image.Rect(0, 0, 99, 99)))
	foreign := []byte("\xff\x4f\xff\x51 a JPEG 2000 code stream")
	var warnings []string
	file := isorecord.Header{}.Of2011(blank, asPNG(good), foreign, blank)
	records, err := iris.Read(bytes.NewReader(file), iris.Options{
		Warn: func(message string) { warnings = append(warnings, message) },
		Convert: func(file []byte) ([]byte, error) {
			if !bytes.Equal(file, foreign) {
				return nil, errors.New("the wrong bytes")
			}
			return asPNG(good), nil
		},
	})
	if len(records) != 2 || records[0].Name != ":2" || records[1].Name != ":3" {
		t.Errorf("%d records: %v", len(records), err)
	}
	if err == nil || !strings.HasPrefix(err.Error(), "image 1 ") || len(warnings) != 1 {
		t.Errorf("%v; %q", err, warnings)
	}
}

func TestTheZeroOptionsHaveTheDefaultFloor(t *testing.T) {
	const fifthValid = "0110100101 1100000000"
	o := iris.Options{Layout: iris.Layout{Rings: 1, Angles: 5, Bits: 2}}
	if _, err := iris.Read(strings.NewReader(fifthValid), o); !errors.Is(err, iris.ErrUnusable) {
		t.Error(err)
	}
	o.MinUsable = 0.15
	if _, err := iris.Read(strings.NewReader(fifthValid), o); err != nil {
		t.Error(err)
	}
}
