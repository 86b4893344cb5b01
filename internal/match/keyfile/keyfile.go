// Package keyfile defines match keys, and reads and writes the text that lists them.
// docs/reference/matchkeys.md has the format.
package keyfile

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/match/cell"
)

// The most columns and keys that a file may have.
const (
	MaxColumns = 30
	MaxKeys    = 256
)

// Newest is the version of the format that is written, and Release the first that reads it.
const (
	Newest  = 2
	Release = "1.3"
)

// A File is the columns of a table, and the keys made of them.
type File struct {
	Version int    // says how values are read, too
	Comment string // for its reader; Parse drops it
	Rows    int    // about how many its author's table has, or 0
	Columns []Column
	Keys    []Key
}

// A Column has the name that it has in the table of the file's author.
type Column struct {
	Name string
	Kind cell.Kind
}

// A Key is terms that must all agree.
type Key []Term

// A Term is one value, or two that may stand in either order.
type Term []Value

// A Value is a column, seen through views from the first to the last.
type Value struct {
	Column int
	Views  []View
}

// Names returns those of the columns.
func (f *File) Names() (names []string) {
	for _, c := range f.Columns {
		names = append(names, c.Name)
	}
	return names
}

// Recipe returns that of the records. It covers all that decides a key, and so neither
// the columns' names nor comments.
func (f *File) Recipe() string {
	nameless := File{Keys: f.Keys}
	for i, c := range f.Columns {
		nameless.Columns = append(nameless.Columns, Column{strconv.Itoa(i + 1), c.Kind})
	}
	digest := sha256.New()
	for _, c := range f.Columns {
		_, _ = fmt.Fprintln(digest, c.Kind)
	}
	for _, key := range f.Keys {
		_, _ = fmt.Fprintln(digest, nameless.Spell(key))
	}
	return joinkey.Recipe(fmt.Sprintf("matchkey/%d %x", f.Version, digest.Sum(nil)[:8]), len(f.Keys))
}

// String returns the file's text.
func (f *File) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "matchkey %d\n", f.Version)
	for line := range strings.Lines(f.Comment) {
		b.WriteString("# " + line)
	}
	b.WriteString("\n")
	if f.Rows > 0 {
		fmt.Fprintf(&b, "rows %d\n", f.Rows)
	}
	for _, c := range f.Columns {
		fmt.Fprintf(&b, "column %s: %s\n", quote(c.Name), c.Kind)
	}
	b.WriteString("\n")
	for i, key := range f.Keys {
		fmt.Fprintf(&b, "key %d: %s\n", i+1, f.Spell(key))
	}
	return b.String()
}

// Spell returns a key as the file has it.
func (f *File) Spell(key Key) string {
	var terms []string
	for _, term := range key {
		var values []string
		for _, v := range term {
			text := quote(f.Columns[v.Column].Name)
			for _, view := range v.Views {
				text = view.String() + "(" + text + ")"
			}
			values = append(values, text)
		}
		terms = append(terms, strings.Join(values, "/"))
	}
	return strings.Join(terms, " + ")
}

func isWordPart(r rune) bool {
	return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' || r == '-' || r == '.'
}

func quote(name string) string {
	if name == "" || slices.ContainsFunc([]rune(name), func(r rune) bool { return !isWordPart(r) }) {
		return strconv.Quote(name)
	}
	return name
}
