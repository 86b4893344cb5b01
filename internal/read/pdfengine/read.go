//go:build !nopdf

package pdfengine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/klippa-app/go-pdfium"
	pdferrors "github.com/klippa-app/go-pdfium/errors"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
	"github.com/klippa-app/go-pdfium/structs"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/margin"
)

// stampSize is more text than a scanner's or a library's stamp on a page has.
const stampSize = 200

func (e *engine) read(file *io.SectionReader, o Options) (Document, error) {
	e.heap.limit = uint64(o.Memory)
	sandbox, err := e.sandboxes.GetInstanceWithContext(context.Background())
	if err != nil {
		return Document{}, fmt.Errorf("the PDF engine did not start: %w", err)
	}
	defer sandbox.Close() //nolint:errcheck // It only frees memory.
	doc, pages, err := open(sandbox, file)
	if err != nil {
		return Document{}, err
	}
	r := reading{sandbox: sandbox, doc: doc, size: file.Size(), pages: pages, options: o}
	defer r.closeForm()
	for _, step := range []func() error{r.readXFA, r.readAttachments} {
		if err := step(); err != nil {
			return Document{}, r.explain("the PDF")
		}
	}
	if err := r.readPages(); err != nil {
		return Document{}, err
	}
	return r.found, nil
}

// A reading is the work on one open document.
type reading struct {
	sandbox pdfium.Pdfium
	doc     references.FPDF_DOCUMENT
	form    references.FPDF_FORMHANDLE // "" until a field is met
	size    int64
	pages   int
	options Options
	found   Document
	// The bytes that are held outside the sandbox, and how many of them are text.
	held, text int64
	exceeded   error
}

// entrySize is about what it takes to hold a page or an attachment, apart from its content.
const entrySize = 64

func (r *reading) spend(n int) error {
	if r.held += int64(n); r.held > r.options.Memory && r.exceeded == nil {
		r.exceeded = container.Exceeded("it unpacks to more than", r.options.Memory, "max-unpacked")
	}
	return r.exceeded
}

func (r *reading) spendText(n int) error {
	if r.text += int64(n); r.text > r.options.Text {
		r.exceeded = container.Exceeded("its text unpacks to more than", r.options.Text, "max-unpacked")
	}
	return r.spend(n)
}

// explain returns the error for a part that could not be read. The engine fails in the
// same way for damage and for lack of memory.
func (r *reading) explain(part string) error {
	return cmp.Or(r.exceeded, container.Exceeded(part+" is damaged, or unpacks to more than", r.options.Memory, "max-unpacked"))
}

func (r *reading) readPages() error {
	stripper := margin.Stripper{Choice: r.options.Numbers}
	for i := range r.pages {
		page := requests.Page{ByIndex: &requests.PageByIndex{Document: r.doc, Index: i}}
		var own, overlay string
		layout := stripper.Held()
		err := r.readPage(page, func(p pageText) {
			own = p.Text
			stripper.Add(p.Page)
			if p.scanned {
				r.found.Scanned++
			}
		})
		if err == nil {
			overlay, err = r.readOverlay(page, own)
		}
		if cmp.Or(err, r.spendText(len(own)), r.spend(entrySize+stripper.Held()-layout)) != nil {
			return r.explain(fmt.Sprintf("page %d of the PDF", i+1))
		}
		r.found.Pages = append(r.found.Pages, Page{Overlay: overlay})
	}
	var texts []string
	texts, r.found.Doubtful = stripper.Strip()
	for i, text := range texts {
		r.found.Pages[i].Text = text
	}
	return nil
}

func open(sandbox pdfium.Pdfium, file *io.SectionReader) (_ references.FPDF_DOCUMENT, pages int, _ error) {
	doc, err := sandbox.OpenDocument(&requests.OpenDocument{FileReader: file, FileReaderSize: file.Size()})
	switch {
	case errors.Is(err, pdferrors.ErrPassword):
		return "", 0, fault.WithHint(errors.New("the PDF is locked with a password"), fault.Hint(container.ErrLocked))
	case errors.Is(err, pdferrors.ErrSecurity):
		return "", 0, errors.New("the PDF is locked with a certificate or by rights management")
	case err != nil:
		return "", 0, fault.Damagedf("the PDF is damaged, and cannot be opened")
	}
	count, err := sandbox.FPDF_GetPageCount(&requests.FPDF_GetPageCount{Document: doc.Document})
	if err != nil {
		return "", 0, fault.Damagedf("the PDF is damaged: its pages cannot be counted")
	}
	return doc.Document, count.PageCount, nil
}

type pageText struct {
	margin.Page
	scanned bool
}

// readPage visits a page, which can be asked for the places of its text only meanwhile.
func (r *reading) readPage(page requests.Page, visit func(pageText)) error {
	sandbox := r.sandbox
	bounds, err := sandbox.FPDF_GetPageBoundingBox(&requests.FPDF_GetPageBoundingBox{Page: page})
	if err != nil {
		return err
	}
	loaded, err := sandbox.FPDFText_LoadPage(&requests.FPDFText_LoadPage{Page: page})
	if err != nil {
		return err
	}
	// Text beyond the edge of the page, as cropping leaves it, is not part of the document.
	box := boxOf(bounds.Rect)
	text, err := sandbox.FPDFText_GetBoundedText(&requests.FPDFText_GetBoundedText{
		TextPage: loaded.TextPage, Left: box.Left, Top: box.Top, Right: box.Right, Bottom: box.Bottom,
	})
	if err != nil {
		return err
	}
	letters := textPage{sandbox: sandbox, page: loaded.TextPage}
	area := (box.Right - box.Left) * (box.Top - box.Bottom)
	scanned := len(text.Text) < stampSize && 2*pictureArea(sandbox, page) > area
	visit(pageText{margin.Page{Text: text.Text, Bounds: box, Characters: letters.characters, Place: letters.place}, scanned})
	_, err = sandbox.FPDFText_ClosePage(&requests.FPDFText_ClosePage{TextPage: loaded.TextPage})
	return cmp.Or(letters.err, err)
}

func boxOf(r structs.FPDF_FS_RECTF) margin.Box {
	return margin.Box{Left: float64(r.Left), Bottom: float64(r.Bottom), Right: float64(r.Right), Top: float64(r.Top)}
}

// A textPage answers for the characters of a page. After an error it gives zeros.
type textPage struct {
	sandbox pdfium.Pdfium
	page    references.FPDF_TEXTPAGE
	err     error
}

func (t *textPage) characters() []rune {
	count, err := t.sandbox.FPDFText_CountChars(&requests.FPDFText_CountChars{TextPage: t.page})
	if err != nil {
		t.err = err
		return nil
	}
	text := make([]rune, max(count.Count, 0))
	for i := range text {
		char, err := t.sandbox.FPDFText_GetUnicode(&requests.FPDFText_GetUnicode{TextPage: t.page, Index: i})
		if err != nil {
			t.err = err
			return nil
		}
		text[i] = rune(char.Unicode)
	}
	return text
}

func (t *textPage) place(index int) margin.Box {
	if t.err != nil {
		return margin.Box{}
	}
	box, err := t.sandbox.FPDFText_GetLooseCharBox(&requests.FPDFText_GetLooseCharBox{TextPage: t.page, Index: index})
	if err != nil {
		t.err = err
		return margin.Box{}
	}
	return boxOf(box.Rect)
}

// pictureArea returns how much of a page its images cover.
func pictureArea(sandbox pdfium.Pdfium, page requests.Page) (covered float64) {
	objects, err := sandbox.FPDFPage_CountObjects(&requests.FPDFPage_CountObjects{Page: page})
	if err != nil {
		return 0
	}
	const image, form, mostObjects = 3, 5, 1000 // a form is how a stamping tool wraps the page under it
	for i := range min(objects.Count, mostObjects) {
		object, err := sandbox.FPDFPage_GetObject(&requests.FPDFPage_GetObject{Page: page, Index: i})
		if err != nil {
			return 0
		}
		kind, kindErr := sandbox.FPDFPageObj_GetType(&requests.FPDFPageObj_GetType{PageObject: object.PageObject})
		box, err := sandbox.FPDFPageObj_GetBounds(&requests.FPDFPageObj_GetBounds{PageObject: object.PageObject})
		if err == nil && kindErr == nil && (kind.Type == image || kind.Type == form) {
			covered += float64((box.Right - box.Left) * (box.Top - box.Bottom))
		}
	}
	return covered
}
