package ngram

import (
	"bytes"
	"errors"
	"fmt"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/read/fold"
	"github.com/espresso-psi/espresso/internal/read/gram"
)

const (
	stretch = 4 << 10 // text is folded in pieces that stay in the processor's cache
	// maxCluster bounds a character with its marks, which is held until it ends.
	maxCluster = 1 << 20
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
			piece = bytes.TrimLeft(piece, gram.AfterHyphen)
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
		i := bytes.Index(t.pending[at:n], []byte(gram.SoftHyphen))
		if i < 0 {
			return size
		}
		at += i + len(gram.SoftHyphen)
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

// keptASCII is 1 for the ASCII letters and digits of folded text.
var keptASCII = func() (kept [256]uint8) {
	for _, c := range []byte("abcdefghijklmnopqrstuvwxyz0123456789") {
		kept[c] = 1
	}
	return kept
}()
