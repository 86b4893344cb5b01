package document

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/margin"
	"github.com/espresso-psi/espresso/internal/read/pdfengine"
)

// DefaultPDFTimeout is enough for many thousands of pages.
const DefaultPDFTimeout = 2 * time.Minute

const (
	// The memory in which the engine unpacks one document.
	defaultPDFMemory, leastPDFMemory, mostPDFMemory = 256 << 20, 64 << 20, 4 << 30

	ocrHint = "give it text by OCR: add --convert 'ocrmypdf --force-ocr {} -'"
)

func fromPDF(w io.Writer, f *container.File, o Options) error {
	file, err := f.Whole()
	if err != nil {
		return err
	}
	if cutOff(file) {
		return fault.WithHint(fault.Damagedf("the PDF is cut off"), "copy or download the file again")
	}
	pdf, err := pdfengine.Read(file, pdfengine.Options{
		Memory:  min(max(cmp.Or(f.Limits.Unpacked, defaultPDFMemory), leastPDFMemory), mostPDFMemory),
		Time:    cmp.Or(o.PDFTimeout, DefaultPDFTimeout),
		Numbers: o.MarginNumbers,
	})
	if err != nil {
		return err
	}
	var readable, unreadable int
	var size int64
	text := flow{out: w}
	for i, page := range pdf.Pages {
		mended := mend(page)
		for _, r := range mended {
			if unicode.IsLetter(r) || unicode.IsNumber(r) {
				readable++
			} else if !unicode.IsSpace(r) && (r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Co)) {
				unreadable++
			}
		}
		text.writeAt([]byte(strings.TrimSpace(mended)), Mark{Page: i + 1}, o.Mark)
		text.lineBreak()
		size += int64(len(mended))
		if err := cmp.Or(text.err, f.CheckUnpacked(size)); err != nil {
			return err
		}
	}
	pages, scanned := len(pdf.Pages), pdf.Scanned
	switch {
	case 2*unreadable > readable:
		return needsOCR("the PDF has no readable text: its fonts do not say which letters they show")
	case readable == 0:
		return needsOCR("the PDF has no text: it may be a scan")
	case scanned == pages && pages > 1 && sameLetters(pdf.Pages):
		return needsOCR("the PDF has no text but the same stamp on every page: it may be a scan")
	case 10*unreadable > readable:
		o.Warn("some of its fonts do not say which letters they show, and their text is left out")
	case 4*scanned > pages:
		o.Warn(fmt.Sprintf("%d of its %d pages are pictures with little or no text: if they are scans, it needs OCR",
			scanned, pages))
	}
	if pdf.Doubtful {
		o.Warn("numbers in its margin are kept as text, but may be line numbers: " +
			"add " + setting.DropNumbers.String() + " to leave them out, or " + setting.KeepNumbers.String() + " if they belong")
	}
	return text.close()
}

func sameLetters(pages []string) bool {
	letters := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), "")
	}
	return !slices.ContainsFunc(pages, func(page string) bool { return letters(page) != letters(pages[0]) })
}

func needsOCR(why string) error { return fault.Unsupported(fault.WithHint(errors.New(why), ocrHint)) }

// cutOff reports whether a PDF lacks its end. The engine would read as much as is there.
func cutOff(file *io.SectionReader) bool {
	tail := make([]byte, min(file.Size(), 1<<20))
	if _, err := file.ReadAt(tail, file.Size()-int64(len(tail))); err != nil && !errors.Is(err, io.EOF) {
		return true
	}
	end := max(bytes.LastIndex(tail, []byte("%%EOF")), bytes.LastIndex(tail, []byte("trailer")))
	return end < 0 || bytes.Contains(tail[end:], []byte(" obj"))
}

// accents pairs each accent that stands alone with its combining form.
const accents = "¨\u0308´\u0301`\u0300ˆ\u0302˜\u0303ˇ\u030c˘\u0306˚\u030a¸\u0327˙\u0307¯\u0304˝\u030b"

// mend drops the marks that the engine leaves for a hyphen at the end of a line,
// and joins to its letter an accent that TeX has set on its own, before it.
func mend(text string) string {
	var out strings.Builder
	var last rune
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		text = text[size:]
		switch {
		case r == margin.Hyphen, r == '\ufffe':
			if len(strings.TrimSpace(text)) == 0 { // at the foot of a page
				return out.String() + "-"
			}
			continue
		case (r == '`' && unicode.IsLetter(last) || 0xa8 <= r && r <= 0x2dd) && strings.ContainsRune(accents, r):
			if letter, n := accented(r, text); n > 0 {
				r, text = letter, text[n:]
			}
		}
		out.WriteRune(r)
		last = r
	}
	return out.String()
}

// accented returns the first letter of text with the accent on it, and the size of
// that letter, or 0 if the two make no character.
func accented(accent rune, text string) (rune, int) {
	base, size := utf8.DecodeRuneInString(text)
	if base == 'ı' {
		base = 'i'
	}
	// Before a consonant these two are more often someone's apostrophe.
	if (accent == '´' || accent == '`') && !strings.ContainsRune("aeiouyAEIOUY", base) {
		return 0, 0
	}
	_, rest, _ := strings.Cut(accents, string(accent))
	mark, _ := utf8.DecodeRuneInString(rest)
	if composed := []rune(norm.NFC.String(string(base) + string(mark))); len(composed) == 1 {
		return composed[0], size
	}
	return 0, 0
}
