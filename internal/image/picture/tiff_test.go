package picture

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

// written returns the file "out" that a shell command makes of m, which it finds in in.png.
func written(t *testing.T, m image.Image, command string) []byte {
	t.Helper()
	dir := t.TempDir()
	must(0, os.WriteFile(filepath.Join(dir, "in.png"), encode(png.Encode, m), 0o600))
	run := exec.CommandContext(t.Context(), "sh", "-ec", command)
	run.Dir, run.Env = dir, append(os.Environ(), "MAGICK_THREAD_LIMIT=1")
	if said, err := run.CombinedOutput(); err != nil {
		t.Fatalf("%s: %v\n%s", command, err, said)
	}
	return must(os.ReadFile(filepath.Join(dir, "out")))
}

func needTIFFWriters(t *testing.T) {
	t.Helper()
	need.Program(t, "tiffcp")
	need.Program(t, "mogrify") // ImageMagick, since other programs are called convert too
}

// meanError is in levels, over the red, green and blue of every pixel.
func meanError(t *testing.T, a, b *Picture) float64 {
	t.Helper()
	x, y, total := colours(a), colours(b), 0
	if len(x) != len(y) {
		t.Fatalf("%d pixels, and %d", len(x), len(y))
	}
	for i := range x {
		for c := range 3 {
			total += int(max(x[i][c], y[i][c]) - min(x[i][c], y[i][c]))
		}
	}
	return float64(total) / float64(3*len(x))
}

// page has runs of every length in both colours, and lines that start and end in each.
func page() *image.Gray {
	const width, lengths = 2701, 64 + 42
	m := image.NewGray(image.Rect(0, 0, width, 2*lengths+60))
	photo := must(New(scene.Draw(3, width, 60))).Gray()
	for i := range m.Pix {
		x, y := i%width, i/width
		run := max(y/2, 64*(y/2-63)+y/2%64)
		if y < 2*lengths && (x < run) == (y%2 == 0) || y >= 2*lengths && photo.Pix[i-2*lengths*width]&8 == 0 {
			m.Pix[i] = 0xff
		}
	}
	return m
}

func TestFaxesThatLibtiffWrites(t *testing.T) {
	needTIFFWriters(t)
	want := page()
	for _, polarity := range []string{"min-is-white", "min-is-black"} {
		for _, options := range []string{
			"-c g3:1d", "-c g3:1d:fill -f lsb2msb", "-c g3:2d -r 500", "-c g3:2d:fill -r 7", "-c g3:2d -f lsb2msb",
			"-c g4 -r 500", "-c g4 -f lsb2msb -r 16", "-c g4 -t -w 256 -l 64", "-c none -f lsb2msb", "-c packbits -B",
		} {
			file := written(t, want, "convert in.png -depth 1 -define quantum:polarity="+polarity+
				" -compress none a.tif; tiffinfo a.tif | grep "+polarity+"; tiffcp "+options+" a.tif out")
			if !bytes.Equal(open(t, file).Gray().Pix, want.Pix) {
				t.Errorf("%s, %s: the pixels differ", polarity, options)
			}
		}
	}
}

func TestTIFFsThatOtherProgramsWrite(t *testing.T) {
	needTIFFWriters(t)
	const translucent = `\( +clone -fx i/w \) -alpha off -compose CopyOpacity -composite -compose over`
	for _, c := range []struct {
		change, store, copy string
		tolerance           float64
	}{
		{"", "", "-c lzw:2 -r 5", 0},
		{"", "", "-8 -c zip -t -w 32 -l 16", 0},
		{"", "", "-8 -B -c packbits", 0},
		{"", "-depth 16", "-B -c zip:2", 0},
		{"", "-depth 16", "-L -c lzw:2 -f lsb2msb", 0},
		{"", "-depth 10", "", 0.5},
		{"", "-colorspace CMYK", "-c lzw", 0.5},
		{"", "-colorspace CMYK -depth 16", "", 0.5},
		{"", "", "-c jpeg:95 -r 16", 5},
		{"", "", "-c jpeg:r:95 -t -w 48 -l 32", 2},
		{"-colorspace gray", "", "-c jpeg:95 -r 8", 2},
		{"-colorspace gray", "-depth 12", "", 0.5},
		{"-colorspace gray", "-negate -depth 16 -define quantum:polarity=min-is-white", "", 0},
		{"-colorspace gray -depth 4", "-depth 4", "-t -w 16 -l 16", 0},
		{"-colorspace gray -depth 2", "-depth 2", "", 0},
		{"-colors 13", "-type palette", "", 0},
		{"-colors 200", "-type palette", "-c lzw", 0},
		{translucent, "", "", 0},
		{translucent, "-depth 16 -define tiff:alpha=associated", "", 1},
		{"-colorspace gray " + translucent, "", "-c zip:2", 0},
		{"-colorspace gray " + translucent, "-depth 16", "", 0},
	} {
		reference := written(t, scene.Draw(2, 101, 67), "convert in.png "+c.change+" -depth 8 png:out")
		file := written(t, must(png.Decode(bytes.NewReader(reference))),
			"convert in.png "+c.store+" -compress none a.tif; tiffcp "+c.copy+" a.tif out")
		if miss := meanError(t, open(t, file), open(t, reference)); miss > c.tolerance {
			t.Errorf("%v: off by %.2f levels", c, miss)
		}
	}
}

func TestAValidFileIsNeverCalledDamaged(t *testing.T) {
	needTIFFWriters(t)
	need.Program(t, "cjpeg")
	const cjpeg = "convert in.png ppm:- | cjpeg -outfile out "
	for command, want := range map[string]string{
		"convert in.png -define quantum:format=floating-point -depth 32 -compress zip tif:out": "floating point",
		"convert in.png -define quantum:format=signed -depth 16 tif:out":                       "signed samples",
		"convert in.png -depth 32 tif:out":                                                     "32 bits",
		"convert in.png -colorspace Lab tif:out":                                               "colour model 8",
		"convert in.png -colorspace YCbCr -compress none tif:out":                              "colour model 6",
		"convert in.png -colorspace CMYK -compress jpeg tif:out":                               "JPEG compression of 4",
		"convert in.png a.tif; tiffcp -c zstd a.tif out":                                       "zstd",
		cjpeg + "-arithmetic":              "arithmetic coding",
		cjpeg + "-arithmetic -progressive": "arithmetic coding",
		cjpeg + "-progressive -restart 1":  "restart markers",
		cjpeg + "-sample 3x1":              "subsampling",
	} {
		_, err := Decode(bytes.NewReader(written(t, scene.Draw(2, 48, 32), command)), DefaultMaxPixels)
		if !fault.IsUnsupported(err) || !strings.Contains(err.Error(), want) ||
			!strings.Contains(fault.Hint(err), "--convert '") {
			t.Errorf("%s: %v; %s", command, err, fault.Hint(err))
		}
	}
}

// The files show testdata/scene.png in black and white, as libtiff codes it.
func faxes() (files [][]byte) {
	for _, name := range must(filepath.Glob("testdata/fax/*.tiff")) {
		files = append(files, must(os.ReadFile(name)))
	}
	return files
}

func TestStoredFaxes(t *testing.T) {
	want := open(t, fixture("fax/scene.png")).Gray()
	for i, file := range faxes() {
		if !bytes.Equal(open(t, file).Gray().Pix, want.Pix) {
			t.Errorf("fax %d differs", i)
		}
		spoilt := slices.Clone(file)
		clear(spoilt[20:60])
		if _, err := Decode(bytes.NewReader(spoilt), DefaultMaxPixels); err == nil || fault.IsUnsupported(err) {
			t.Errorf("fax %d, with a hole in it: %v", i, err)
		}
	}
}

func FuzzTIFF(f *testing.F) {
	for _, file := range append(faxes(), fixture("pages.tiff"), fixture("tiles.tiff"), fixture("jpeg/strips.tiff")) {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := Decode(bytes.NewReader(data), 1<<14)
		if err == nil {
			p.Gray()
			p.Close()
		} else if strings.Contains(err.Error(), "range [") || strings.Contains(err.Error(), "divide by") {
			t.Error(err)
		}
	})
}
