// Package safetext makes text from users and peers harmless to print.
package safetext

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Hidden reports whether r moves the cursor, ends a line or reorders the text
// around it, rather than showing as itself.
func Hidden(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) || r == 0xfffe || r == 0xffff
}

// Line returns s as one line of valid UTF-8, with hidden characters and stray
// bytes written as backslash escapes.
func Line(s string) string { return escape(s, Hidden) }

// UTF8 returns s with only its stray bytes escaped, for formats that have their
// own way to carry hidden characters.
func UTF8(s string) string { return escape(s, func(rune) bool { return false }) }

func escape(s string, hidden func(rune) bool) string {
	if isPlain(s) || utf8.ValidString(s) && !strings.ContainsFunc(s, hidden) {
		return s
	}
	var b strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == utf8.RuneError && size == 1:
			fmt.Fprintf(&b, `\x%02x`, s[0])
		case hidden(r):
			b.WriteString(strings.Trim(fmt.Sprintf("%+q", r), "'"))
		default:
			b.WriteString(s[:size])
		}
		s = s[size:]
	}
	return b.String()
}

// Bytes returns s itself if it is text that shows as itself. Anything else, and
// text that could be taken for such a form, becomes b"..." with the escapes of a
// Go or Python string. So no two inputs give the same result.
func Bytes(s string) string {
	if s != "" && s == Line(s) && !strings.HasPrefix(s, `b"`) {
		return s
	}
	b := []byte(`b"`)
	for _, c := range []byte(s) {
		switch {
		case c == '"' || c == '\\':
			b = append(b, '\\', c)
		case ' ' <= c && c <= '~':
			b = append(b, c)
		default:
			b = fmt.Appendf(b, `\x%02x`, c)
		}
	}
	return string(append(b, '"'))
}

// isPlain is the quick test for the usual name: printable ASCII.
func isPlain(s string) bool {
	for i := range len(s) {
		if s[i]-' ' > '~'-' ' {
			return false
		}
	}
	return true
}

// Shorten cuts s to about most bytes, for text that may quote a peer at any length.
func Shorten(s string, most int) string {
	if len(s) <= most {
		return s
	}
	return strings.ToValidUTF8(s[:most], "") + "..."
}

// Cell is Line for text that a spreadsheet may open: an apostrophe goes before
// anything that it would take for a formula or for the start of a quoted cell.
func Cell(s string) string {
	s = Line(s)
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s, unicode.IsSpace))
	if strings.ContainsRune(`=+-@"＝＋－＠`, first) {
		return "'" + s
	}
	return s
}

// JSON takes one line of JSON and escapes the hidden characters that JSON lets
// stand, which changes no value.
func JSON(line string) string {
	unescaped := func(r rune) bool { return r >= 0x7f && Hidden(r) }
	if !strings.ContainsFunc(line, unescaped) {
		return line
	}
	var b strings.Builder
	for _, r := range line {
		if unescaped(r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Quote returns s as one word of a shell command, for use in hints.
func Quote(s string) string {
	plain := func(r rune) bool {
		return r > 0x7f || 'a' <= r|0x20 && r|0x20 <= 'z' || '+' <= r && r <= ':' || r == '_' || r == '@'
	}
	if s != "" && !strings.ContainsFunc(s, func(r rune) bool { return !plain(r) }) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}
