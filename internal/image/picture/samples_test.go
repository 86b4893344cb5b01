package picture

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

// deepFiles returns m in every format of 16 bits, with each level made a sample by widen.
func deepFiles(m image.Image, widen func(level int) int) map[string][]byte {
	b := m.Bounds()
	grey, rgb := image.NewGray16(b), image.NewRGBA64(b)
	var raw, plain []byte
	_, isGrey := m.(*image.Gray)
	for i := range b.Dx() * b.Dy() {
		x, y := i%b.Dx(), i/b.Dx()
		c := color.RGBAModel.Convert(m.At(x, y)).(color.RGBA)
		samples := []uint16{uint16(widen(int(c.R))), uint16(widen(int(c.G))), uint16(widen(int(c.B)))}
		grey.SetGray16(x, y, color.Gray16{samples[0]})
		rgb.SetRGBA64(x, y, color.RGBA64{samples[0], samples[1], samples[2], 0xffff})
		if isGrey {
			samples = samples[:1]
		}
		for _, v := range samples {
			raw, plain = binary.BigEndian.AppendUint16(raw, v), fmt.Appendln(plain, v)
		}
	}
	deep, kind := image.Image(rgb), 3
	if isGrey {
		deep, kind = grey, 2
	}
	header := func(kind int) []byte { return fmt.Appendf(nil, "P%d %d %d 65535\n", kind, b.Dx(), b.Dy()) }
	return map[string][]byte{
		"PNG": encode(png.Encode, deep), "TIFF": encode(asTIFF, deep),
		"plain PNM": append(header(kind), plain...), "raw PNM": append(header(kind+3), raw...),
	}
}

func TestFewerBitsInSixteen(t *testing.T) {
	photo := scene.Draw(4, 40, 30)
	grey := must(New(photo)).Gray()
	grey.Pix[0] = 0xff
	same := func(v int) int { return v }
	for name, c := range map[string]struct{ widen, want func(int) int }{
		"8 bits":                     {same, same},
		"10 bits":                    {func(v int) int { return v * 1023 / 255 }, same},
		"10 bits, with white 1024":   {func(v int) int { return v * 1024 / 255 }, same},
		"12 bits":                    {func(v int) int { return v<<4 | v%16 }, same},
		"12 bits, half exposed":      {func(v int) int { return v << 3 }, func(v int) int { return v / 2 }},
		"12 bits at the high end":    {func(v int) int { return v<<8 | v&0xf0 }, same},
		"dark, at an eighth":         {func(v int) int { return v << 5 }, func(v int) int { return v / 8 }},
		"very dark, widened from 8":  {func(v int) int { return v / 20 * 257 }, func(v int) int { return v / 20 }},
		"very dark, padded out to 8": {func(v int) int { return v / 20 << 8 }, func(v int) int { return v / 20 }},
	} {
		for _, m := range []image.Image{photo, grey} {
			want := colours(must(New(m)))
			for i, p := range want {
				want[i] = [3]byte{byte(c.want(int(p[0]))), byte(c.want(int(p[1]))), byte(c.want(int(p[2])))}
			}
			for format, file := range deepFiles(m, c.widen) {
				if !slices.Equal(colours(open(t, file)), want) {
					t.Errorf("%s, %T as %s: the levels differ", name, m, format)
				}
			}
		}
	}
	// A stated white is believed.
	if got := open(t, []byte("P2 2 1 4095 100 200")).Gray().Pix; !bytes.Equal(got, []byte{6, 12}) {
		t.Error(got)
	}
}

// without returns a JPEG with none of the segments of one kind that come before its pixels.
func without(file []byte, marker byte) []byte {
	out, rest := slices.Clone(file[:2]), file[2:]
	for rest[1] != markerScan {
		n := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if rest[1] != marker {
			out = append(out, rest[:n]...)
		}
		rest = rest[n:]
	}
	return append(out, rest...)
}

func TestAJPEGMayLeaveOutTheStandardTables(t *testing.T) {
	photo := scene.Draw(5, 50, 40)
	for _, m := range []image.Image{photo, must(New(photo)).Gray()} {
		whole := encode(asJPEG, m)
		bare := withSegment(without(whole, markerTables), 0xe0, "AVI1\x00")
		if len(bare) >= len(whole) || !slices.Equal(colours(open(t, bare)), colours(open(t, whole))) {
			t.Errorf("%T differs", m)
		}
	}
}

func TestJPEGFramesThatAreNotRead(t *testing.T) {
	photo := string(encode(asJPEG, scene.Draw(1, 16, 16)))
	for frame, want := range map[string]string{
		"\xff\xc1\x00\x11\x0c\x00\x10": "unsupported: 12 bits",
		"\xff\xc0\x00\x11\x08\x00\x00": "unsupported: a height that is given after",
		"\xff\xc3\x00\x11\x08\x00\x10": "unsupported: lossless",
		"\xff\xcd\x00\x11\x08\x00\x10": "unsupported: hierarchical",
	} {
		file := strings.Replace(photo, "\xff\xc0\x00\x11\x08\x00\x10", frame, 1)
		if got := refusal([]byte(file), DefaultMaxPixels); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// The files are a separation for a SWOP press, and how Little CMS shows it by that profile.
func TestASeparationForAPressLooksAsItPrints(t *testing.T) {
	want := open(t, fixture("press/scene.png"))
	for _, name := range []string{"press/scene.jpg", "press/scene.tiff"} {
		if miss := meanError(t, open(t, fixture(name)), want); miss > 5 {
			t.Errorf("%s is off by %.1f levels", name, miss)
		}
	}
}

func TestSimpleCMYKIsLeftAsItIs(t *testing.T) {
	photo := scene.Draw(6, 60, 40)
	full, noBlack := image.NewCMYK(photo.Bounds()), image.NewCMYK(photo.Bounds())
	for i, c := range colours(must(New(photo))) {
		full.Set(i%60, i/60, color.RGBA{c[0], c[1], c[2], 0xff})
		noBlack.SetCMYK(i%60, i/60, color.CMYK{C: ^c[0], M: ^c[1], Y: ^c[2]})
	}
	// A JPEG smears the inks where they change quickly, as they do in the dark.
	for i := 0; i < len(full.Pix); i += 4 * 3 {
		copy(full.Pix[i:], []byte{90, 70, 80, 240})
	}
	if forPress(full) || forPress(noBlack) {
		t.Error("it is taken for a separation")
	}
}

func TestFlipMirrorsTheUprightPicture(t *testing.T) {
	for value := range int64(9) {
		p := must(New(scene.Draw(7, 9, 6)))
		p.orientation = orientationOf(value)
		want := p.Red()
		for row := range slices.Chunk(want.Pix, want.Stride) {
			slices.Reverse(row)
		}
		p.Flip(true, false)
		if !bytes.Equal(p.Red().Pix, want.Pix) {
			t.Errorf("orientation %d", value)
		}
	}
}
