// Package roff writes manual pages, in the man(7) language, from a small part of
// Markdown: headings, paragraphs, lists, tables, code, `literals` and links.
package roff

import (
	"fmt"
	"regexp"
	"strings"
)

// Head returns the start of a page, up to and including its NAME section. The
// source says what the page is generated from.
func Head(source, name string, section int, summary, version, date string) string {
	return fmt.Sprintf(`'\" t
.\" Code generated from %s. DO NOT EDIT.
.TH %s %d %s "Espresso %s" "Espresso Manual"
.nh
.ad l
.SH NAME
%s \- %s
`, source, strings.ToUpper(name), section, date, version, name, Escape(summary))
}

// Markdown converts text. A block of code is fenced or indented by a tab.
func Markdown(text string) string {
	var b strings.Builder
	afterHeading := true
	for _, block := range blocks(text) {
		first := block[0]
		if title, ok := strings.CutPrefix(first, "## "); ok {
			b.WriteString(".SH " + Escape(strings.ToUpper(title)) + "\n")
			afterHeading = true
			continue
		}
		if !afterHeading && !strings.HasPrefix(first, "- ") {
			b.WriteString(".PP\n")
		}
		switch afterHeading = false; {
		case strings.HasPrefix(first, "```"):
			code(&b, block[1:len(block)-1])
		case strings.HasPrefix(first, "\t"):
			code(&b, block)
		case strings.HasPrefix(first, "|"):
			table(&b, block)
		case strings.HasPrefix(first, "- "):
			for item := range strings.SplitSeq(strings.Join(block, "\n")[2:], "\n- ") {
				b.WriteString(".IP \\(bu 2\n" + fill(item))
			}
		default:
			b.WriteString(fill(strings.Join(block, " ")))
		}
	}
	return b.String()
}

// blocks splits text into lines, at the blank ones outside fences.
func blocks(text string) (all [][]string) {
	var block []string
	fenced := false
	for line := range strings.SplitSeq(text+"\n", "\n") {
		if strings.HasPrefix(line, "```") {
			fenced = !fenced
		}
		if line != "" || fenced {
			block = append(block, line)
		} else if block != nil {
			all, block = append(all, block), nil
		}
	}
	return all
}

func code(b *strings.Builder, lines []string) {
	b.WriteString(".RS 4\n.nf\n")
	for _, line := range lines {
		b.WriteString(`\&` + Escape(strings.TrimPrefix(line, "\t")) + "\n")
	}
	b.WriteString(".fi\n.RE\n")
}

// table gives the last column what width is left, and lets its cells wrap.
func table(b *strings.Builder, rows []string) {
	columns := strings.Count(rows[1], "|") - 1
	fmt.Fprintf(b, ".TS\n%slbx\n%slx.\n", strings.Repeat("lb ", columns-1), strings.Repeat("l ", columns-1))
	for i, row := range rows {
		if i == 1 {
			b.WriteString("_\n")
			continue
		}
		cells := strings.Split(strings.Trim(row, "| "), " | ")
		for _, cell := range cells[:len(cells)-1] {
			b.WriteString(strings.ReplaceAll(strings.TrimSpace(fill(cell)), "\n", " ") + "\t")
		}
		b.WriteString("T{\n" + fill(cells[len(cells)-1]) + "T}\n")
	}
	b.WriteString(".TE\n")
}

// fill returns a paragraph as short lines.
func fill(text string) string {
	text = regexp.MustCompile(`\[([^]]+)\]\([^)]+\)`).ReplaceAllString(text, "$1")
	text = Escape(strings.NewReplacer("**", "`", `\|`, "|").Replace(text))
	text = regexp.MustCompile("`([^`]*)`").ReplaceAllString(text, `\fB$1\fR`)
	var b strings.Builder
	line := ""
	for word := range strings.FieldsSeq(text) {
		if line != "" && len(line)+len(word) > 76 {
			b.WriteString(line + "\n")
			line = ""
		}
		switch {
		case line != "":
			line += " "
		case word[0] == '.':
			line = `\&`
		}
		line += word
	}
	return b.String() + line + "\n"
}

// Escape returns text as roff, so that what is copied from the page works in a shell.
func Escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		switch i := strings.IndexRune(`\-'~^`, r); {
		case i >= 0:
			b.WriteString([]string{`\e`, `\-`, `\(aq`, `\(ti`, `\(ha`}[i])
		case r > 0x7f:
			fmt.Fprintf(&b, `\[u%04X]`, r)
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}
