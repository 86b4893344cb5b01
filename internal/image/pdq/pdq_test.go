package pdq

import (
	"errors"
	"image"
	"math"
	"math/bits"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func distance(a, b Hash) (n int) {
	for i := range a {
		n += bits.OnesCount8(a[i] ^ b[i])
	}
	return n
}

// slowHash follows Meta's description step by step, blurring every pixel.
func slowHash(m *image.Gray) (h Hash) {
	size := m.Rect.Size()
	luma := make([]float64, len(m.Pix))
	for i, v := range m.Pix {
		luma[i] = float64(v)
	}
	blur := func(n, stride int) {
		window, out := (n+127)/128, make([]float64, len(luma))
		for i := range out {
			at := i / stride % n
			lo, hi := max(at+(window+2)/2-window, 0), min(at+(window+2)/2, n)
			for j := lo; j < hi; j++ {
				out[i] += luma[i+(j-at)*stride] / float64(hi-lo)
			}
		}
		luma = out
	}
	for range 2 {
		blur(size.X, 1)
		blur(size.Y, size.X)
	}
	var spectrum [256]float64
	for k := range spectrum {
		for i := range 64 * 64 {
			x, y := float64(i%64)+0.5, float64(i/64)+0.5
			spectrum[k] += luma[int(y*float64(size.Y)/64)*size.X+int(x*float64(size.X)/64)] *
				math.Cos(math.Pi*float64(k%16+1)*x/64) * math.Cos(math.Pi*float64(k/16+1)*y/64)
		}
	}
	median := slices.Sorted(slices.Values(spectrum[:]))[127]
	for k, c := range spectrum {
		if c > median {
			h[31-k/8] |= 1 << (k % 8)
		}
	}
	return h
}

func TestAgainstTheSlowWay(t *testing.T) {
	for seed, size := range []image.Point{{40, 33}, {129, 300}, {385, 256}, {900, 641}} {
		p := must(picture.New(scene.Draw(uint64(seed), size.X, size.Y)))
		if d := distance(must(Of(p)), slowHash(p.Gray())); d != 0 {
			t.Errorf("%v: %d bits differ", size, d)
		}
	}
}

func TestMetasPublishedHashes(t *testing.T) {
	dir := need.Data(t, "images", "pdq")
	table, err := os.ReadFile(filepath.Join(dir, "expected.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for row := range slices.Chunk(strings.Fields(string(table))[2:], 2) {
		f := must(os.Open(filepath.Join(dir, row[0])))
		p := must(picture.Decode(f, picture.DefaultMaxPixels))
		want, _ := parse(row[1])
		if d := distance(must(Of(p)), want); d > 10 {
			t.Errorf("%s: %d bits differ", row[0], d)
		}
		p.Close()
		f.Close()
	}
}

func TestWhatWouldMatchItsLikeIsRefused(t *testing.T) {
	for name, shade := range map[string]func(x, y int) int{
		"blank":          func(_, _ int) int { return 9 },
		"gradient":       func(x, y int) int { return x + y },
		"stripes":        func(x, _ int) int { return x / 5 % 2 * 255 },
		"centred target": func(x, y int) int { return int(math.Hypot(float64(x)-31.5, float64(y)-31.5)) / 6 % 2 * 255 },
	} {
		m := image.NewGray(image.Rect(0, 0, 64, 64))
		for i := range m.Pix {
			m.Pix[i] = byte(shade(i%64, i/64))
		}
		if _, err := Of(must(picture.New(m))); !errors.Is(err, picture.ErrFlat) {
			t.Errorf("%s: %v", name, err)
		}
	}
	if _, err := Of(must(picture.New(scene.Draw(1, 31, 200)))); !errors.Is(err, picture.ErrSmall) {
		t.Error(err)
	}
}
