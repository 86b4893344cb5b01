package safetext_test

import (
	"strconv"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/base/safetext"
)

func TestACellIsNeverAFormula(t *testing.T) {
	for _, start := range `=+-@"＝＋－＠` {
		for _, space := range []string{"", " ", "\u00a0 "} {
			if s := space + string(start) + "SUM(A1)"; safetext.Cell(s) != "'"+s {
				t.Errorf("%q gives %q", s, safetext.Cell(s))
			}
		}
	}
	for s, want := range map[string]string{"a-b@c=d": "a-b@c=d", "#1": "#1", "": "", "\t=1": `\t=1`} {
		if got := safetext.Cell(s); got != want {
			t.Errorf("%q gives %q", s, got)
		}
	}
}

func TestBytesCanBeReadBack(t *testing.T) {
	for _, s := range []string{"ann@example.org", `DOMAIN\user`, `\x00`, "naïve 東京", " a ", `say "b"`} {
		if got := safetext.Bytes(s); got != s {
			t.Errorf("the text %q gives %q", s, got)
		}
	}
	for _, s := range []string{"", "\x00", "a\x1fb", "\xff\\\"", "line\n", "é\u202e", `b"\x00"`} {
		got := safetext.Bytes(s)
		back, err := strconv.Unquote(strings.TrimPrefix(got, "b"))
		if err != nil || back != s || got != safetext.Line(got) || got[0] != 'b' {
			t.Errorf("%q gives %s", s, got)
		}
	}
}
