package items_test

import (
	"bytes"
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
