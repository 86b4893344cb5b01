package iris_test

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/pkg/iris"
	"github.com/espresso-psi/espresso/pkg/record"
)

func template(code, mask []byte, version string) string {
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf(`{"iris_codes": %q, "mask_codes": %q, "iris_code_version": %q}`, encode(code),
		encode(mask), version)
}

func repeat(b byte, n int) []byte { return bytes.Repeat([]byte{b}, n) }

func readOne(t *testing.T, text string) record.Record {
	t.Helper()
	records, err := iris.ReadOpenIris(strings.NewReader(text), iris.DefaultMinUsable)
	if err != nil || len(records) != 1 {
		t.Fatalf("%d records, %v", len(records), err)
	}
	return records[0]
}

func TestOpenIrisBitOrder(t *testing.T) {
	r := readOne(t, template(repeat(0b1100_0001, 1600), repeat(0b1110_0000, 1600), "v2.1"))
	if want := "irisextract/1 open-iris 16x200x4 v2.1"; r.Recipe != want {
		t.Errorf("recipe %q, want %q", r.Recipe, want)
	}
	if v := r.Vector; !bytes.HasPrefix(v.Symbols, []byte{1, 1, 0, 0, 0, 0, 0, 1}) ||
		!slices.Equal(v.Mask[:4], []bool{true, true, true, false}) {
		t.Errorf("bits %v, mask %v", v.Symbols[:8], v.Mask[:8])
	}
}

func TestOpenIrisTurnsWithinEachRing(t *testing.T) {
	const ringBytes = 256 * 4 / 8
	random, code, turned := splitmix.Stream(1), make([]byte, 16*ringBytes), []byte(nil)
	for i := range code {
		code[i] = byte(random.Next())
	}
	for ring := range slices.Chunk(code, ringBytes) {
		turned = slices.Concat(turned, ring[ringBytes-7:], ring[:ringBytes-7]) // 14 angles
	}
	mask := repeat(0xff, len(code))
	s := compare(t, readOne(t, template(code, mask, "v0.1")), readOne(t, template(turned, mask, "v0.1")))
	if s.Distance.Value != 0 || s.Rotation.Value != 14 || s.Match.Known {
		t.Errorf("distance %v at rotation %v, match %v", s.Distance, s.Rotation, s.Match)
	}
}

func TestOpenIrisContainers(t *testing.T) {
	one := template(repeat(5, 2048), repeat(0xff, 2048), "v0.1")
	want := readOne(t, one)
	for text, n := range map[string]int{
		"\ufeff" + one:                                  1,
		one + "\r\n" + one + "\r\n":                     2,
		"[" + one + "," + one + "]":                     2,
		`{"error": null, "iris_template": ` + one + "}": 1,
	} {
		got, err := iris.ReadOpenIris(strings.NewReader(text), 0)
		if err != nil || !reflect.DeepEqual(got, slices.Repeat([]record.Record{want}, n)) {
			t.Errorf("%.30q: %d records, %v", text, len(got), err)
		}
	}
}

func TestOpenIrisErrors(t *testing.T) {
	full := repeat(0xff, 2048)
	good := template(full, full, "v0.1")
	for _, c := range [][2]string{
		{"[]", "holds no open-iris template"},
		{good[:900], "cut off"},
		{good + "x", "cannot read it as JSON"},
		{`{"iris_codes": "AAAA"}`, "not an open-iris template"},
		{`{"iris_codes": [1], "mask_codes": [1]}`, "not an open-iris template"},
		{`{"iris_codes": "!", "mask_codes": ""}`, "iris_codes: illegal base64"},
		{template(full, full[:1600], ""), "mask_codes has 12800"},
		{template(full[:1024], full[:1024], ""), "has 8192 bits, but an open-iris code"},
		{template(nil, nil, ""), "has 0 bits"},
		{template(full, full, "/home/me"), "not like v2.1"},
		{good + template(full, repeat(0, 2048), ""), "template 2: too little usable iris: 0%"},
	} {
		if _, err := iris.ReadOpenIris(strings.NewReader(c[0]), 0); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.40q: got %v, want %q", c[0], err, c[1])
		}
	}
}

func TestReadBits(t *testing.T) {
	options := iris.BitsOptions{Layout: iris.Layout{Rings: 2, Angles: 2, Bits: 1}}
	for _, text := range []string{"0110 1101", "01\r\n10\r\n\r\n11\r\n01\r\n", "0,1,1,0\n1,1,0,1",
		"\ufeff\"0110\";\"1101\""} {
		r, err := iris.ReadBits(strings.NewReader(text), options)
		if err != nil || !slices.Equal(r.Vector.Symbols, []byte{0, 1, 1, 0}) ||
			!slices.Equal(r.Vector.Mask, []bool{true, true, false, true}) {
			t.Errorf("%q: %v, %v", text, r.Vector, err)
		}
	}
	for text, want := range map[string]string{
		"0110":       "it has 4 bits, but the layout 2x2x1 needs 8",
		"0110 11011": "it has 9 bits",
		"01101101":   "no space or line break",
		"0110\n1121": `line 2 has '2'`,
		"0110 0000":  "too little usable iris",
	} {
		if _, err := iris.ReadBits(strings.NewReader(text), options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestParseLayout(t *testing.T) {
	if l, err := iris.ParseLayout("20X240x2"); err != nil || l != (iris.Layout{Rings: 20, Angles: 240, Bits: 2}) {
		t.Errorf("got %v, %v", l, err)
	}
	for _, text := range []string{"", "8x128", "8x128x2x1", "0x1x1", "-8x-128x2", "axbxc", "1024x1024x2",
		"4294967296x4294967296x1", "99999999999999999999x1x1"} {
		if l, err := iris.ParseLayout(text); err == nil {
			t.Errorf("%q is read as %v", text, l)
		}
	}
}

func FuzzTemplates(f *testing.F) {
	f.Add(template(repeat(5, 1600), repeat(0xff, 1600), "v2.1"), "1x1x1")
	f.Add("0110 1101", "2x2x1")
	f.Fuzz(func(t *testing.T, text, layout string) {
		records, _ := iris.ReadOpenIris(strings.NewReader(text), 0)
		l, _ := iris.ParseLayout(layout)
		if r, err := iris.ReadBits(strings.NewReader(text), iris.BitsOptions{Layout: l}); err == nil {
			records = append(records, r)
		}
		for _, r := range records {
			if err := r.Validate(); err != nil {
				t.Error(err)
			}
		}
	})
}
