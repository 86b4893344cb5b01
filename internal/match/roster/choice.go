package roster

import (
	"bytes"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/match/cell"
)

// lacking is chosen in place of a column that a table does not have.
const lacking = "-"

// A choice is a column of the key file, as a table has it: one of its own, a word of one,
// or several together.
type choice struct {
	text  string
	parts []part
}

// A part is a column of the file, or its first or last word.
type part struct {
	source int    // among those that are read; -1 if it is lacking
	word   string // "first", "last" or ""
}

// betweenParts stands between the parts of a value until its kind is known.
const betweenParts = 0x1f

// derive notes what the user has chosen, and returns the file's columns that are needed
// for it. A real heading wins over any other meaning.
func (t *Table) derive(chosen []string, isName func(string) bool) (sources []string) {
	var id []string
	if t.HasID {
		chosen, id = chosen[:len(chosen)-1], chosen[len(chosen)-1:]
	}
	t.choices = nil
	for _, text := range chosen {
		c, names := choice{text: text}, strings.Split(text, "+")
		if len(names) > 1 && (slices.Contains(names, "") || isName(text)) {
			names = []string{text}
		}
		for _, name := range names {
			if len(names) > 1 {
				name = strings.TrimSpace(name)
			}
			p := part{source: len(sources)}
			word, inner, _ := strings.Cut(name, "(")
			inner, closed := strings.CutSuffix(inner, ")")
			switch {
			case name == lacking && !isName(name):
				p.source = -1
			case closed && inner != "" && (word == "first" || word == "last") && !isName(name):
				p.word, sources = word, append(sources, inner)
			default:
				sources = append(sources, name)
			}
			c.parts = append(c.parts, p)
		}
		t.choices = append(t.choices, c)
	}
	sources = append(sources, id...)
	t.sources = len(sources)
	return sources
}

func (c choice) isLacking() bool {
	return !slices.ContainsFunc(c.parts, func(p part) bool { return p.source >= 0 })
}

func (c choice) isPlain() bool { return len(c.parts) == 1 && c.parts[0].word == "" }

// heading returns words that hint at the kind.
func (c choice) heading(headings []string) string {
	var words []string
	for _, p := range c.parts {
		if p.source >= 0 {
			words = append(words, strings.TrimSpace(p.word+" "+headings[p.source]))
		}
	}
	return cell.JoinHeadings(words)
}

// append appends the value of a row, as it was typed.
func (c choice) append(text []byte, values [][]byte) []byte {
	for i, p := range c.parts {
		if i > 0 {
			text = append(text, betweenParts)
		}
		if p.source < 0 {
			continue
		}
		value := bytes.TrimSpace(values[p.source])
		if len(c.parts) > 1 && bytes.IndexByte(value, betweenParts) >= 0 {
			value = bytes.ReplaceAll(value, []byte{betweenParts}, []byte{' '})
		}
		text = append(text, value...)
	}
	return text
}

// split appends the parts of a value, each cut to its word.
func (c choice) split(parts [][]byte, typed []byte, cleaner *cell.Cleaner, kind cell.Kind) [][]byte {
	for i, p := range c.parts {
		value := typed
		if i < len(c.parts)-1 {
			value, typed, _ = bytes.Cut(typed, []byte{betweenParts})
		}
		if p.word != "" {
			value = cleaner.Word(value, kind, p.word == "last")
		}
		parts = append(parts, value)
	}
	return parts
}

// shown returns a value as one cell would have it, for messages and for telling its kind.
func (c choice) shown(typed []byte) []byte {
	if c.isPlain() {
		return typed[:min(len(typed), cell.MaxCell)]
	}
	var cleaner cell.Cleaner
	return bytes.TrimSpace(bytes.Join(c.split(nil, typed[:min(len(typed), cell.MaxCell)], &cleaner, cell.Name), []byte{' '}))
}
