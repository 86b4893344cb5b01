package passage

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/internal/read/gram"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/ngram"
)

// itemsOf returns the items of a text's record.
func itemsOf(text string, r gram.Recipe) (items []string) {
	made, err := ngram.Read(strings.NewReader(text),
		ngram.Options{Unit: ngram.Unit(r.Unit), N: r.N, Scaled: r.Scaled, Plain: true, Encoding: "utf-8"})
	if err != nil {
		return nil
	}
	for item := range made.Set.All() {
		items = append(items, string(item))
	}
	return items
}

func read(text string) *Text {
	file := rt.Must(container.Open(strings.NewReader(text), container.Limits{}))
	defer file.Close()
	return rt.Must(ReadText(file, document.Options{Plain: true, Warn: func(string) {}}, nil))
}

// shared returns what her text gives against his.
func shared(hers, his string, r gram.Recipe) Found {
	var rows strings.Builder
	theirs := itemsOf(his, r)
	for _, item := range itemsOf(hers, r) {
		if _, found := slices.BinarySearch(theirs, item); found {
			rt.Must(0, json.NewEncoder(&rows).Encode(map[string]string{"a": "hers", "b": "his", "item": item}))
		}
	}
	return rt.Must(ReadItems(strings.NewReader(rows.String()), r, func(string) {})).Find("hers", read(hers))
}

func TestPhrasesAreThoseOfTheRecordAndLieInTheirSpans(t *testing.T) {
	pieces := []string{
		"a", "B", "7", " ", " ", "\n", "\r\n", "\v", ", ", "-", "\u00ad", "\u00ad\n ", "\u200b", "\u200d", "é", "e\u0301", "\u0308",
		"ß", "İ", "ﬁ", "½", "㍿", "ﷺ", "漢", "ｶﾞ", "ー", "น้ำ", "한", "\u1112\u1161", "क्षि", "שָׁ", "Σ", "😀", "𝐀", "´",
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		var b strings.Builder
		for range random.IntN(40) {
			b.WriteString(pieces[random.IntN(len(pieces))])
		}
		text := b.String()
		r := gram.Recipe{Unit: []string{"word", "char"}[random.IntN(2)], N: 1 + random.IntN(5), Scaled: 1 + random.IntN(3)}
		var got []string
		for at, item := range sampled(text, r) {
			got = append(got, string(item))
			if !slices.Contains(itemsOf(text[at.Start:at.End], r), string(item)) {
				t.Fatalf("%v: in %+q, %+q is not in %+q", r, text, item, text[at.Start:at.End])
			}
		}
		slices.Sort(got)
		if want := itemsOf(text, r); !slices.Equal(slices.Compact(got), want) {
			t.Fatalf("%v: %+q gives\n%+q, and its record has\n%+q", r, text, got, want)
		}
	}
}

// words returns text in which no word occurs twice.
func words(stem string, n int) string {
	var b strings.Builder
	for i := range n {
		fmt.Fprintf(&b, "%s%d ", stem, i)
	}
	return b.String()
}

func TestACopiedParagraphIsOnePassageWithNoWordMore(t *testing.T) {
	for seed := range 50 {
		copied := words(fmt.Sprint("Copy", seed, "x"), 150)
		hers, his := words("her", 100)+"\n\n"+copied+words("own", 100), words("his", 50)+strings.ToUpper(copied)
		found := shared(hers, his, gram.Recipe{Unit: "word", N: 8, Scaled: 5})
		pair := found.Pairs[0]
		p := pair.Passages[0]
		text := pair.Text.Of(p.Span)
		if _, line := pair.Text.Place(p.Start); len(pair.Passages) != 1 || !strings.Contains(" "+copied, " "+text+" ") ||
			p.Words != len(strings.Fields(text)) || p.Words < 100 || line != 3 || p.Weak || found.Lost != 0 {
			t.Fatalf("%+v at line %d: %q", pair.Passages, line, text)
		}
	}
}

func TestHerOwnSentenceBetweenTwoCopiesIsInNeither(t *testing.T) {
	first, second := words("first", 60), words("second", 60)
	pair := shared(first+words("secret", 40)+second, first+second, gram.Recipe{Unit: "word", N: 8, Scaled: 5}).Pairs[0]
	if len(pair.Passages) != 2 {
		t.Fatalf("%+v", pair.Passages)
	}
	for _, p := range pair.Passages {
		if text := pair.Text.Of(p.Span); strings.Contains(text, "secret") {
			t.Error(text)
		}
	}
}

func TestAGapThatNoSampleCouldFillIsNotBridged(t *testing.T) {
	r := gram.Recipe{Unit: "word", N: 1, Scaled: 5}
	if itemsOf("secret", r) != nil {
		t.Fatal("the filling is sampled")
	}
	first, second := words("first", 60), words("second", 60)
	for repeats, want := range map[int]int{5: 1, 100: 2} {
		if got := shared(first+strings.Repeat("secret ", repeats)+second, first+second, r).Pairs[0].Passages; len(got) != want {
			t.Errorf("%d words: %+v", repeats, got)
		}
	}
}

func TestScriptsWithoutSpacesAndRunsOfCharacters(t *testing.T) {
	for _, c := range []struct {
		unit, hers, his, want string
		words                 int
	}{
		{"word", "他说：人人生而自由，在尊严上平等。完", "人人生而自由在尊严上平等", "人人生而自由，在尊严上平等", 12},
		{"word", "Nur: Die STRAẞE ist ﬂach und e\u0301gal!", "die strasse ist flach und égal", "Die STRAẞE ist ﬂach und e\u0301gal", 6},
		{"word", "นี่คือกัน", "มี่คือกา", "นี่คือกั", 6},
		{"char", "xx Sun-dried to\u00ad\nmatoes yy", "sundried tomatoes", "Sun-dried to\u00ad\nmatoes", 3},
	} {
		pair := shared(c.hers, c.his, gram.Recipe{Unit: c.unit, N: 4}).Pairs[0]
		if p := pair.Passages[0]; pair.Text.Of(p.Span) != c.want || p.Words != c.words {
			t.Errorf("%q in %d words, want %q", pair.Text.Of(p.Span), p.Words, c.want)
		}
	}
}
