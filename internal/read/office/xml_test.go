package office

import (
	"encoding/xml"
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

// outline writes XML in a form that shows how it was split.
func outline(r io.Reader) (string, error) {
	var out strings.Builder
	w := walker{visit: func(t *Token) error {
		switch t.Kind {
		case Open:
			out.WriteString("<" + string(t.Name) + " " + t.Attr("v") + ">")
			if t.Opens("skip") {
				return Skip
			}
		case Close:
			out.WriteString("</>")
		case Text:
			out.Write(t.Text)
		}
		return nil
	}}
	err := w.walk(r, 256)
	return out.String(), err
}

var outlines = map[string]string{
	`<?xml version="1.0"?><!DOCTYPE a><w:a x='>' w:v = "1&amp;2">x&lt;&#xe9;<b/><!-- <c> --><![CDATA[<&amp;>]]></w:a>` + "\n": "<a 1&2>x<é<b ></><&amp;></>",
	`<a><skip><skip>x</skip>y</skip><skip/>z</a>`: "<a ><skip ><skip >z</>",
}

func TestWalk(t *testing.T) {
	for input, want := range outlines {
		if got, err := outline(iotest.OneByteReader(strings.NewReader(input))); got != want || err != nil {
			t.Errorf("%s: got %s, %v", input, got, err)
		}
	}
	for input, want := range map[string]string{
		"<a><b>text": "cut off",
		"<a></a><b":  "cut off",
		"</a>":       "stray tag",
		`<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>`: "entities",
		"<a>" + strings.Repeat("x", 300) + "</a>":  "longer than",
	} {
		if _, err := outline(strings.NewReader(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20s: got %v, want %s", input, err, want)
		}
	}
}

// FuzzWalk compares the text of whatever both accept with that from encoding/xml.
func FuzzWalk(f *testing.F) {
	for input := range outlines {
		f.Add(input)
	}
	f.Add(`<a v="1"><b>one &amp; <c/>two</b></a>`)
	f.Fuzz(func(t *testing.T, input string) {
		whole, err := outline(strings.NewReader(input))
		if cut, _ := outline(iotest.OneByteReader(strings.NewReader(input))); err == nil && cut != whole {
			t.Fatalf("whole %q, cut %q", whole, cut)
		}
		var got, want strings.Builder
		w := walker{visit: func(t *Token) error {
			if t.Kind == Text && t.Depth > 0 {
				got.Write(t.Text)
			}
			return nil
		}}
		// The two differ by design on returns, on references to control characters and on declarations.
		if w.walk(strings.NewReader(input), 256) != nil || strings.ContainsAny(input, "\r#!") {
			return
		}
		for d, depth := xml.NewDecoder(strings.NewReader(input)), 0; ; {
			token, err := d.Token()
			switch token := token.(type) {
			case xml.StartElement:
				depth++
			case xml.EndElement:
				depth--
			case xml.CharData:
				if depth > 0 {
					want.Write(token)
				}
			}
			if errors.Is(err, io.EOF) && got.String() != want.String() {
				t.Errorf("got %q, want %q", got.String(), want.String())
			}
			if err != nil {
				return
			}
		}
	})
}
