package imgfeat_test

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
	"github.com/espresso-psi/espresso/pkg/imgfeat"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

var all = []imgfeat.Features{imgfeat.HSV, imgfeat.Local, imgfeat.PDQ}

func digest(r record.Record) string {
	switch {
	case r.Set != nil:
		return fmt.Sprintf("%.8x", sha256.Sum256(bytes.Join(slices.Collect(r.Set.All()), nil)))
	case r.Vector != nil:
		return fmt.Sprintf("%.8x", sha256.Sum256(r.Vector.Symbols))
	}
	return "refused"
}

func extract(path string, f imgfeat.Features) (record.Record, error) {
	return imgfeat.Extract(bytes.NewReader(recordtest.Must(os.ReadFile(path))), f)
}

// Stored records depend on these. A change needs a new version in the recipe.
// So does a change in the pixels that image/jpeg gives, which the file shows.
func TestRecipesArePinned(t *testing.T) {
	for f, want := range map[imgfeat.Features]string{
		imgfeat.HSV:   "imgfeat/1 hsv ed3fa936cab2570b 153a56994dafc48e f7b4d75acf0c8d1c",
		imgfeat.Local: "imgfeat/1 local d50e0729cf96a754 d9bf7afcb40073d4 27ce17b73bea93b6",
		imgfeat.PDQ:   "imgfeat/1 pdq f7f88a8c6c5a10d6 07135666197f821c fa60823b80d4def7",
	} {
		file := recordtest.Must(extract("testdata/photo.jpg", f))
		large, small := recordtest.Must(imgfeat.FromImage(scene.Draw(5, 701, 933),
			f)), recordtest.Must(imgfeat.FromImage(scene.Draw(6, 120, 75), f))
		if got := fmt.Sprint(file.Recipe, " ", digest(file), " ", digest(large), " ", digest(small)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	blank := image.NewGray(image.Rect(0, 0, 100, 100))
	for _, f := range all[1:] {
		if _, err := imgfeat.FromImage(blank, f); !errors.Is(err, imgfeat.ErrFlat) {
			t.Error(f, err)
		}
		if _, err := imgfeat.FromImage(scene.Draw(1, 20, 20), f); !errors.Is(err, imgfeat.ErrSmall) {
			t.Error(f, err)
		}
	}
	if _, err := imgfeat.FromImage(blank, "sift"); err == nil {
		t.Error("unknown features gave a record")
	}
	if _, err := imgfeat.FromImage(&image.Gray{}, imgfeat.HSV); err == nil {
		t.Error("an empty image gave a record")
	}
}

func TestPublicImages(t *testing.T) {
	dir := need.Data(t, "images")
	paths := slices.DeleteFunc(recordtest.Must(filepath.Glob(filepath.Join(dir, "*", "*.*"))),
		func(p string) bool { return strings.HasSuffix(p, ".tsv") })
	twins := strings.NewReplacer("basi", "basn", ".lossless.webp", ".png", "-16bit.tiff", ".png", ".tiff",
		".png", ".bmp", ".png")
	for _, f := range all {
		digests := map[string]string{}
		var turned []record.Record
		for _, path := range paths {
			r, err := extract(path, f)
			if err != nil && (f == imgfeat.HSV || !errors.Is(err, imgfeat.ErrFlat) && !errors.Is(err, imgfeat.ErrSmall)) {
				t.Errorf("%s: %s: %v", f, path, err)
			}
			if digests[filepath.Base(path)] = digest(r); strings.Contains(path, "Landscape") {
				turned = append(turned, r)
			}
		}
		for name, got := range digests {
			if got != digests[twins.Replace(name)] {
				t.Errorf("%s: %s differs from its twin", f, name)
			}
		}
		for _, row := range recordtest.Clear(t, similarity.NewRule(turned[0]), turned, turned) {
			if !row.Match.Value && row.Jaccard.Value < 0.5 {
				t.Errorf("%s: orientations %d and %d do not match", f, row.IndexA+1, row.IndexB+1)
			}
		}
	}
}
