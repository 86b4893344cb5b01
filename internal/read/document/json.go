package document

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strconv"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/setting"
)

// fromJSON reads JSON, or JSON Lines, without its escapes. Where it mostly holds prose, the
// keys and numbers are only packaging, as tags are. In other JSON they are the content.
func fromJSON(w io.Writer, text *bufio.Reader, head []byte, warn func(string)) error {
	var prose proseMeter
	trial := jsonText{in: bufio.NewReader(bytes.NewReader(head)), out: bufio.NewWriter(&prose), valuesOnly: true, edge: 0}
	if err := trial.copy(); err != nil {
		return err
	}
	_, _ = prose.Write([]byte{trial.edge})
	j := jsonText{in: text, out: bufio.NewWriter(w), edge: '"'}
	if 3*prose.size > 2*trial.size {
		j.valuesOnly, j.edge = true, LineEnd
		warn("it is JSON that mostly holds prose, so only its strings are read, without their keys; " +
			setting.Plain.String() + " reads it all")
	}
	return j.copy()
}

// A proseMeter counts the bytes in strings of several words. A NUL follows each string.
type proseMeter struct {
	size, run, spaces, wide int
	last                    byte
}

func (m *proseMeter) Write(p []byte) (int, error) {
	const leastSpaces, leastWide = 5, 45 // the second for scripts with no spaces, in bytes
	for _, c := range p {
		switch m.run++; {
		case c == 0:
			if m.spaces >= leastSpaces || m.wide >= leastWide {
				m.size += m.run
			}
			m.run, m.spaces, m.wide = 0, 0, 0
		case c <= ' ' && m.last > ' ':
			m.spaces++
		case c >= utf8.RuneSelf:
			m.wide++
		}
		m.last = c
	}
	return len(p), nil
}

// A jsonText copies JSON as text, line for line. It streams through strings of any length, and
// loses no word of a file that turns out not to be JSON throughout.
type jsonText struct {
	in         *bufio.Reader
	out        *bufio.Writer
	valuesOnly bool
	edge       byte // is written at either end of a string

	size     int    // bytes of text, with no escapes or indents
	objects  []bool // for each open bracket, whether it is a brace
	deeper   int    // open brackets beyond those
	afterKey bool
	bare     []byte // a number or a word outside any string
}

func (j *jsonText) copy() error {
	for {
		c, err := j.in.ReadByte()
		if err == nil {
			err = j.take(c)
		}
		if errors.Is(err, io.EOF) {
			j.endBare()
			return j.out.Flush()
		}
		if err != nil {
			return err
		}
	}
}

func (j *jsonText) take(c byte) error {
	const deepest, longestBare = 1 << 16, 1 << 10
	if c > ' ' {
		j.size++
	}
	switch c {
	case '{', '[':
		if j.afterKey = false; len(j.objects) < deepest {
			j.objects = append(j.objects, c == '{')
		} else {
			j.deeper++
		}
	case '}', ']':
		if j.deeper > 0 {
			j.deeper--
		} else {
			j.objects = j.objects[:max(len(j.objects)-1, 0)]
		}
	case ':', ',':
		j.afterKey = c == ':'
	case '"', ' ', '\t', '\r', '\n':
	default:
		if j.bare = append(j.bare, c); len(j.bare) == longestBare {
			j.endBare()
		}
		return nil
	}
	j.endBare()
	if c == '"' {
		isKey := !j.afterKey && j.deeper == 0 && len(j.objects) > 0 && j.objects[len(j.objects)-1]
		return j.copyString(!isKey || !j.valuesOnly)
	}
	if j.valuesOnly && c != '\n' {
		c = ' '
	}
	return j.out.WriteByte(c)
}

func (j *jsonText) endBare() {
	if word := string(j.bare); !j.valuesOnly || word != "" && !isLiteral(word) {
		_, _ = j.out.WriteString(word) // the writer keeps its error
	}
	j.bare = j.bare[:0]
}

func isLiteral(word string) bool {
	_, err := strconv.ParseFloat(word, 64)
	return err == nil || word == "true" || word == "false" || word == "null"
}

// copyString reads to the end of a string, or of the line if that comes first.
func (j *jsonText) copyString(keep bool) error {
	_ = j.out.WriteByte(j.edge) // the writer keeps its error
	for {
		r, size, err := j.in.ReadRune()
		switch {
		case err != nil:
			return err
		case r == '"':
			return j.out.WriteByte(j.edge)
		case r == '\n':
			j.objects, j.deeper = j.objects[:0], 0
			return j.out.WriteByte('\n')
		case r == '\\':
			r = j.unescape()
			size = utf8.RuneLen(r)
		}
		if j.size += size; keep {
			if _, err := j.out.WriteRune(r); err != nil {
				return err
			}
		}
	}
}

// unescape reads what follows a backslash. A line end becomes a LineEnd, so that
// lines are still counted as in the file.
func (j *jsonText) unescape() rune {
	next, _ := j.in.Peek(1)
	if len(next) == 0 {
		return '\\'
	}
	if at := bytes.IndexByte([]byte(`nrtbf"\/`), next[0]); at >= 0 {
		_, _ = j.in.Discard(1)
		return rune("\v\v\t  \"\\/"[at])
	}
	r, ok := j.peekUnit("u")
	if !ok {
		return '\\'
	}
	_, _ = j.in.Discard(len("u0000"))
	if low, ok := j.peekUnit(`\u`); ok && utf16.DecodeRune(r, low) != unicode.ReplacementChar {
		_, _ = j.in.Discard(len(`\u0000`))
		return utf16.DecodeRune(r, low)
	}
	switch {
	case r == '\x1b':
		rest, _ := j.in.Peek(longestColour)
		_, _ = j.in.Discard(max(colourCode(append([]byte{'\x1b'}, rest...))-1, 0))
		return '\u200b' // which parts no word
	case r == '\n', r == '\r':
		return LineEnd
	case r < ' ', utf16.IsSurrogate(r):
		return ' '
	}
	return r
}

func (j *jsonText) peekUnit(prefix string) (rune, bool) {
	next, _ := j.in.Peek(len(prefix) + 4)
	digits, ok := bytes.CutPrefix(next, []byte(prefix))
	if !ok || len(digits) < 4 {
		return 0, false
	}
	unit, err := strconv.ParseUint(string(digits), 16, 16)
	return rune(unit), err == nil
}
