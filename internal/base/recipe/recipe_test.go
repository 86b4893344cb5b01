package recipe_test

import (
	"testing"

	"github.com/espresso-psi/espresso/internal/base/recipe"
)

func TestRecipesAreRead(t *testing.T) {
	for _, c := range []struct {
		recipe      string
		kmer, scale int
		command     string
	}{
		{"trigram/1 dna n=31", 31, 1, "trigram --dna -n 31 FILE"},
		{"trigram/1 dna n=21 scaled=1000", 21, 1000, "trigram --dna -n 21 --scaled 1000 FILE"},
		{"trigram/1 word n=3 scaled=8", 0, 8, "trigram --words -n 3 --scaled 8 FILE"},
		{"trigram/1 char n=3 scaled=0", 0, 1, "trigram -n 3 FILE"},
		{"trigram/1 char n=3 scaled=5;x", 0, 1, "trigram -n 3 FILE"},
		{"trigram/1 char n=3 scaled=99999999999999999999", 0, 1, "trigram -n 3 FILE"},
		{"theirs/1 dna n=21 scaled=4", 0, 4, "EXTRACTOR FILE"},
	} {
		kmer, scale, command := recipe.KmerLength(c.recipe), recipe.Scale(c.recipe), recipe.Extractor(c.recipe)
		if kmer != c.kmer || scale != c.scale || command != c.command {
			t.Errorf("%s: k is %d, the scale %d, and the command %q", c.recipe, kmer, scale, command)
		}
	}
}
