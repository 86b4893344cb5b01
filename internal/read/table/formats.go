package table

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
)

// checkFormat refuses a text whose lines are not items. Read as lists, any two such
// files would share the lines that make their format.
func checkFormat(head []byte) error {
	format := markup.Identify(head[:min(len(head), 4096)])
	// The head of a longer text is cut back to the end of a line.
	if format == container.Unknown && markup.IsBareXML(head, len(head) < headSize/2) {
		format = markup.XML
	}
	if format == container.Unknown {
		format = identifyRecords(head)
	}
	if format == container.Unknown {
		return nil
	}
	return fault.Unsupported(fault.WithHint(fmt.Errorf("it is %s, not a list or a table", format.Name),
		format.Hint+"; --lines takes each line as it stands"))
}

// field is the hint for a format that has a field on each line.
func field(what, script string) string {
	return fmt.Sprintf(`export it as CSV, or take its %s with: --convert 'sed -n "%s" {}'`, what, script)
}

// identifyRecords recognises the formats that spread a record over several lines.
func identifyRecords(head []byte) container.Format {
	var lines []string
	for line := range firstLines(head) {
		if text := strings.ToLower(strings.TrimSpace(string(line))); text != "" &&
			!strings.ContainsAny(text[:1], "#%") {
			lines = append(lines, text)
		}
	}
	if len(lines) < 2 {
		return container.Unknown
	}
	starts := func(line string, prefixes ...string) bool {
		return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(line, prefix) })
	}
	has := func(prefixes ...string) bool {
		return slices.ContainsFunc(lines, func(line string) bool { return starts(line, prefixes...) })
	}
	first := lines[0]
	switch {
	case first == "begin:vcard":
		return container.Format{Name: "a file of vCards (.vcf)", Hint: field("addresses", `s/^[^:]*EMAIL[^:]*://p`)}
	case first == "begin:vcalendar":
		return container.Format{Name: "a calendar (.ics)", Hint: field("events' identifiers", "s/^UID://p")}
	case starts(first, "dn:", "version: 1") && has("dn:") && has("objectclass:", "mail:", "cn:", "uid:", "changetype:"):
		return container.Format{Name: "a directory export (LDIF)", Hint: field("addresses", "s/^mail: //p")}
	case starts(first, "ty  - "):
		return container.Format{Name: "a file of references (RIS)", Hint: field("DOIs", "s/^DO  - //p")}
	case starts(first, "@") && strings.Contains(first, "{") && has("title ", "title=", "author ", "author="):
		return container.Format{Name: "a file of references (BibTeX)", Hint: field("keys", `s/^@[^{]*{\([^,=]*\),.*/\1/p`)}
	case starts(first, "-----begin "):
		return container.Format{Name: "a key or a certificate (PEM)", Hint: "list their fingerprints, one to a line"}
	case starts(first, "--", "/*", "create ", "insert ", "drop ", "begin", "pragma ", "set ", "use ") &&
		has("insert into ", "create table ") && bytes.Contains(head, []byte{'('}):
		return container.Format{Name: "an SQL dump", Hint: "load it into its database, and export the table as CSV"}
	}
	return container.Unknown
}

// areFields reports whether most rows are like "name: value" or "name = value", with
// names that are a column's or that come round again, as in YAML.
func (s sample) areFields() bool {
	fields, usual := 0, false
	names := map[string]bool{}
	for _, r := range s {
		line := bytes.TrimLeft(r.cell(0), " \t-")
		end := bytes.IndexAny(line, ":=")
		if end <= 0 || end+1 < len(line) && line[end+1] != ' ' && line[end] != '=' {
			continue
		}
		name := bytes.TrimSpace(line[:end])
		odd := func(r rune) bool { return !unicode.IsLetter(r) && !strings.ContainsRune(" _-", r) }
		if !bytes.ContainsFunc(name, odd) {
			fields++
			names[string(name)] = true
			usual = usual || len(name) > 0 && isUsualName(name)
		}
	}
	return 2*fields > len(s) && len(names) > 1 && (usual || 2*len(names) <= fields)
}
