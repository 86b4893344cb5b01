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
	// The text that may come of a PDF of any size: some 5,000 pages.
	freePDFText = 16 << 20

	ocrHint = "give it text by OCR: add --convert 'ocrmypdf --force-ocr {} -'"
)

func fromPDF(w io.Writer, f *container.File, o Options) error {
	pdf, err := loadPDF(f, o)
	if err != nil {
		return err
	}
	p := pdfText{flow: flow{out: w}, file: f, options: o}
	form, err := formOf(pdf, o.Warn)
	if err != nil {
		return err
	}
	standsIn := (pdf.Portfolio || form != "") && isNotice(pdf.Pages) || pdf.Dynamic && form != "" && isCover(pdf.Pages)
	if !standsIn {
		if err := p.writePages(pdf.Pages); err != nil {
			return err
		}
	}
	if form != "" {
		p.writeAt([]byte(form), Mark{Page: max(p.pages, 1)}, o.Mark)
		p.endLine()
	}
	if pdf.Portfolio {
		err = p.writePortfolio(pdf.Attachments)
	} else if form == "" || p.readable > 0 {
		err = p.judge(pdf)
	}
	if err != nil {
		return err
	}
	p.warnOfTheRest(pdf, len(form))
	return p.close()
}

// A pdfCost is what the PDFs within one file have taken so far. They share its limits.
type pdfCost struct {
	time     time.Duration
	attached int64 // bytes
}

func loadPDF(f *container.File, o Options) (pdfengine.Document, error) {
	file, err := f.Whole()
	if err != nil {
		return pdfengine.Document{}, err
	}
	if cutOff(file) {
		return pdfengine.Document{}, fault.WithHint(fault.Damagedf("the PDF is cut off"), "copy or download the file again")
	}
	memory := min(max(cmp.Or(f.Limits.Unpacked, defaultPDFMemory), leastPDFMemory), mostPDFMemory)
	text := memory
	if f.Limits.Unpacked == 0 {
		text = min(max(freePDFText, container.DefaultRatio*file.Size()), memory)
	}
	pdf, err := pdfengine.Read(file, pdfengine.Options{
		Memory: memory, Text: text, Numbers: o.MarginNumbers,
		Time: cmp.Or(o.PDFTimeout, DefaultPDFTimeout), Spent: o.spent.time,
	})
	o.spent.time += pdf.Took
	for _, file := range pdf.Attachments {
		if o.spent.attached += int64(len(file.Content)); o.spent.attached > memory {
			return pdf, container.Exceeded("its portfolio unpacks to more than", memory, "max-unpacked")
		}
	}
	return pdf, err
}

// A pdfText is what has been written of a PDF.
type pdfText struct {
	flow
	file    *container.File
	options Options
	pages   int
	// Characters of the pages' own text, and bytes of their overlays.
	readable, unreadable, overlaid int
}

func (p *pdfText) writePages(pages []pdfengine.Page) error {
	spelling := spellingOf(pages)
	for i, page := range pages {
		mended := strings.TrimSpace(mend(spelling.restore(page.Text)))
		p.count(mended)
		p.pages++
		p.writeAt([]byte(mended), Mark{Page: p.pages}, p.options.Mark)
		overlay := strings.TrimSpace(mend(page.Overlay))
		switch {
		case overlay != "":
			p.overlaid += len(overlay)
			p.endLine()
			p.write([]byte(overlay))
			p.endLine()
		case i+1 < len(pages) && spelling.spans(mended, pages[i+1].Text):
			p.endLine()
		default:
			p.lineBreak()
		}
		if err := cmp.Or(p.err, p.file.CheckUnpacked(int64(p.sent+len(p.text)))); err != nil {
			return err
		}
	}
	return nil
}

func (p *pdfText) count(text string) {
	for _, r := range text {
		if unicode.IsLetter(r) || unicode.IsNumber(r) {
			p.readable++
		} else if !unicode.IsSpace(r) && (r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Co)) {
			p.unreadable++
		}
	}
}

// judge refuses pages that cannot be read, and warns if some cannot.
func (p *pdfText) judge(pdf pdfengine.Document) error {
	pages, scanned, warn := len(pdf.Pages), pdf.Scanned, p.options.Warn
	switch {
	case 2*p.unreadable > p.readable:
		return needsOCR("the PDF has no readable text: its fonts do not say which letters they show")
	case p.readable == 0 && (p.overlaid == 0 || scanned > 0):
		return needsOCR("the PDF has no text: it may be a scan")
	case p.readable == 0:
		warn("it has no text but that of its fields, text boxes or stamps: if its pages show more, it needs OCR")
	case scanned == pages && pages > 1 && sameLetters(pdf.Pages):
		return needsOCR("the PDF has no text but the same stamp on every page: it may be a scan")
	case 10*p.unreadable > p.readable:
		warn("some of its fonts do not say which letters they show, and their text is left out")
	case 4*scanned > pages:
		warn(fmt.Sprintf("%d of its %d pages are pictures with little or no text: if they are scans, it needs OCR",
			scanned, pages))
	}
	return nil
}

// warnOfTheRest names what may be wrongly kept or left out, though the pages were read.
func (p *pdfText) warnOfTheRest(pdf pdfengine.Document, form int) {
	warn := p.options.Warn
	if pdf.Doubtful {
		warn("numbers in its margin are kept as text, but may be line numbers: " +
			"add " + setting.DropNumbers.String() + " to leave them out, or " + setting.KeepNumbers.String() + " if they belong")
	}
	if !pdf.Portfolio && len(pdf.Attachments) > 0 {
		warn(fmt.Sprintf("its attachments are not read (%s): if they are part of it, save them as files of their own",
			names(pdf.Attachments)))
	}
	if !pdf.Portfolio && 2*pdf.Comments > int64(p.readable+p.overlaid+form) {
		warn("much of its text is in comments, which are not read: if they are part of it, print it to a PDF with them")
	}
}

func sameLetters(pages []pdfengine.Page) bool {
	letters := func(text string) string {
		return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) }), "")
	}
	return !slices.ContainsFunc(pages, func(page pdfengine.Page) bool { return letters(page.Text) != letters(pages[0].Text) })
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
