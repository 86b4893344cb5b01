package rtf

import (
	"bufio"
	"strings"
	"testing"
	"unicode/utf8"
)

func read(data string) (string, error) {
	var text strings.Builder
	err := Text(&text, bufio.NewReader(strings.NewReader(data)))
	return strings.Join(strings.Fields(text.String()), " "), err
}

var bodies = map[string]string{
	`{\info{\title no}}{\*\generator no;}sp{\b l}\i it\i0\par next\tab cell\cell e` + "\r\nnd": "split next cell end",
	`\ansicpg1251 \'e4\'e0`: "да",
	`{\fonttbl{\f0\fcharset0 A;}{\f1\fcharset161 B;}{\f2\fcharset128 C;}}\f1\'e1{\f0\'e1}\'e1\f2\'83\\`: "αáαソ",
	`\u1076?\u1072\'3f{\uc0\u233 t}\uc2\u233 ??\uc1\u-10187?\u-9216?`:                                   "даété𝐀",
	`a{\v no}{\deleted no}b\v no\v0 c\-d\~e\_f \{\}`:                                                    "abcd e-f {}",
	`{\field{\*\fldinst HYPERLINK no}{\fldrslt link}}{\pict\bin2 }}ff}`:                                 "link",
	`mid{\footnote note}dle{\header head}{\shp{\*\shpinst{\sp{\sn no}}{\shptxt box}}{\shprslt no}}`:     "middle note head box",
}

func TestText(t *testing.T) {
	for body, want := range bodies {
		if got, err := read(`{\rtf1\ansi ` + body + "}\x00"); got != want || err != nil {
			t.Errorf("%s: got %q, %v", body, got, err)
		}
	}
	for _, bad := range []string{`{\rtf1 cut`, `{\rtf1\'zz}`, `{\rtf1\ansicpg9 \'e9}`, `{\rtf1` + strings.Repeat("{", 5000)} {
		if got, err := read(bad); err == nil {
			t.Errorf("%.20s: got %q", bad, got)
		}
	}
}

func FuzzText(f *testing.F) {
	for body := range bodies {
		f.Add(`{\rtf1 ` + body + "}")
	}
	f.Fuzz(func(t *testing.T, data string) {
		if text, _ := read(data); !utf8.ValidString(text) {
			t.Errorf("got %q", text)
		}
	})
}
