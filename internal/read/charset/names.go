package charset

import (
	"bytes"
	"errors"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
)

// An Encoding is a way to write text as bytes. The zero value is none in
// particular. Encodings compare with ==.
type Encoding struct {
	name  string
	codec codec
}

type codec interface{ NewDecoder() *encoding.Decoder }

var (
	utf8Encoding = Encoding{name: "utf-8"}
	raw          = Encoding{name: "bytes"}
)

func (e Encoding) String() string { return e.name }

func (e Encoding) singleByte() bool {
	_, ok := e.codec.(codePage)
	return ok
}

// Lookup finds an encoding by any of the names that browsers, iconv and Python use.
func Lookup(name string) (Encoding, error) {
	name = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(name)), "_", "-")
	plain := strings.ReplaceAll(name, "-", "")
	alias := map[string]string{
		"utf8sig": "utf-8", "cp932": "sjis", "shiftjis": "sjis", "cp936": "gbk", "cp949": "euc-kr", "uhc": "euc-kr",
		"euckr": "euc-kr", "eucjp": "euc-jp", "cp950": "big5", "cp874": "tis-620", "macroman": "mac", "latin9": "l9",
		"maccyrillic": "x-mac-cyrillic", "maclatin2": "mac-centraleurope", "xmacce": "mac-centraleurope",
	}
	for _, e := range []Encoding{
		utf8Encoding, raw, utf16Either, utf32Either, utf16LE, utf16BE, utf32LE, utf32BE,
		{"cp437", charmap.CodePage437}, {"cp850", charmap.CodePage850}, {"cp852", charmap.CodePage852},
		{"cp855", charmap.CodePage855}, {"cp737", dosGreek}, {"cp857", dosTurkish},
		{"mac-centraleurope", macCentral}, {"mac-greek", macGreek}, {"mac-turkish", macTurkish},
	} {
		short := strings.ReplaceAll(e.name, "-", "")
		if plain == short || strings.Replace(plain, "ibm", "cp", 1) == short || alias[plain] == e.name {
			return e, nil
		}
	}
	for _, label := range []string{alias[plain], name, plain} {
		// The index gives one decoder of nothing for encodings that browsers ban.
		if c, err := htmlindex.Get(label); err == nil && c != encoding.Replacement {
			switch canonical, _ := htmlindex.Name(c); canonical {
			case "utf-8", "utf-16le", "utf-16be":
				return Lookup(canonical)
			case "gbk": // whose decoder here lacks the four-byte forms of its superset
				c, err = htmlindex.Get("gb18030")
				return Encoding{canonical, c}, err
			default:
				return Encoding{canonical, c}, nil
			}
		}
	}
	return Encoding{}, errors.New("no such encoding; the usual ones are " +
		"utf-8, utf-16, windows-1250 to windows-1258, shift_jis, gbk, big5 and euc-kr")
}

// IsBytes reports whether e is "bytes", which leaves the input undecoded.
func (e Encoding) IsBytes() bool { return e == raw }

// declaration returns the legacy encoding that HTML or XML says it has, if any.
func declaration(head []byte) Encoding {
	if !bytes.HasPrefix(bytes.TrimSpace(head), []byte("<")) {
		return Encoding{}
	}
	for tag := range strings.SplitSeq(strings.ToLower(string(head)), "<") {
		tag, _, _ = strings.Cut(tag, ">")
		key := "charset"
		if strings.HasPrefix(tag, "?xml") {
			key = "encoding"
		} else if !strings.HasPrefix(tag, "meta") {
			continue
		}
		_, value, _ := strings.Cut(tag, key)
		parts := func(r rune) bool { return r <= ' ' || strings.ContainsRune(`="';/?`, r) }
		for label := range strings.FieldsFuncSeq(value, parts) {
			if e, err := Lookup(label); err == nil && e.codec != nil && !e.wide() {
				return e
			}
			break
		}
	}
	return Encoding{}
}
