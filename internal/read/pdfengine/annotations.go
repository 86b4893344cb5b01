//go:build !nopdf

package pdfengine

import (
	"regexp"
	"strings"
	"sync"

	"github.com/klippa-app/go-pdfium/enums"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
)

type annotation = references.FPDF_ANNOTATION

// An overlay gathers what a page's annotations show on it.
type overlay struct {
	*reading
	page requests.Page
	text strings.Builder
	// drawn are the annotations, by index, whose text is only in the way that they are drawn.
	drawn map[int]bool
}

// readOverlay returns the text in a page's fields, text boxes and stamps. It may change
// the page, whose own text must have been read.
func (r *reading) readOverlay(page requests.Page, own string) (string, error) {
	o := overlay{reading: r, page: page, drawn: map[int]bool{}}
	if err := o.each(o.take); err != nil || len(o.drawn) == 0 {
		return o.text.String(), err
	}
	err := o.takeDrawn(own)
	return o.text.String(), err
}

func (o *overlay) each(visit func(index int, a annotation) error) error {
	count, err := o.sandbox.FPDFPage_GetAnnotCount(&requests.FPDFPage_GetAnnotCount{Page: o.page})
	if err != nil {
		return err
	}
	for i := range count.Count {
		opened, err := o.sandbox.FPDFPage_GetAnnot(&requests.FPDFPage_GetAnnot{Page: o.page, Index: i})
		if err != nil { // one that was deleted leaves a null
			continue
		}
		if err := visit(i, opened.Annotation); err != nil {
			return err
		}
		if _, err := o.sandbox.FPDFPage_CloseAnnot(&requests.FPDFPage_CloseAnnot{Annotation: opened.Annotation}); err != nil {
			return err
		}
	}
	return nil
}

func (o *overlay) take(index int, a annotation) error {
	kind, err := o.sandbox.FPDFAnnot_GetSubtype(&requests.FPDFAnnot_GetSubtype{Annotation: a})
	if err != nil || kind.Subtype == enums.FPDF_ANNOT_SUBTYPE_LINK || kind.Subtype == enums.FPDF_ANNOT_SUBTYPE_POPUP {
		return err
	}
	if shown, err := o.isShown(a); !shown {
		return err
	}
	var text string
	mayBeDrawn := true
	switch kind.Subtype {
	case enums.FPDF_ANNOT_SUBTYPE_WIDGET:
		text, mayBeDrawn, err = o.field(a)
	case enums.FPDF_ANNOT_SUBTYPE_FREETEXT:
		text, err = o.value(a, "Contents", "RC")
	case enums.FPDF_ANNOT_SUBTYPE_STAMP, enums.FPDF_ANNOT_SUBTYPE_WATERMARK:
	case enums.FPDF_ANNOT_SUBTYPE_FILEATTACHMENT:
		return o.notePinned(a)
	default:
		text, err = o.value(a, "Contents", "RC")
		o.found.Comments += int64(len(text))
		return err
	}
	switch {
	case err != nil:
		return err
	case strings.TrimSpace(text) != "":
		return o.add(text)
	case mayBeDrawn && o.drawsText(a):
		o.drawn[index] = true
	}
	return nil
}

func (o *overlay) add(text string) error {
	o.text.WriteString(text + "\n")
	return o.spendText(len(text) + 1)
}

// isShown reports whether an annotation is seen on the screen or on paper.
func (o *overlay) isShown(a annotation) (bool, error) {
	got, err := o.sandbox.FPDFAnnot_GetFlags(&requests.FPDFAnnot_GetFlags{Annotation: a})
	if err != nil {
		return false, err
	}
	has := func(flag enums.FPDF_ANNOT_FLAG) bool { return got.Flags&flag != 0 }
	return !has(enums.FPDF_ANNOT_FLAG_HIDDEN) && (!has(enums.FPDF_ANNOT_FLAG_NOVIEW) || has(enums.FPDF_ANNOT_FLAG_PRINT)), nil
}

// value returns the text under a key, or failing that the rich text under another.
func (o *overlay) value(a annotation, plain, rich string) (string, error) {
	text, err := o.entry(a, plain)
	if err != nil || strings.TrimSpace(text) != "" {
		return text, err
	}
	text, err = o.entry(a, rich)
	return withoutTags(text), err
}

func (o *overlay) entry(a annotation, key string) (string, error) {
	got, err := o.sandbox.FPDFAnnot_GetStringValue(&requests.FPDFAnnot_GetStringValue{Annotation: a, Key: key})
	if err != nil {
		return "", err
	}
	return got.Value, nil
}

// showsText finds an operator that shows a string, or that calls on a form which may.
var showsText = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`[^(<\s]\s*[)>\]]\s*(?:T[jJ]|['"])|\sDo\b`) })

func (o *overlay) drawsText(a annotation) bool {
	got, err := o.sandbox.FPDFAnnot_GetAP(&requests.FPDFAnnot_GetAP{
		Annotation: a, AppearanceMode: enums.FPDF_ANNOT_APPEARANCEMODE_NORMAL,
	})
	return err == nil && showsText().MatchString(got.Value)
}

// takeDrawn has the drawn annotations, and no others, made part of the page, and takes
// what that adds to its text.
func (o *overlay) takeDrawn(own string) error {
	err := o.each(func(index int, a annotation) error {
		flags := enums.FPDF_ANNOT_FLAG_HIDDEN
		if o.drawn[index] {
			flags = enums.FPDF_ANNOT_FLAG_PRINT
		}
		_, err := o.sandbox.FPDFAnnot_SetFlags(&requests.FPDFAnnot_SetFlags{Annotation: a, Flags: flags})
		return err
	})
	if err != nil {
		return err
	}
	if _, err := o.sandbox.FPDFPage_Flatten(&requests.FPDFPage_Flatten{Page: o.page, Usage: requests.FPDFPage_FlattenUsagePrint}); err != nil {
		return err
	}
	var all string
	if err := o.readPage(o.page, func(p pageText) { all = p.Text }); err != nil {
		return err
	}
	return o.add(added(own, all))
}

// added returns the words of all that stand between a start and an end that it shares with own.
func added(own, all string) string {
	was, is := strings.Fields(own), strings.Fields(all)
	for len(was) > 0 && len(is) > 0 && was[0] == is[0] {
		was, is = was[1:], is[1:]
	}
	for len(was) > 0 && len(is) > 0 && was[len(was)-1] == is[len(is)-1] {
		was, is = was[:len(was)-1], is[:len(is)-1]
	}
	return strings.Join(is, " ")
}
