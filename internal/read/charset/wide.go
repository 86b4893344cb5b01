package charset

import (
	"bytes"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/espresso-psi/espresso/internal/read/fold"
)

// A wide is UTF-16 or UTF-32. The library's decoders turn a broken code unit into
// U+FFFD, which sound text may hold too; this one writes brokenWide.
type wide struct {
	transform.NopResetter
	size int
	big  bool
}

// brokenWide is a byte that no UTF-8 holds.
const brokenWide = "\xff"

var (
	utf16LE = Encoding{"utf-16le", wide{size: 2}}
	utf16BE = Encoding{"utf-16be", wide{size: 2, big: true}}
	utf32LE = Encoding{"utf-32le", wide{size: 4}}
	utf32BE = Encoding{"utf-32be", wide{size: 4, big: true}}

	utf16Either = Encoding{"utf-16", utf16LE.codec}
	utf32Either = Encoding{"utf-32", utf32LE.codec}
)

func (e Encoding) wide() bool {
	_, ok := e.codec.(wide)
	return ok
}

func (w wide) NewDecoder() *encoding.Decoder { return &encoding.Decoder{Transformer: w} }

func (w wide) unit(b []byte) (r rune) {
	for i := range w.size {
		if !w.big {
			i = w.size - 1 - i
		}
		r = r<<8 | rune(b[i])
	}
	return r
}

// decode returns the first code point of b, or -1 if it is broken. The size is 0
// if b ends within it.
func (w wide) decode(b []byte) (r rune, size int) {
	if len(b) < w.size {
		return -1, 0
	}
	r = w.unit(b)
	if w.size == 2 && 0xd800 <= r && r < 0xdc00 {
		if len(b) < 4 {
			return -1, 0
		}
		if pair := utf16.DecodeRune(r, w.unit(b[2:])); pair != utf8.RuneError {
			return pair, 4
		}
	}
	if !utf8.ValidRune(r) {
		r = -1
	}
	return r, w.size
}

func (w wide) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if len(dst)-written < utf8.UTFMax {
			return written, read, transform.ErrShortDst
		}
		r, size := w.decode(src[read:])
		switch {
		case size == 0 && !atEOF:
			return written, read, transform.ErrShortSrc
		case size == 0:
			size = len(src) - read
			fallthrough
		case r < 0:
			written += copy(dst[written:], brokenWide)
		default:
			written += utf8.EncodeRune(dst[written:], r)
		}
		read += size
	}
	return written, read, nil
}

// byMark returns the encoding that a byte-order mark names, if there is one.
func byMark(head []byte) Encoding {
	if bytes.HasPrefix(head, []byte(byteOrder)) {
		return utf8Encoding
	}
	for _, e := range []Encoding{utf32LE, utf32BE, utf16LE, utf16BE} {
		if r, _ := e.codec.(wide).decode(head); r == 0xfeff {
			return e
		}
	}
	return Encoding{}
}

// ordered gives a byte order to UTF-16 or UTF-32 that was named without one.
func (e Encoding) ordered(head []byte) Encoding {
	switch e {
	case utf16Either:
		e, _ = likeliestWide(head, utf16LE, utf16BE)
	case utf32Either:
		e, _ = likeliestWide(head, utf32LE, utf32BE)
	}
	return e
}

// unmarked recognises the encodings in which ASCII bytes do not stand for
// themselves, where no byte-order mark names them.
func unmarked(head []byte) Encoding {
	sevenBit := !bytes.ContainsFunc(head, func(r rune) bool { return r >= utf8.RuneSelf })
	odd := controls(head)
	switch {
	case sevenBit && odd == 0 && (bytes.Contains(head, []byte("\x1b$B")) || bytes.Contains(head, []byte("\x1b$@"))):
		e, _ := Lookup("iso-2022-jp")
		return e
	case odd == 0 && utf8.Valid(wholeRunes(head)), len(head)%2 == 1 && odd*4 < len(head):
		return Encoding{}
	}
	e, bits := likeliestWide(head, utf32LE, utf32BE, utf16LE, utf16BE)
	if bits > maxWideBits*len(head)/e.codec.(wide).size {
		return Encoding{}
	}
	// Chinese with no space or line end has no zero byte to give it away.
	if odd*25 <= len(head) && rank(head, false)[0].total() < float64(wideCost(head, e.codec.(wide), true))+sureMargin {
		return Encoding{}
	}
	return e
}

// maxWideBits is the most that a character of real text costs, on average.
const maxWideBits = 14

func likeliestWide(head []byte, among ...Encoding) (best Encoding, least int) {
	for i, e := range among {
		if bits := wideCost(head, e.codec.(wide), false); i == 0 || bits < least {
			best, least = e, bits
		}
	}
	return best, least
}

// wideCost is roughly the bits that it takes to write text, if it is in w. Real
// text keeps to one alphabet or to the common ideographs.
//
// Blank lines, a rule of dashes or a run of zeros pair up into such letters too. So
// against a byte-wide reading, a unit that is also plain ASCII costs what it does there.
func wideCost(text []byte, w wide, againstNarrow bool) (bits int) {
	var block rune
	for bits <= 8*headSize {
		r, size := w.decode(text)
		if size == 0 {
			break
		}
		unit, cost := text[:size], 16
		text = text[size:]
		switch {
		case ' ' <= r && r < 0x7f, '\t' <= r && r <= '\r':
			cost = 5
		case !unicode.IsGraphic(r) && !unicode.Is(unicode.Cf, r):
			cost = 100
		case 0x3000 <= r && r < 0x3100, 0xff00 <= r && r < 0xff60, 0x2010 <= r && r < 0x2030:
			cost = 8
		case unicode.In(r, unicode.Han, unicode.Hangul):
			cost = int(min(simplified.cost(r), traditional.cost(r), kanji.cost(r), hangul.cost(r)))
		case r>>8 == block:
			cost = 7
		default:
			block = r >> 8
		}
		if againstNarrow && controls(unit) == 0 && fold.ASCIIPrefix(unit) == size {
			cost = max(cost, asciiBits*size)
		}
		bits += cost
	}
	return bits
}
