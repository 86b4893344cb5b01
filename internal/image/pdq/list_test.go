package pdq

import (
	"fmt"
	"strings"
	"testing"
	"testing/iotest"
)

// expand writes out <a> and <b>, which are PDQ hashes, and <x>, which is another digest.
var expand = strings.NewReplacer(
	"<a>", strings.Repeat("a5", 32), "<A>", strings.Repeat("A5", 32), "<b>", strings.Repeat("b1", 32),
	"<x>", strings.Repeat("e7", 32), "<0>", strings.Repeat("00", 32), "<short>", strings.Repeat("a", 63),
).Replace

func TestReadList(t *testing.T) {
	for text, want := range map[string]string{
		"<a>\n<b>":                       "1=a5 2=b1 ",
		"<A>\r\n\r\n0x<b>\r\n":           "1=a5 3=b1 ",
		"<a>\r<b>\r":                     "1=a5 2=b1 ",
		"# from June\n#<x>\npdq <a>\n#.": "3=a5 ",
		"<a>,100,photos/<x>.jpg\n":       "1=a5 ",
		"Our list\n\nfile;hash\n\"my; photo.jpg\";\"<a>\"\n;\n\ufefffile;hash\nb.jpg;<b>\n": "4=a5 7=b1 ",
		"name,sha256,PDQ hash\n\"a, b\",<x>,<a>\n":                                          "2=a5 ",
		"#sha256\tpdq\n<x>\t<a>\n":                                                          "2=a5 ",
		`{"sha256":"<x>","pdq":"<a>"}`:                                                      "1=a5 ",
		"[\n \"<a>\",\n \"<b>\"\n]":                                                         "2=a5 3=b1 ",

		"hash=<a>,norm=128,quality=100\nhash=<b>,norm=128,quality=12": "1 of them, the first on line 2",
		"pdq,pdq_quality\n<a>,49\n<b>,50":                             "1 of them, the first on line 2",
		"<a>\n<0>":                                                    "1 of them, the first on line 2",
		strings.Repeat("<x>  a.jpg\n", 10):                            "may be SHA-256",

		"<a>\n<short>\n":             "line 2: it has no PDQ hash",
		"<short>\n<a>\n":             "line 1: it has no PDQ hash",
		"<a>\n<b>0\n":                "line 2: it has no PDQ hash",
		"<a>\nerror: no file\n":      "line 2: it has no PDQ hash",
		"sha256,pdq\n<x>,\n":         "line 2: it has no PDQ hash",
		"name,pdq\na,oops\nb,<a>\n":  "line 2: it has no PDQ hash",
		"name|pdq\n---|---\nb|<a>\n": "3=a5 ",
		"<x>,<a>\n":                  "line 1: it has 2 fields",
		"Dear Sir,\nI write to say":  "it holds no PDQ hash",
	} {
		var got, warning string
		entries, err := ReadList(iotest.OneByteReader(strings.NewReader(expand(text))), func(w string) { warning = w })
		for _, e := range entries {
			got += fmt.Sprintf("%d=%x ", e.Line, e.Hash[0])
		}
		if err != nil {
			warning = err.Error()
		}
		if listed := strings.Contains(want, "="); listed && (got != want || warning != "") || !listed &&
			!strings.Contains(warning, want) {
			t.Errorf("%q: got %q and %q, want %q", text, got, warning, want)
		}
	}
}

func FuzzReadList(f *testing.F) {
	f.Add(expand("title\nname,pdq,quality\n\"a,b\",<a>,7\r\n# note\nx,<b>,100\n"))
	f.Fuzz(func(t *testing.T, text string) {
		entries, err := ReadList(strings.NewReader(text), func(string) {})
		if err == nil && len(entries) == 0 {
			t.Error("an empty list is no error")
		}
		for _, e := range entries {
			if !strings.Contains(strings.ToLower(text), fmt.Sprintf("%x", e.Hash[:])) {
				t.Errorf("%x is not in the text", e.Hash)
			}
		}
	})
}
