// Package rtf finds the text in Rich Text Format, as a DOCX may embed it.
package rtf

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// Starts reports whether head is the start of RTF.
func Starts(head []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(head, " \t\r\n\ufeff"), []byte(`{\rtf`))
}

// A group is the state within a pair of braces.
type group struct {
	unshown, hidden, deleted bool
	fonts, note              bool // it is the table of fonts; it is read after the body
	font                     int
	fallback                 int // how many characters follow each \u, for readers that lack it
}

type reader struct {
	in *bufio.Reader
	group
	outer       []group
	body, notes []byte
	pending     []byte // text in the font's code page
	skip        int    // characters of a fallback that are still to come
	high        rune   // the first half of a surrogate pair
	optional    bool   // the next word names a group that may be passed over
	codePage    int
	defaultFont int
	fontPages   map[int]int
}

const (
	maxDepth, maxFonts = 1 << 12, 1 << 16
	batch              = 32 << 10 // bytes of the body that are held
)

var errDamaged = errors.New("the RTF is damaged or cut off")

// Text writes what would print, as UTF-8: the body, and then the notes, headers and footers.
func Text(w io.Writer, in *bufio.Reader) error {
	r := reader{in: in, group: group{unshown: true, fallback: 1}, codePage: 1252, fontPages: map[int]int{}}
	for started := false; !started || len(r.outer) > 0; started = started || len(r.outer) > 0 {
		c, err := in.ReadByte()
		if err == nil {
			err = r.take(c)
		}
		if err == nil && len(r.body) > batch {
			_, err = w.Write(r.body)
			r.body = r.body[:0]
		}
		if errors.Is(err, io.EOF) {
			return errDamaged
		}
		if err != nil {
			return err
		}
	}
	_, err := w.Write(append(append(r.body, '\v'), r.notes...))
	return err
}

func (r *reader) take(c byte) error {
	switch c {
	case '\r', '\n':
		return nil
	case '\\':
		return r.control()
	case '{', '}':
		return r.brace(c == '{')
	}
	if r.addByte(c); c == ' ' && len(r.pending) > batch { // a space ends a character in every code page
		return r.flush()
	}
	return nil
}

func (r *reader) brace(opens bool) error {
	err := r.flush()
	switch r.skip, r.optional = 0, false; {
	case opens && len(r.outer) < maxDepth:
		r.unshown = r.unshown && len(r.outer) > 0
		r.outer = append(r.outer, r.group)
	case !opens && len(r.outer) > 0:
		r.group, r.outer = r.outer[len(r.outer)-1], r.outer[:len(r.outer)-1]
	default:
		return errDamaged
	}
	return err
}

func (r *reader) addByte(c byte) {
	if r.skip > 0 {
		r.skip--
	} else if !r.unshown && !r.hidden && !r.deleted {
		r.pending = append(r.pending, c)
	}
}

func (r *reader) add(text string) {
	switch {
	case r.unshown, r.hidden, r.deleted:
	case r.note:
		r.notes = append(r.notes, text...)
	default:
		r.body = append(r.body, text...)
	}
}

func (r *reader) flush() error {
	text := r.pending
	r.pending = r.pending[:0]
	if slices.ContainsFunc(text, func(c byte) bool { return c >= utf8.RuneSelf }) {
		page, known := r.fontPages[r.font]
		if !known {
			page = r.codePage
		}
		decoder, err := lookUp(page)
		if err != nil {
			return err
		}
		if text, err = decoder.NewDecoder().Bytes(text); err != nil {
			return err
		}
	}
	r.add(string(text))
	return nil
}

// charsetPages gives the code page of a font's character set.
var charsetPages = map[int]int{
	0: 1252, 77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258,
	177: 1255, 178: 1256, 186: 1257, 204: 1251, 222: 874, 238: 1250,
}

func lookUp(page int) (encoding.Encoding, error) {
	if dos, ok := map[int]encoding.Encoding{437: charmap.CodePage437, 850: charmap.CodePage850}[page]; ok {
		return dos, nil
	}
	name, ok := map[int]string{932: "shift_jis", 936: "gbk", 949: "euc-kr", 950: "big5", 10000: "macintosh", 65001: "utf-8"}[page]
	if !ok {
		name = "windows-" + strconv.Itoa(page)
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		return nil, fmt.Errorf("the RTF is in code page %d, which this tool does not know", page)
	}
	return found, nil
}

// control reads what follows a backslash.
func (r *reader) control() error {
	const longest = 32 + 12 // a word and its number
	next, err := r.in.Peek(longest)
	if len(next) == 0 {
		return err
	}
	rest := bytes.TrimLeftFunc(next, func(c rune) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' })
	word := string(next[:len(next)-len(rest)])
	if word == "" {
		return r.symbol(next)
	}
	after := bytes.TrimLeft(bytes.TrimPrefix(rest, []byte("-")), "0123456789")
	number, err := strconv.Atoi(string(rest[:len(rest)-len(after)]))
	if err != nil {
		number, after = 1, rest
	}
	_, _ = r.in.Discard(len(next) - len(bytes.TrimPrefix(after, []byte(" "))))
	if err := r.flush(); err != nil {
		return err
	}
	return r.obey(word, number)
}

func (r *reader) symbol(next []byte) error {
	c, size := next[0], 1
	switch c {
	case '\'':
		size = min(len(next), len("'00"))
		value, err := strconv.ParseUint(string(next[1:size]), 16, 8)
		if err != nil {
			return errDamaged
		}
		r.addByte(byte(value))
	case '\\', '{', '}':
		r.addByte(c)
	case '~':
		r.addByte(' ')
	case '_':
		r.addByte('-')
	case '\r', '\n':
		r.addByte('\v')
	case '*':
		r.optional = true
	}
	_, err := r.in.Discard(size)
	return err
}

var (
	unshownGroups = []string{
		"colortbl", "stylesheet", "info", "pict", "objdata", "fldinst", "listtext", "pntext", "pn", "annotation", "listtable",
		"listoverridetable", "revtbl", "filetbl", "sp", "shprslt", "nonshppict", "xe", "tc", "ftnsep", "ftnsepc",
	}
	noteGroups = []string{
		"footnote", "header", "headerl", "headerr", "headerf", "footer", "footerl", "footerr", "footerf", "shptxt",
	}
	characters = map[string]string{
		"par": "\v", "line": "\v", "cell": "\v", "nestcell": "\v", "row": "\v", "page": "\v", "sect": "\v", "column": "\v",
		"tab": " ", "emspace": " ", "enspace": " ", "qmspace": " ", "emdash": "—", "endash": "–", "bullet": "•",
		"lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”",
	}
)

func (r *reader) obey(word string, number int) error {
	optional := r.optional
	r.optional = false
	switch {
	case word == "bin":
		_, err := r.in.Discard(max(number, 0))
		return err
	case slices.Contains(noteGroups, word):
		r.note = true
		r.add("\v")
	case optional && word != "shpinst", slices.Contains(unshownGroups, word): // a shape may hold a text box
		r.unshown = true
	case word == "u":
		r.addUnit(rune(uint16(number))) // which is written signed
		r.skip = r.fallback
	case r.skip > 0:
		r.skip--
	case characters[word] != "":
		r.add(characters[word])
	default:
		r.set(word, number)
	}
	return nil
}

func (r *reader) addUnit(unit rune) {
	switch high := r.high; {
	case !utf16.IsSurrogate(unit):
		r.add(string(unit))
		r.high = 0
	case high == 0:
		r.high = unit
	default:
		r.add(string(utf16.DecodeRune(high, unit)))
		r.high = 0
	}
}

func (r *reader) set(word string, number int) {
	switch word {
	case "fonttbl":
		r.fonts, r.unshown = true, true
	case "f":
		r.font = number
	case "deff":
		r.font, r.defaultFont = number, number
	case "fcharset":
		if page, ok := charsetPages[number]; ok && r.fonts && len(r.fontPages) < maxFonts {
			r.fontPages[r.font] = page
		}
	case "ansicpg":
		r.codePage = number
	case "mac", "pc", "pca":
		r.codePage = map[string]int{"mac": 10000, "pc": 437, "pca": 850}[word]
	case "uc":
		r.fallback = number
	case "v":
		r.hidden = number != 0
	case "deleted":
		r.deleted = number != 0
	case "plain":
		r.hidden, r.deleted, r.font = false, false, r.defaultFont
	}
}
