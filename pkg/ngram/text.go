package ngram

import (
	"bytes"
	"errors"
	"fmt"
	"sync/atomic"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

const (
	stretch = 4 << 10 // text is folded in pieces that stay in the processor's cache
	// maxCluster bounds a character with its marks, which is held until it ends.
	maxCluster = 1 << 20
	softHyphen = "\u00ad"
)

// A gramSet takes folded text, in pieces that end between code points.
type gramSet interface {
	add(folded []byte) error
	finish() (tally, error)
	peak() int64
}

// text folds what is written to it, and passes it on.
type text struct {
	grams           gramSet
	folder          fold.Folder
	pending, folded []byte
	// hyphenated is set from a soft hyphen at the end of a line until the word goes on.
	hyphenated bool
}

func (t *text) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		n := min(len(rest), stretch)
		t.pending, rest = append(t.pending, rest[:n]...), rest[n:]
		if len(t.pending) < stretch {
			continue
		}
		if err := t.flush(fold.StablePrefix(t.pending)); err != nil {
			return 0, err
		}
		if len(t.pending) > maxCluster {
			return 0, errors.New("it is not text: it has a megabyte of marks or invisible characters in a row")
		}
	}
	return len(p), nil
}

// flush passes on the first n pending bytes.
func (t *text) flush(n int) error {
	piece := t.pending[:n]
	if !utf8.Valid(piece) {
		return errors.New("the text is not valid UTF-8")
	}
	for len(piece) > 0 {
		if t.hyphenated {
			piece = bytes.TrimLeft(piece, " \t\r\n\v")
			t.hyphenated = len(piece) == 0
		}
		end := t.nextBreak(len(piece), n)
		t.folded = t.folder.Append(t.folded[:0], piece[:end])
		if err := t.grams.add(t.folded); err != nil {
			return err
		}
		piece = piece[end:]
	}
	t.pending = t.pending[:copy(t.pending, t.pending[n:])]
	return nil
}

// nextBreak looks at the last size of the first n pending bytes. It returns how
// many of them lead up to a line end that follows a soft hyphen, or else size.
func (t *text) nextBreak(size, n int) int {
	for at := n - size; ; {
		i := bytes.Index(t.pending[at:n], []byte(softHyphen))
		if i < 0 {
			return size
		}
		at += i + len(softHyphen)
		if at < len(t.pending) && (t.pending[at] == '\n' || t.pending[at] == '\r') {
			t.hyphenated = true
			return at - (n - size)
		}
	}
}

func (t *text) finish() (tally, error) {
	if err := t.flush(len(t.pending)); err != nil {
		return nil, err
	}
	return t.grams.finish()
}

func (t *text) peak() int64 { return t.grams.peak() }

func tooShort(have, n int, units string) error {
	if have == 0 {
		return errors.New("it has no text")
	}
	return fmt.Errorf("it is too short: a gram takes %d %s, and it has %d", n, units, have)
}

// A role is what a code point of folded text is to a gram.
type role uint32

const (
	dropped  role = iota + 1
	inWord        // a letter, mark or digit
	ownWord       // one of a script that is written without spaces
	noneSuch role = 0
)

// roles is filled as code points are met.
var roles [1 << 16]atomic.Uint32

func roleOf(r rune) role {
	if int(r) >= len(roles) {
		return findRole(r)
	}
	known := role(roles[r].Load())
	if known == noneSuch {
		known = findRole(r)
		roles[r].Store(uint32(known))
	}
	return known
}

func findRole(r rune) role {
	switch {
	// NFKC breaks up a long run of marks with an invisible one.
	case !unicode.In(r, unicode.L, unicode.M, unicode.N) || fold.Invisible(r):
		return dropped
	case r == 'ー', r == '〆', unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana,
		unicode.Bopomofo, unicode.Yi, unicode.Thai, unicode.Lao, unicode.Khmer, unicode.Myanmar, unicode.Tai_Le,
		unicode.New_Tai_Lue, unicode.Tai_Tham, unicode.Tai_Viet, unicode.Javanese, unicode.Balinese):
		return ownWord
	}
	return inWord
}

// keptASCII is 1 for the ASCII letters and digits of folded text.
var keptASCII = func() (kept [256]uint8) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyz0123456789") {
		kept[c] = 1
	}
	return kept
}()
