package tool

import (
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// An option is a flag as the help, the manual and the completions show it.
type option struct {
	names    []string // with their dashes, the short one first
	argument string   // "" if it takes none
	usage    string
	repeats  bool
	choices  []string
}

func (t Tool) options() []option {
	options := make([]option, len(t.Flags))
	for i, flag := range t.Flags {
		f := flag.(cli.DocGenerationFlag)
		o := option{usage: f.GetUsage()}
		_, o.repeats = flag.(repeatedFlag)
		if c, ok := flag.(choiceFlag); ok {
			o.choices = c.choices
		}
		for _, n := range f.Names() {
			o.names = append(o.names, dashed(n))
		}
		slices.SortStableFunc(o.names, func(a, b string) int { return len(a) - len(b) })
		if f.TakesValue() {
			o.argument = "VALUE"
			if parts := strings.SplitN(o.usage, "`", 3); len(parts) == 3 {
				o.argument, o.usage = parts[1], strings.Join(parts, "")
			}
			if d := strings.Trim(f.GetDefaultText(), `"`); d != "" && d != "0" && d != "0s" {
				o.usage += " (default: " + d + ")"
			}
		}
		options[i] = o
	}
	return options
}

func (t Tool) help() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s: %s\n\nUsage:\n", t.Name, t.Summary)
	for _, s := range t.Synopsis {
		fmt.Fprintf(&b, "  %s %s\n", t.Name, s)
	}
	for p := range strings.SplitSeq(strings.Trim(t.About, "\n"), "\n\n") {
		if strings.HasPrefix(p, "\t") {
			fmt.Fprintf(&b, "\n%s\n", strings.ReplaceAll(p, "\t", "  "))
		} else {
			fmt.Fprintf(&b, "\n%s\n", wrap(p, 0))
		}
	}
	b.WriteString("\nOptions:\n")
	const column = 26
	for _, o := range t.options() {
		head := "  " + strings.TrimSpace(strings.Join(o.names, ", ")+" "+o.argument)
		if len(head) > column-2 {
			b.WriteString(head + "\n")
			head = ""
		}
		fmt.Fprintf(&b, "%-*s%s\n", column, head, wrap(o.usage, column))
	}
	b.WriteString("\nExamples:\n")
	for _, e := range t.Examples {
		fmt.Fprintf(&b, "  # %s\n  %s\n", e.Purpose, strings.ReplaceAll(e.Command, "\n", "\n  "))
	}
	fmt.Fprintf(&b, "\nMore: man %s, man 7 espresso\n", t.Name)
	return b.String()
}

// wrap fills lines up to column 80, for text that starts at the given column.
func wrap(text string, indent int) string {
	var b strings.Builder
	at := indent
	for i, word := range strings.Fields(strings.ReplaceAll(text, "`", "")) {
		switch {
		case i == 0:
		case at+1+len(word) > 80:
			b.WriteString("\n" + strings.Repeat(" ", indent))
			at = indent
		default:
			b.WriteByte(' ')
			at++
		}
		b.WriteString(word)
		at += len(word)
	}
	return b.String()
}
