package results

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// open returns a writer with the given flags, and the path of its output.
func open(t *testing.T, flags string) (*Writer, string) {
	t.Helper()
	set, path := flag.NewFlagSet("", flag.PanicOnError), filepath.Join(t.TempDir(), "rows")
	for _, f := range Flags() {
		if err := f.Apply(set); err != nil {
			t.Fatal(err)
		}
	}
	_ = set.Parse(append(strings.Fields(flags), "-o", path, "--output", path)) // it panics on an error
	w := rt.Must(NewWriter(cli.NewContext(&cli.App{Flags: Flags()}, set, nil)))
	t.Cleanup(w.Discard)
	return w, path
}

func TestItemRows(t *testing.T) {
	for _, c := range []struct {
		items  []string
		want   string
		status error
	}{
		{nil, "a\tb\titem\n", tool.NoMatch},
		{[]string{"-1", "a\x1fb", ""}, "a\tb\titem\nx\t#1\t'-1\nx\t#1\tb\"a\\x1fb\"\nx\t#1\tb\"\"\n", nil},
	} {
		w, path := open(t, "")
		err := errors.Join(w.Expect(similarity.NewRule(rt.Range(0, 1))), w.ExpectItems())
		for _, item := range c.items {
			err = errors.Join(err, w.Write(row{A: "x", B: "#1", Item: item}))
		}
		status := w.Close()
		if got := string(rt.Must(os.ReadFile(path))); err != nil || !errors.Is(status, c.status) || got != c.want {
			t.Errorf("%q: %q, %v, %v", c.items, got, err, status)
		}
	}
	w, _ := open(t, "--one-to-one")
	if w.ExpectItems() == nil || w.Close() == nil {
		t.Error("items were paired off")
	}
}

func TestColumnsDoNotDependOnTheFirstPair(t *testing.T) {
	const (
		sets = "a b method jaccard low high intersection intersection_low intersection_high" +
			" size_a size_b a_in_b b_in_a"
		bounds = " a_in_b_low a_in_b_high b_in_a_low b_in_a_high"
		ani    = " ani_low ani_high ani_containment ani_containment_low ani_containment_high"
	)
	dna := similarity.Rule{Form: record.Form{
		Kind: record.KindVector, Recipe: "trigram/1 dna n=21", Scheme: record.Multi, Alphabet: 16,
	}}
	plain, iris := similarity.Rule{}, similarity.Rule{Rotations: 5, Threshold: 0.32}
	for _, c := range []struct {
		rule  similarity.Rule
		score similarity.Score
		want  string
	}{
		{dna, dna.Sketches(7, 100, 50, 50), sets + " ani note" + bounds + ani},
		{dna, dna.Sketches(70, 100, 50, 50), sets + " ani note" + bounds + ani},
		{dna, dna.Sketches(7, 100, 0, 0), "a b method jaccard low high ani note ani_low ani_high"},
		{dna, dna.Sets(1, 2, 2), "a b method jaccard intersection size_a size_b a_in_b b_in_a ani ani_containment"},
		{plain, plain.Noisy(-1, 3, 9, 9), sets + bounds},
		{
			plain, plain.Noisy(4, 3, 9, 0),
			"a b method intersection intersection_low intersection_high size_a a_in_b a_in_b_low a_in_b_high",
		},
		{
			iris, similarity.Score{Method: similarity.YesNo, Match: similarity.Maybe[bool]{Known: true}},
			"a b method match",
		},
	} {
		if got := strings.Join(namesOf(defaultFields(&row{Score: c.score}, c.rule)), " "); got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
}

func TestTopIsTheBestInOrderOfArrival(t *testing.T) {
	w, path := open(t, "--top 3 --fields b --no-header")
	for a := range 2 {
		for b, shared := range []int{1, 5, 2, 5, 0, 3, 4, 5, 5, 9 * a, 1} {
			score := similarity.Rule{}.Sets(shared, 10, 10)
			if err := w.Write(row{IndexA: a, B: string(rune('a' + b)), Score: score}); err != nil {
				t.Fatal(err)
			}
		}
	}
	err := w.Close()
	if got := string(rt.Must(os.ReadFile(path))); err != nil || got != "b\nd\nh\nj\nb\nd\n" {
		t.Errorf("%q, %v", got, err)
	}
}

func TestChanceWarnings(t *testing.T) {
	sketch := func(k int) similarity.Rule {
		form := record.Form{Kind: record.KindVector, Length: k, Scheme: record.Multi, Alphabet: 16}
		return similarity.Rule{Form: form}
	}
	iris := func(sample int) similarity.Rule {
		form := record.Form{Kind: record.KindVector, Recipe: "irisextract/1 gabor 8x128x2", Length: 2048, Masked: true}
		return similarity.Rule{Form: form, Sample: sample, Rotations: 5, Threshold: 0.32}
	}
	for _, c := range []struct {
		rule  similarity.Rule
		flags string
		pairs int
		want  string
	}{
		{sketch(100), "--threshold 0.1", 100_000, "about 47 of these 100000 pairs"},
		{sketch(100), "--threshold 0.1", 100_000, "use minhash -k 250, or --threshold 0.17"},
		{sketch(250), "--threshold 0.1", 100_000, ""},
		{sketch(100), "--threshold 0.17", 100_000, ""},
		{sketch(100), "--threshold 0.1", 20, ""},
		{sketch(100), "--threshold 0", 100_000, ""},
		{sketch(100), "--threshold 0.1 --by a_in_b", 1000, ""},
		{iris(0), "", 10_000, "about 0.099 of these 10000 pairs of eyes; use --threshold 0.3"},
		{iris(0), "--matches --fields b", 10_000, "about 0.099"},
		{iris(0), "--fields b,distance", 10_000, ""},
		{iris(0), "--threshold 0.3", 10_000, ""},
		{iris(0), "", 320, ""},
		{iris(25), "", 320, ""},
		{iris(25), "--threshold 0.32", 320, "about 240 of these 320 pairs of eyes; compare whole codes"},
	} {
		w, _ := open(t, c.flags)
		tallies := make([]similarity.Tally, 2*c.rule.Rotations+1)
		tallies[0].Valid = 100
		w.AddPairs(c.pairs / 2)
		w.AddPairs(c.pairs / 2)
		if err := errors.Join(w.Expect(c.rule), w.Write(row{Score: c.rule.Vectors(tallies, 9, 9)})); err != nil {
			t.Fatal(err)
		}
		if got := w.chanceWarning(); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%v, %s, %d pairs: %q", c.rule.Form, c.flags, c.pairs, got)
		}
	}
}

func TestSketchHints(t *testing.T) {
	text := []record.Record{rt.Range(0, 1000)}
	dna := []record.Record{{Recipe: "trigram/1 dna n=21", Set: text[0].Set}}
	sketches := rt.Sketches(minhash.Params{Scheme: record.Fast, K: 120, Seed: 7}, text...)
	for _, c := range []struct {
		records []record.Record
		flags   string
		sizeB   int
		want    string
	}{
		{text, "", 1500, "minhash -k 100 --bits 4 before"},
		{text, "--threshold 0.1", 0, "minhash -k 250 --bits 4"},
		{text, "--threshold 0.01", 1500, ""},
		{text, "", 100_000, ""},
		{text, "", 100, ""},
		{append(text, rt.Range(0, 10)), "", 0, ""},
		{text, "--threshold 0.5 --by a_in_b", 1500, ""},
		{text, "--fields b,intersection", 1500, ""},
		{dna, "", 1500, ""},
		{dna, "--threshold 0.8 --by ani", 1500, ""},
		{dna, "--threshold 0.97 --by ani", 1500, "minhash -k 100 --bits 4"},
		{sketches, "", 0, "minhash -k 120 --scheme fast --seed 7 --bits 4"},
		{sketches, "--threshold 0.1", 0, ""},
	} {
		w, _ := open(t, c.flags)
		got := w.SketchHint(c.records, 100_000, c.sizeB)
		if !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%v, %s, %d: %q", c.records[0].Form(), c.flags, c.sizeB, got)
		}
	}
}

func TestAFigureEqualToTheThresholdPasses(t *testing.T) {
	for flags, want := range map[string]error{
		"--threshold 0.25": nil, "--threshold 0.2500001": tool.NoMatch,
		"--by intersection --threshold 2": nil, "--by intersection --threshold 2.5": tool.NoMatch,
	} {
		w, _ := open(t, flags)
		if err := errors.Join(w.Write(row{Score: similarity.Rule{}.Sets(2, 5, 5)}), w.Close()); !errors.Is(err, want) {
			t.Errorf("%s: %v", flags, err)
		}
	}
}
