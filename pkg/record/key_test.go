package record_test

import (
	"testing"

	"github.com/espresso-psi/espresso/pkg/record"
)

func TestKeyColumns(t *testing.T) {
	for _, c := range []struct {
		recipe       string
		items        []string
		stated, want int
	}{
		{"itemset/1 fold", []string{"a", "bc"}, 0, 1},
		{"itemset/1 digits", []string{"\x1f1", "2\x1f", "3\x1f4"}, 0, 2},
		{"itemset/1 exact", []string{"a\x1fb\x1fc"}, 0, 3},
		{"itemset/1 exact", []string{"a", "b\x1fc"}, 0, 0},
		{"itemset/1 exact", []string{"a\x1f", "b", "c\x1f\x1f"}, 0, 0},
		{"itemset/1 exact", []string{"a", "b\x1fc"}, 1, 1},
		{"itemset/1 fold", nil, 0, 0},
		{"trigram/1 dna n=21", []string{"\x1fa"}, 0, 0},
	} {
		r := record.Record{Recipe: c.recipe, Set: record.NewSet(c.items...), Columns: c.stated}
		if got := r.KeyColumns(); got != c.want {
			t.Errorf("%s %q: got %d, want %d", c.recipe, c.items, got, c.want)
		}
	}
}
