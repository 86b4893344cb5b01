package items_test

import (
	"bytes"
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/read/items"
)

// These pin the recipes. A change to any is a new version.
func TestGolden(t *testing.T) {
	for _, c := range []struct {
		mode                items.Mode
		rows, want, warning string // | parts the rows, and ~ their values
	}{
		{items.Fold, " Ann@X.org\t|ann@x.org\x00||\u00a0|\u200b", "ann@x.org", ""},
		{items.Fold, "STRASSE|Straße|Ｊｏｓｅ\u0301|\ufeff josé\u3000|a  b", "a  b|josé|strasse", ""},
		{items.Fold, "A ~ b|ab~|~ab| ~ ", "\x1fab|a\x1fb|ab\x1f", ""},
		{items.Exact, " A|a|a|e\u0301| |", " A|a|e\u0301", ""},
		{items.Digits, "+1 (202) 555-0101|１２０２５５５０１０１|٠٠٧|𝟡𝟘|n/a", "007|12025550101|90", ""},
		{items.Digits, "a|b|7", "7", "2 of its 3 values"},
		{items.Digits, "5550101.0", "55501010", "as a fraction"},
		{items.Fold, "1.23457E+15", "1.23457e+15", "rounded"},
		{items.Fold, "1,2E+018", "1,2e+018", "rounded"},
		{items.Fold, "joe+12|5.0", "5.0|joe+12", ""},
	} {
		var warning string
		b := items.Builder{Mode: c.mode, Warn: func(w string) { warning += w }}
		for row := range strings.SplitSeq(c.rows, "|") {
			b.Add(bytes.Split([]byte(row), []byte("~")))
		}
		r, err := b.Record()
		if err != nil || r.Recipe != "itemset/1 "+string(c.mode) {
			t.Fatalf("%q: %q, %v", c.rows, r.Recipe, err)
		}
		got := string(bytes.Join(slices.Collect(r.Set.All()), []byte("|")))
		if got != c.want || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%s %q: got %q, %q", c.mode, c.rows, got, warning)
		}
	}
}

func TestDoubts(t *testing.T) {
	for _, c := range []struct {
		items.Builder
		rows, want, warning string
	}{
		{rows: "1001.0|1003.0|7", want: "1001.0|1003.0|7", warning: `will not match "1001"`},
		{rows: "a~-5,00|b~6,00", want: "a\x1f-5,00|b\x1f6,00", warning: `will not match "-5"`},
		{rows: "1.0|1.5|2.0", want: "1.0|1.5|2.0"},
		{rows: "1.000|2.000", want: "1.000|2.000"},
		{rows: "1.0|2.0.1|1.0.0", want: "1.0|1.0.0|2.0.1"},
		{rows: `a@x|NULL|\N`, want: `\n|a@x|null`, warning: `--null NULL --null '\N'`},
		{rows: "Ann|#N/A", want: "#n/a|ann", warning: "missing value"},
		{rows: "a@x|b@x|none", want: "a@x|b@x|none", warning: "--null none"},
		{rows: "7|8|-", want: "-|7|8", warning: "missing value"},
		{rows: "Ann|nan|nan", want: "ann|nan", warning: "--null nan"},
		{rows: "some|none|null|unknown", want: "none|null|some|unknown"},
		{rows: strings.Repeat("7|", 999) + "NULL", want: "7|null", warning: "missing value"},
		{rows: strings.Repeat("7|", 999) + "8.0", want: "7|8.0", warning: "as a fraction"},
		{rows: strings.Repeat("7|", 999) + "8.0|8.5", want: "7|8.0|8.5"},
		{rows: strings.Repeat("7|", 999) + "'08", want: "'08|7", warning: "apostrophe"},
		{rows: "FR|NA|NA", want: "fr|na"},
		{items.Builder{Nulls: []string{"NULL"}}, "a~ NULL|NULL~NULL|Null~b", "a\x1f|null\x1fb", ""},
		{items.Builder{Nulls: []string{"NULL"}}, "a|NULL|N/A", "a|n/a", "--null N/A"},
		{items.Builder{Nulls: []string{""}}, "a|NULL", "a|null", ""},
		{items.Builder{Unchecked: true}, "1.0|2.0|NULL", "1.0|2.0|null", ""},
		{items.Builder{Mode: items.Digits}, "1|'2|NULL", "1|2", ""},
		{items.Builder{Mode: items.Digits}, "1,00|2,00", "100|200", "as a fraction"},
		{rows: "'ann'|'bo'", want: "'ann'|'bo'", warning: "single quotes"},
		{rows: "'a@x'|b@x|c@x", want: "'a@x'|b@x|c@x", warning: "single quotes"},
		{rows: "'007|8", want: "'007|8", warning: "apostrophe"},
		{rows: "'t Hooft|rock|'n'|'90s", want: "'90s|'n'|'t hooft|rock"},
	} {
		var warning string
		b := c.Builder
		b.Mode, b.Warn = cmp.Or(b.Mode, items.Fold), func(w string) { warning += w }
		for row := range strings.SplitSeq(c.rows, "|") {
			b.Add(bytes.Split([]byte(row), []byte("~")))
		}
		r, err := b.Record()
		got := string(bytes.Join(slices.Collect(r.Set.All()), []byte("|")))
		if err != nil ||
			got != c.want || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%q: got %q, %q, %v", c.rows, got, warning, err)
		}
	}
}

func TestKeyColumnsWithAStrayJoint(t *testing.T) {
	b := items.Builder{Mode: items.Exact}
	b.Add([][]byte{[]byte("a"), []byte("b\x1f")})
	b.Add([][]byte{[]byte("c"), []byte("d")})
	if r, err := b.Record(); err != nil || r.KeyColumns() != 2 {
		t.Errorf("got %d, %v", r.KeyColumns(), err)
	}
}
