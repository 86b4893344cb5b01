package office

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"html"
	"io"
	"iter"

	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
)

// A Kind is a kind of Token.
type Kind int

// The kinds of token. An empty element gives both Open and Close.
const (
	Open Kind = iota
	Close
	Text
)

// A Token is a piece of XML. It is valid only until its visit returns.
//
// Names lose their prefixes. The few that these formats use in two namespaces
// mean the same in both, or are told apart by their place.
type Token struct {
	Kind          Kind
	Name          []byte
	Text          []byte
	Depth         int // of the element, or of the one that holds the text; the root's is 1
	prefix, attrs []byte
}

// Prefix returns the prefix that the name had.
func (t *Token) Prefix() string { return string(bytes.Trim(t.prefix, "</:")) }

// Opens reports whether t opens an element of this name.
func (t *Token) Opens(name string) bool { return t.Kind == Open && string(t.Name) == name }

// Closes reports whether t closes an element of this name.
func (t *Token) Closes(name string) bool { return t.Kind == Close && string(t.Name) == name }

// Attr returns the value of an attribute, or "".
func (t *Token) Attr(name string) string { return string(t.AttrBytes(name)) }

// AttrBytes is Attr without the copy.
func (t *Token) AttrBytes(name string) []byte {
	for key, value := range t.rawAttrs {
		if string(key) == name {
			return unescape(value)
		}
	}
	return nil
}

// Attrs yields the names and values of the attributes.
func (t *Token) Attrs() iter.Seq2[[]byte, []byte] {
	return func(yield func(name, value []byte) bool) {
		t.rawAttrs(func(name, value []byte) bool { return yield(name, unescape(value)) })
	}
}

func (t *Token) rawAttrs(yield func(name, value []byte) bool) {
	for rest := t.attrs; ; {
		key, value, _ := bytes.Cut(rest, []byte{'='})
		if value = bytes.TrimSpace(value); len(value) == 0 {
			return
		}
		value, rest, _ = bytes.Cut(value[1:], value[:1])
		if !yield(local(bytes.TrimSpace(key)), value) {
			return
		}
	}
}

func local(name []byte) []byte { return name[bytes.LastIndexByte(name, ':')+1:] }

func unescape(text []byte) []byte {
	if bytes.IndexByte(text, '&') < 0 {
		return text
	}
	return []byte(html.UnescapeString(string(text)))
}

// Returned by a visit, these are not errors.
var (
	Skip = errors.New("skip this element") //nolint:revive,staticcheck // Named as fs.SkipDir is.
	Stop = errors.New("stop the walk")     //nolint:revive,staticcheck // Named as fs.SkipAll is.
)

// Walk visits the tokens of a part in order. It keeps no tree and expands no
// entity that a file defines, so neither nesting nor a DTD costs anything.
// encoding/xml takes ten times as long, which is many seconds for a large sheet.
func (a *Archive) Walk(name string, visit func(*Token) error) error {
	part, err := a.open(name)
	if err != nil {
		return err
	}
	defer part.Close()
	text, err := charset.NewReader(part, charset.Options{})
	if err != nil {
		return damaged(name, err)
	}
	w := walker{visit: visit}
	if err := w.walk(text, a.file.Limits.Piece); err != nil {
		return damaged(name, err)
	}
	if errors.Is(w.err, Stop) {
		return nil
	}
	return w.err
}

type walker struct {
	visit    func(*Token) error
	token    Token
	depth    int
	skipping int   // the depth of the element being skipped, or 0
	err      error // from a visit
}

// walk returns what is wrong with the XML itself.
func (w *walker) walk(r io.Reader, maxPiece int64) error {
	pieces := bufio.NewScanner(r)
	pieces.Buffer(make([]byte, min(64<<10, maxPiece)), int(min(maxPiece, 1<<30)))
	pieces.Split(w.split)
	for pieces.Scan() {
	}
	switch err := pieces.Err(); {
	case w.err != nil:
		return nil //nolint:nilerr // The XML is not at fault.
	case errors.Is(err, bufio.ErrTooLong):
		return container.Exceeded("a piece of its markup is longer than", maxPiece, "max-line")
	case err != nil:
		return err
	case w.depth != 0:
		return errCutOff
	}
	return nil
}

var errCutOff = errors.New("the XML is cut off")

// split visits all the whole pieces in data, and gives the scanner no token.
func (w *walker) split(data []byte, atEOF bool) (used int, _ []byte, err error) {
	for used < len(data) && w.err == nil {
		n, err := w.piece(data[used:])
		if err != nil {
			return 0, nil, err
		}
		if n == 0 && atEOF && data[used] == '<' {
			return 0, nil, errCutOff
		}
		if n == 0 {
			break
		}
		used += n
	}
	return used, nil, w.err
}

// piece visits the text or markup that data starts with, and returns its length,
// or 0 if data ends first.
func (w *walker) piece(data []byte) (int, error) {
	switch {
	case data[0] != '<':
		n := bytes.IndexByte(data, '<')
		if n > 0 {
			w.emitText(unescape(data[:n]))
		}
		return max(n, 0), nil
	case len(data) < 2:
		return 0, nil
	case data[1] == '?':
		return through(data, "?>"), nil
	case data[1] != '!':
		return w.tag(data)
	case bytes.HasPrefix(data, []byte("<!--")):
		return through(data, "-->"), nil
	case bytes.HasPrefix(data, []byte("<![CDATA[")):
		n := through(data, "]]>")
		if n > 0 {
			w.emitText(data[len("<![CDATA[") : n-len("]]>")])
		}
		return n, nil
	}
	n := through(data, ">")
	if bytes.IndexByte(data[:n], '[') >= 0 {
		return 0, errors.New("the XML defines entities, which no office program does")
	}
	return n, nil
}

func through(data []byte, end string) int {
	if at := bytes.Index(data, []byte(end)); at >= 0 {
		return at + len(end)
	}
	return 0
}

func (w *walker) tag(data []byte) (int, error) {
	start := 1
	if data[1] == '/' {
		start++
	}
	end := start
	for ; end < len(data) && data[end] > ' ' && data[end] != '>' && data[end] != '/'; end++ {
		if data[end] == ':' {
			start = end + 1
		}
	}
	n, quote := end, byte(0)
	for ; n < len(data) && (quote != 0 || data[n] != '>'); n++ {
		if c := data[n]; c == quote {
			quote = 0
		} else if quote == 0 && (c == '"' || c == '\'') {
			quote = c
		}
	}
	switch {
	case n == len(data):
		return 0, nil
	case start == end, data[1] == '/' && w.depth == 0:
		return 0, fmt.Errorf("the XML has a stray tag, %.40q", data[:n+1])
	}
	w.token.prefix, w.token.Name, w.token.attrs = data[:start], data[start:end], data[end:n]
	if data[1] != '/' {
		w.depth++
		w.emit(Open)
	}
	if data[1] == '/' || data[n-1] == '/' {
		w.emit(Close)
		if w.skipping == w.depth {
			w.skipping = 0
		}
		w.depth--
	}
	return n + 1, nil
}

func (w *walker) emitText(text []byte) {
	w.token.Name, w.token.attrs, w.token.Text = nil, nil, text
	w.emit(Text)
}

func (w *walker) emit(kind Kind) {
	if w.skipping != 0 || w.err != nil {
		return
	}
	w.token.Kind, w.token.Depth = kind, w.depth
	if w.err = w.visit(&w.token); w.err != nil && errors.Is(w.err, Skip) {
		w.skipping, w.err = w.depth, nil
	}
}
