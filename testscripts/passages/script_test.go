// Package passages_test goes from two folders to the passages that they share, as a user would.
package passages_test

import (
	"html"
	"os"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"github.com/espresso-psi/espresso/internal/testkit/fixture"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	script.Run(t, []string{"trigram", "psica-alice", "psica-bob"}, map[string]script.Command{"save": save})
}

// save FORM FROM TO writes a text again in another form. A line becomes a paragraph, and in
// a PDF a blank line ends a page.
func save(ts *testscript.TestScript, _ bool, args []string) {
	text := ts.ReadFile(args[1])
	paragraphs := func(open, end string) string {
		return open + strings.ReplaceAll(html.EscapeString(strings.TrimSpace(text)), "\n", end+open) + end
	}
	var pages []string
	for page := range strings.SplitSeq(strings.TrimSpace(text), "\n\n") {
		pages = append(pages, fixture.Lines(strings.Split(page, "\n")...))
	}
	forms := map[string]func() string{
		"docx": func() string { return fixture.DOCX(paragraphs("<w:p><w:r><w:t>", "</w:t></w:r></w:p>")) },
		"odt":  func() string { return fixture.ODT(paragraphs("<text:p>", "</text:p>")) },
		"pdf":  func() string { return fixture.PDF(pages...) },
		"zip": func() string {
			return fixture.Zip("in/"+args[1]+".gz", fixture.Gzip(text), "other.bin", "\x00\x01\x02")
		},
		"mac": func() string { return strings.ReplaceAll(text, "\n", "\r") },
		"utf16": func() string {
			return fixture.Encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(text, "\n", "\r\n"))
		},
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[2]), []byte(forms[args[0]]()), 0o600))
}
