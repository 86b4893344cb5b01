package iso_test

import (
	"encoding/hex"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/iris/iso"
	"github.com/espresso-psi/espresso/internal/testkit/isorecord"
)

// These are written out field by field from the standard's tables, so that the
// parser and package isorecord cannot agree on a mistake.
func TestKnownRecords(t *testing.T) {
	for _, fields := range []string{
		"49495200 30313000 0000003d 0000 01 002d 0016 00d2 0002 0002 0001 08 00 00000000000000000000000000000000" +
			"02 0001  0001 50 ffff ffff 00000002 4142",
		"49495200 30323000 0000004b 0001 00 01" +
			"0000003b 07e60c1c12200c006d 00 0000 0000 01 5000000000 0001 02 01 02 46 0002 0001 08 0000 ffff ffff" +
			"0000 0000 0000 0000 0000 0000 00000002 4142",
	} {
		data, _ := hex.DecodeString(strings.ReplaceAll(fields, " ", ""))
		got, err := iso.Images(data)
		if want := []iso.Image{{File: []byte("P5 2 1 255\nAB"), Mirrored: true}}; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %v, %v", data[4:7], got, err)
		}
	}
}

func layouts(h isorecord.Header, images ...[]byte) [][]byte {
	return [][]byte{h.Of2005(images...), h.Of2011(images...)}
}

func TestEveryImageIsFound(t *testing.T) {
	a, b, c := []byte("first"), []byte("second"), []byte("third")
	want := []iso.Image{{File: a, UpsideDown: true}, {File: b, UpsideDown: true}, {File: c, UpsideDown: true}}
	for _, data := range layouts(isorecord.Header{Format: 14, Properties: isorecord.UpsideDown}, a, b, c) {
		got, err := iso.Images(slices.Concat(data, data, []byte{0}))
		if !reflect.DeepEqual(got, slices.Concat(want, want)) {
			t.Errorf("%s: %v, %v", data[4:7], got, err)
		}
		for n := 4; n < len(data); n++ {
			if _, err := iso.Images(data[:n]); err == nil || !strings.Contains(err.Error(), "cut off") {
				t.Fatalf("%s, %d of %d bytes: %v", data[4:7], n, len(data), err)
			}
		}
		if _, err := iso.Images(append(data, "more"...)); err == nil || !strings.Contains(err.Error(), "longer") {
			t.Errorf("%s, with more after it: %v", data[4:7], err)
		}
	}
}

func TestRawPixels(t *testing.T) {
	for want, h := range map[string]isorecord.Header{
		"P5 3 2 255\n123456":  {Format: isorecord.RawGrey, Width: 3, Height: 2},
		"P5 3 1 4095\n123456": {Format: isorecord.RawGrey, Width: 3, Height: 1, Depth: 12},
		"P6 1 2 255\n123456":  {Format: isorecord.RawColour, Width: 1, Height: 2, Depth: 24},
		"":                    {Format: isorecord.RawGrey, Width: 3, Height: 1, Depth: 8},
	} {
		for _, data := range layouts(h, []byte("123456")) {
			got, err := iso.Images(data)
			if (err != nil) != (want == "") || err == nil && string(got[0].File) != want {
				t.Errorf("%v: %v, %v", h, got, err)
			}
		}
	}
}

func TestKindsThatAreNotRead(t *testing.T) {
	for want, at := range map[string]int{"version": 5, "INCITS": 16, "polar": 28} {
		data := isorecord.Header{}.Of2005([]byte("image"))
		data[at] = 1
		if _, err := iso.Images(data); !fault.IsUnsupported(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func FuzzImages(f *testing.F) {
	raw := isorecord.Header{Format: isorecord.RawGrey, Width: 1, Height: 2}
	for _, data := range layouts(raw, []byte("ab"), []byte("cd")) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		images, err := iso.Images(data)
		total := 0
		for _, m := range images {
			total += len(m.File)
		}
		if (err == nil) != (len(images) > 0) || total > 3*len(data) {
			t.Errorf("%d bytes give %d images of %d bytes, and %v", len(data), len(images), total, err)
		}
	})
}
