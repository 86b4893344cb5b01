package charset_test

import (
	"io"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

func read(data, name string) (text, warning string, err error) {
	o := charset.Options{Warn: func(w string) { warning += w }}
	if name != "" {
		if o.Encoding, err = charset.Lookup(name); err != nil {
			return "", "", err
		}
	}
	r, err := charset.NewReader(iotest.HalfReader(strings.NewReader(data)), o)
	if err != nil {
		return "", warning, err
	}
	all, err := io.ReadAll(r)
	return string(all), warning, err
}

const (
	french  = "Le garçon a préféré goûter la crème brûlée à l’hôtel, près de la forêt où il était né."
	russian = "Сегодня утром мы долго гуляли по городу и пили чай."
	polish  = "Właśnie kupiłem świeże jabłka, więc mogę zrobić ciasto na środę."
	nihongo = "今日は天気がいいので、友達と公園へ行きました。"
)

var samples = []struct {
	legacy encoding.Encoding
	text   string
}{
	{charmap.Windows1252, french},
	{charmap.Macintosh, french},
	{charmap.CodePage850, "Die Straße führt über die schöne Brücke, während Bäume grün blühen."},
	{charmap.Windows1250, polish},
	{charmap.ISO8859_2, polish},
	{charmap.Windows1250, "Příliš mnoho lidí věří, že zítra může být ještě lepší počasí."},
	{charmap.Windows1251, russian},
	{charmap.KOI8R, russian},
	{simplifiedchinese.GBK, "René Müller, 王小明, 今天在北京"},
	{japanese.ShiftJIS, russian + nihongo},
	{charmap.CodePage855, russian},
	{charmap.MacintoshCyrillic, "Моя Москва. Наша Земля. Вся Россия."},
	{charmap.Windows1253, "Σήμερα το πρωί περπατήσαμε μέχρι τη θάλασσα."},
	{charmap.Windows1254, "Bugün İstanbul'da yağmur yağdığı için dışarı çıkmadık, çalıştık."},
	{charmap.Windows1255, "היום בבוקר הלכנו עם הילדים לים ואכלנו גלידה."},
	{charmap.Windows1256, "ذهبنا اليوم إلى السوق واشترينا الخبز والفاكهة."},
	{charmap.Windows1257, "Šiandien ryte mes ėjome į mišką, kur radome daug grybų ir gėlių."},
	{charmap.Windows1258, "Hôm nay tôi đi ho\u0323c vơ\u0301i như\u0303ng ngươ\u0300i ba\u0323n cu\u0309a mi\u0300nh."},
	{charmap.Windows874, "วันนี้อากาศดีมากเราจึงไปเดินเล่นที่สวน"},
	{japanese.ShiftJIS, nihongo},
	{japanese.EUCJP, nihongo},
	{japanese.ISO2022JP, nihongo},
	{simplifiedchinese.GBK, "今天天气很好，我们一起去公园散步。"},
	{traditionalchinese.Big5, "今天天氣很好，我們一起去公園散步。"},
	{korean.EUCKR, "오늘은 날씨가 좋아서 친구와 공원에 갔습니다."},
	{simplifiedchinese.GB18030, strings.Repeat("आज मौसम बहुत अच्छा है इसलिए हम बाहर गए। ", 2)},
	{unicode.UTF8, "plain ASCII\r\n12345\r\n"},
	{unicode.UTF8, "smile 😀 and \ufffd as well"},
}

var unicodes = []encoding.Encoding{
	unicode.UTF8, unicode.UTF8BOM,
	unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
}

func TestDetection(t *testing.T) {
	for _, s := range samples {
		for _, e := range append(unicodes, s.legacy) {
			for _, text := range []string{s.text, strings.Repeat(s.text, 1000)} {
				if got, warning, err := read(fixture.Encode(e, text), ""); got != text || warning != "" || err != nil {
					t.Errorf("%v: got %.40q for %d bytes of %.20q; %s %v", e, got, len(text), text, warning, err)
				}
			}
		}
	}
}

var ascii = strings.Repeat("a line of plain text\n", 100_000)

func TestLateBytes(t *testing.T) {
	for _, e := range []encoding.Encoding{charmap.Windows1251, unicode.UTF8} {
		for _, before := range []string{ascii, strings.ReplaceAll(ascii, "\n", " ")} {
			if got, _, err := read(before+fixture.Encode(e, russian), ""); got != before+russian {
				t.Errorf("%v: ends %q, %v", e, got[max(len(got)-40, 0):], err)
			}
		}
	}
}

func TestDoubt(t *testing.T) {
	for _, c := range []struct{ data, name, end, warning string }{
		{"Pe\xf1a", "", "Peña", "unsure"},
		{"Pe\xf1a", "cp1250", "Peńa", ""},
		{"Pe\xf1a", "bytes", "Pe\xf1a", ""},
		{"\x00h\x00i", "UTF-16", "hi", ""},
		{"M\xfcller K\xf6ln Stra\xdfe", "", "Straße", ""},
		// Several code pages agree on the start, and differ on a byte far beyond it.
		{"M\xfcller K\xf6ln Stra\xdfe\n" + ascii + "\xe8", "", "è", "may be windows-1250"},
		{`<meta http-equiv="Content-Type" content="text/html; charset=windows-1250">Pe` + "\xf1a", "", "Peńa", ""},
		{`<?xml version="1.0" encoding="ISO-8859-2"?><a>Pe` + "\xf1a", "", "Peńa", ""},
		{"<meta charset=windows-1251>" + french, "", french, ""},
		{"<meta charset=iso-8859-1>" +
			fixture.Encode(charmap.Windows1251, russian+" Потом вернулись домой."), "", "домой.", "says that it is"},
	} {
		got, warning, err := read(c.data, c.name)
		if err != nil || !strings.HasSuffix(got,
			c.end) || !strings.Contains(warning, c.warning) || (warning == "") != (c.warning == "") {
			t.Errorf("%.50q: ends %q; %q, %v", c.data, got[max(len(got)-20, 0):], warning, err)
		}
	}
}

func TestEnglishFromWordIsSilent(t *testing.T) {
	for _, text := range []string{
		"The ferry’s late.", "Don’t", "pilot’s log’s crew’s ship’s", "“Quoted”", "1990–95", "£5", "Acme™", "one — two…",
		"It was a naïve plan, and the café is shut.", "The señor has a dæmon at Chêne.",
		"We have said that it is so.\n" + ascii + "Zoë",
	} {
		if got, warning, err := read(fixture.Encode(charmap.Windows1252, text), ""); got != text || warning != "" {
			t.Errorf("%.40q: got %.40q; %s %v", text, got, warning, err)
		}
	}
	const mac = "The ferry’s engine failed, and the pilot’s log says “twice”. It’s late."
	if got, warning, err := read(fixture.Encode(charmap.Macintosh, mac), ""); got != mac {
		t.Errorf("got %q; %s %v", got, warning, err)
	}
}

// However many names come first that two code pages read alike, the last are read right or doubted.
func TestFewTellingWords(t *testing.T) {
	for _, c := range [][2]string{
		{"Géza Tóth",
			"Kőrösi Ernő"}, {"Jörg Müller", "Łukasz Wałęsa"}, {"Jörg Müller", "Jiří Dvořák"}, {"José García", "Győző"},
	} {
		for _, n := range []int{5, 700, 90_000} {
			var text strings.Builder
			for i := range n {
				text.WriteString(c[0] + strconv.FormatInt(int64(i), 36) + "\n")
			}
			got, warning, err := read(fixture.Encode(charmap.Windows1250, text.String()+c[1]), "")
			if err != nil || !strings.HasSuffix(got, c[1]) && warning == "" {
				t.Errorf("%q after %d lines: ends %q, %v", c[1], n, got[max(len(got)-20, 0):], err)
			}
		}
	}
}

func TestPaddingIsNotUTF16(t *testing.T) {
	for _, pad := range []string{"\n", "\r\n", " ", "-", "0", "\t", ",,\n"} {
		for _, n := range []int{60, 61, 500, 501} {
			text := "Zoë Marlin\nRené Dupré\n" + strings.Repeat(pad, n)
			if got, _, err := read(fixture.Encode(charmap.Windows1252, text), ""); got != text {
				t.Errorf("%d of %q: got %.20q, %v", n, pad, got, err)
			}
		}
	}
}

// The bytes are as Python's codecs write them.
func TestCodePagesThatTheLibraryLacks(t *testing.T) {
	for _, c := range []struct{ name, text, data string }{
		{"mac_latin2", "Właśnie kupiłem świeże jabłka, więc mogę zrobić ciasto.",
			"W\xb8a\xe6nie kupi\xb8em \xe6wie\xfde jab\xb8ka, wi\xabc mog\xab zrobi\x8d ciasto."},
		{"mac-greek", "Σήμερα είδαμε τη θάλασσα.",
			"\xaa\xdc\xed\xe5\xf2\xe1 \xe5\xdd\xe4\xe1\xed\xe5 \xf4\xe8 \xf5\xc0\xec\xe1\xf3\xf3\xe1."},
		{"cp737", "Σήμερα είδαμε τη θάλασσα.",
			"\x91\xe3\xa3\x9c\xa8\x98 \x9c\xe5\x9b\x98\xa3\x9c \xab\x9e \x9f\xe1\xa2\x98\xa9\xa9\x98."},
		{"cp857", "Bugün yağmur yağdığı için dışarı çıkmadık.",
			"Bug\x81n ya\xa7mur ya\xa7d\x8d\xa7\x8d i\x87in d\x8d\x9far\x8d \x87\x8dkmad\x8dk."},
		{"MacTurkish", "Bugün yağmur yağdığı için dışarı çıkmadık.",
			"Bug\x9fn ya\xdbmur ya\xdbd\xdd\xdb\xdd i\x8din d\xdd\xdfar\xdd \x8d\xddkmad\xddk."},
	} {
		for _, name := range []string{c.name, ""} {
			if got, _, err := read(c.data, name); got != c.text {
				t.Errorf("%s as %q: got %q, %v", c.name, name, got, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ data, name, want string }{
		{french + "\n" + ascii + "caf\xe9", "", "line 100002 is not"},
		{"Jos\xc3\xa9\nM\xfcller\nK\xf6ln\nStra\xdfe\n", "", "mixes encodings"},
		{russian[:len(russian)-2], "", "cut off"},
		{ascii + "\x00", "", "line 100001 holds a NUL"},
		{"\xff\xfeh\x00i\x00!", "", "not valid"},
		{"\xff\xfeh\x00\x00\xd8i\x00", "", "not valid"},
		{"a\rb\rcaf\xe9", "utf8", "line 3 is not valid utf-8"},
		{"text", "klingon", "no such encoding"},
	} {
		if _, _, err := read(c.data, c.name); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30q: got %v, want %q", c.data, err, c.want)
		}
	}
}

func TestNoiseIsNotText(t *testing.T) {
	noise := rand.NewChaCha8([32]byte{})
	for size := 64; size < 300; size++ {
		data := make([]byte, size)
		_, _ = noise.Read(data)
		if _, warning, err := read(string(data), ""); err == nil && warning == "" {
			t.Errorf("%q passed for text", data)
		}
	}
}

func FuzzReader(f *testing.F) {
	for i, s := range samples {
		f.Add(fixture.Encode(s.legacy, s.text))
		f.Add(fixture.Encode(unicodes[i%len(unicodes)], s.text))
	}
	f.Add("<meta charset='koi8-r'>\xc1")
	f.Fuzz(func(t *testing.T, data string) {
		text, _, err := read(data, "")
		if !utf8.ValidString(text) || strings.Contains(text, "\x00") {
			t.Errorf("%q is not text", text)
		}
		printable := !strings.ContainsFunc(data, func(r rune) bool { return r < ' ' && r != '\n' || r == 0xfeff })
		if utf8.ValidString(data) && printable && (text != data || err != nil) {
			t.Errorf("UTF-8 came out as %q, %v", text, err)
		}
	})
}
