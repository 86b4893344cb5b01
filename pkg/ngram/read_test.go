package ngram

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/read/gram"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
	"github.com/espresso-psi/espresso/pkg/record"
)

func itemsOf(r record.Record, err error) (items []string) {
	if err != nil {
		return []string{err.Error()}
	}
	for item := range r.Set.All() {
		items = append(items, string(item))
	}
	return items
}

func TestReadTakesOffTheFormat(t *testing.T) {
	want := []string{"café au lait"}
	for _, file := range []string{
		"Café au lait",
		fixture.Gzip("<html><title>no</title><p>Caf&eacute; <b>au</b> lait"),
		fixture.DOCX("<w:p><w:r><w:t>Café au lait</w:t></w:r></w:p>"),
	} {
		if got := itemsOf(Read(strings.NewReader(file), Options{Unit: Word})); !slices.Equal(got, want) {
			t.Errorf("%.20q: got %q", file, got)
		}
	}
}

// These pin the scaled recipes. They were worked out from the manual's definition.
func TestGoldenSample(t *testing.T) {
	for item, want := range map[string]uint64{
		"\x00\x1b":  0x974e35325981068a,
		"to be or":  0x55a09b915ed62b34,
		"be or not": 0xda227198be21a5f5,
	} {
		if got := gram.Hash([]byte(item)); got != want {
			t.Errorf("%q: got %#x", item, got)
		}
	}
	const text = "the quick brown fox jumps over the lazy dog"
	r, err := Read(strings.NewReader(text), Options{Unit: Word, N: 1, Scaled: 2})
	if got := strings.Join(itemsOf(r, err), " "); got != "brown fox jumps lazy" ||
		r.Recipe != "trigram/1 word n=1 scaled=2" {
		t.Errorf("got %q, as %q", got, r.Recipe)
	}
	if r, _ := Read(strings.NewReader(text), Options{Scaled: 1, MinCount: 2}); r.Recipe != "trigram/1 char n=3" {
		t.Errorf("the recipe is %q", r.Recipe)
	}
}

// everyTally has options for each way in which items are held.
var everyTally = []Options{
	{Unit: DNA, N: 9}, {Unit: DNA, N: 32}, {Unit: DNA, N: 33}, {Unit: Char, N: 3}, {Unit: Char, N: 7}, {Unit: Word, N: 2},
}

// pieces returns inputs of one item each.
func pieces(o Options, n int) (inputs []string) {
	r := rand.New(rand.NewPCG(7, 8))
	for range n {
		switch o.Unit {
		case DNA:
			inputs = append(inputs, ">\n"+randomBases(r, "ACGT", o.N)+"\n")
		case Char:
			inputs = append(inputs, randomBases(r, "abcdefghijklmnopqrstuvwxyz", o.N)+"\n")
		default:
			inputs = append(inputs, fmt.Sprintln(r.Int(), r.Int()))
		}
	}
	return inputs
}

func TestScaledKeepsTheLowHashes(t *testing.T) {
	for _, o := range everyTally {
		input := strings.Join(pieces(o, 5000), "")
		want := itemsOf(Read(strings.NewReader(input), o))
		expected := float64(len(want)) / 7
		want = slices.DeleteFunc(want, func(item string) bool { return gram.Hash([]byte(item)) > math.MaxUint64/7 })
		o.Scaled = 7
		got := itemsOf(Read(strings.NewReader(input), o))
		if !slices.Equal(got, want) || math.Abs(float64(len(got))-expected) > 4*math.Sqrt(expected) {
			t.Errorf("%s n=%d: %d items, want %d, about %.0f", o.Unit, o.N, len(got), len(want), expected)
		}
	}
}

func TestMinCountAcrossFiles(t *testing.T) {
	for _, o := range everyTally {
		for _, o.Scaled = range []int{1, 3} {
			counts := map[string]int{}
			var all Merger
			for i, input := range pieces(o, 40) {
				o.MinCount = 1
				r, err := Read(strings.NewReader(input), o)
				o.MinCount = 3
				for range i % 5 {
					if err == nil {
						counts[string(r.Set.At(0))]++
					}
					if err := all.Add(strings.NewReader(input), o); err != nil {
						t.Fatal(err)
					}
				}
				if all.Add(strings.NewReader(fixture.Gzip(input)+"damage"), o) == nil {
					t.Fatal("a damaged file was added")
				}
			}
			var want []string
			for item, count := range counts {
				if count >= 3 {
					want = append(want, item)
				}
			}
			slices.Sort(want)
			if got := itemsOf(all.Record()); !slices.Equal(got, want) {
				t.Errorf("%s n=%d scaled=%d: got %q, want %q", o.Unit, o.N, o.Scaled, got, want)
			}
		}
	}
}

func TestMinCountWarnsOfAnAssembly(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	genome := randomBases(r, "ACGT", 6000)
	var contigs, reads strings.Builder
	for at := 0; at < len(genome); at += 200 {
		fmt.Fprintf(&contigs, ">\n%s\n", genome[at:at+200])
	}
	for range 900 {
		at := r.IntN(len(genome) - 100)
		read := []byte(genome[at : at+100])
		read[r.IntN(100)] = 'A'
		fmt.Fprintf(&reads, ">\n%s\n", read)
	}
	for name, c := range map[string]struct {
		files []string
		warns bool
	}{
		"a genome with one repeat":  {[]string{">\n" + genome + genome[:100]}, true},
		"a genome, mostly repeats":  {[]string{">\n" + genome + genome[:4000]}, true},
		"many short contigs":        {[]string{contigs.String() + ">\n" + genome[:100]}, true},
		"reads, kept as FASTA":      {[]string{reads.String()}, false},
		"a genome, and reads of it": {[]string{">\n" + genome, reads.String()}, false},
	} {
		for _, o := range []Options{{N: 21}, {N: 33}, {N: 21, Scaled: 5}} {
			warned := false
			o.Unit, o.MinCount = DNA, 2
			o.Warn = func(message string) { warned = strings.Contains(message, "assembly") }
			var all Merger
			for _, file := range c.files {
				if err := all.Add(strings.NewReader(file), o); err != nil {
					t.Fatal(err)
				}
			}
			if _, err := all.Record(); err != nil || warned != c.warns {
				t.Errorf("%s, k = %d, scaled %d: warned is %v, %v", name, o.N, o.Scaled, warned, err)
			}
		}
	}
}

func TestMinCountAddsTheCountsOfFiles(t *testing.T) {
	var all Merger
	for _, text := range []string{"a b", "a a b c c c"} {
		if err := all.Add(strings.NewReader(text), Options{Unit: Word, N: 1, MinCount: 3}); err != nil {
			t.Fatal(err)
		}
	}
	if got := itemsOf(all.Record()); !slices.Equal(got, []string{"a", "c"}) {
		t.Errorf("got %q", got)
	}
}

// Repeats are dropped as they come, and what is left must still count.
func TestMinCountOutlastsTidying(t *testing.T) {
	s := newIntegers(42, newSieve(1, 3))
	for _, values := range [][]uint64{{0, 1, 2, 2, 3, 3, 3, 3, 3}, {0, 1, 2}, {0}} {
		s.add(values)
		s.tidy()
	}
	var got []byte
	for item := range s.set().All() {
		got = append(got, item[5])
	}
	if !slices.Equal(got, []byte{0, 2, 3}) {
		t.Errorf("got %v", got)
	}
}

func TestOptionsThatKeepNothing(t *testing.T) {
	for _, o := range []Options{{Scaled: 1e9}, {MinCount: 2}, {Scaled: 2, MinCount: 2}} {
		if _, err := Read(strings.NewReader("one short line"), o); !errors.Is(err, ErrNoneKept) {
			t.Errorf("%+v: got %v", o, err)
		}
	}
	var all Merger
	err := cmp.Or(all.Add(strings.NewReader("one"), Options{}), all.Add(strings.NewReader("two"), Options{Scaled: 2}))
	if err == nil {
		t.Error("two recipes were merged")
	}
}
