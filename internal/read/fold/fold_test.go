package fold

import (
	"strings"
	"testing"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// The recipes rest on these tables, which follow the Go release. Newer ones change
// the sets of texts that use the characters that they add.
func TestUnicodeVersion(t *testing.T) {
	for _, version := range []string{unicode.Version, norm.Version, cases.UnicodeVersion} {
		if version != "15.0.0" {
			t.Errorf("the tables are of Unicode %s, but trigram/1 and itemset/1 are defined on 15.0.0", version)
		}
	}
}

var examples = map[string]string{
	"@AZ[`az{ The QUICK Fox":    "@az[`az{ the quick fox",
	"Straße ΟΔΟΣ":               "strasse οδοσ",
	"CAFE\u0301 ﬁn ①":           "café fin 1",
	"so\u00adft\u200b \ufeffon": "soft on",
	"e\u200d\u0301":             "é",
	"ﾊﾟﾝ \u1112\u1161\u11ab":    "パン 한",
	"葛\U000e0100":               "葛",
	"a\u0302\u0323 ㄱㅏ":          "ậ 가",
}

func TestExamples(t *testing.T) {
	var f Folder
	for text, want := range examples {
		if got := string(f.Append(nil, []byte(text))); got != want {
			t.Errorf("%+q: got %+q, want %+q", text, got, want)
		}
	}
}

// agrees checks the short cuts against the definition.
func agrees(t *testing.T, f *Folder, text []byte) {
	want := string(appendSlowly(nil, text))
	if got := string(f.Append(nil, text)); got != want {
		t.Fatalf("%+q: got %+q, want %+q", text, got, want)
	}
	n := StablePrefix(text[:len(text)*2/3])
	if got := string(f.Append(f.Append(nil, text[:n]), text[n:])); got != want {
		t.Fatalf("%+q cut at %d: got %+q, want %+q", text, n, got, want)
	}
}

func TestEveryCharacter(t *testing.T) {
	var f Folder
	for r := range rune(0x20000) {
		if unicode.IsGraphic(r) && !unicode.Is(unicode.Unified_Ideograph, r) {
			agrees(t, &f, []byte(string([]rune{'A', r, 'ᄀ', r, 'か', r, 0x301})))
		}
	}
}

func FuzzAppend(f *testing.F) {
	for text := range examples {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) { agrees(t, new(Folder), []byte(strings.ToValidUTF8(text, ""))) })
}
