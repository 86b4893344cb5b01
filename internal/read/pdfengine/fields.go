//go:build !nopdf

package pdfengine

import (
	"strings"

	"github.com/klippa-app/go-pdfium/enums"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
	"github.com/klippa-app/go-pdfium/structs"
	"golang.org/x/net/html"
)

// Bits of a field's flags.
const passwordField, buttonField = 1 << 13, 1 << 16

// openForm lets fields be asked for, with what they inherit. No page is ever shown
// to the form, so it has no cause to call back.
func (r *reading) openForm() error {
	if r.form != "" {
		return nil
	}
	opened, err := r.sandbox.FPDFDOC_InitFormFillEnvironment(&requests.FPDFDOC_InitFormFillEnvironment{
		Document: r.doc,
		FormFillInfo: structs.FPDF_FORMFILLINFO{
			FFI_Invalidate:         func(references.FPDF_PAGE, float64, float64, float64, float64) {},
			FFI_SetCursor:          func(enums.FXCT) {},
			FFI_SetTimer:           func(int, func(int)) int { return 0 },
			FFI_KillTimer:          func(int) {},
			FFI_GetLocalTime:       func() structs.FPDF_SYSTEMTIME { return structs.FPDF_SYSTEMTIME{} },
			FFI_GetPage:            func(references.FPDF_DOCUMENT, int) *references.FPDF_PAGE { return nil },
			FFI_GetRotation:        func(references.FPDF_PAGE) enums.FPDF_PAGE_ROTATION { return 0 },
			FFI_ExecuteNamedAction: func(string) {},
		},
	})
	if err == nil {
		r.form = opened.FormHandle
	}
	return err
}

func (r *reading) closeForm() {
	if r.form != "" {
		_, _ = r.sandbox.FPDFDOC_ExitFormFillEnvironment(&requests.FPDFDOC_ExitFormFillEnvironment{FormHandle: r.form})
	}
}

// field returns what a widget is filled in with, and whether it may show text all the same
// if that is nothing.
func (o *overlay) field(a annotation) (text string, mayBeDrawn bool, err error) {
	if err := o.openForm(); err != nil {
		return "", false, err
	}
	kind, err := o.sandbox.FPDFAnnot_GetFormFieldType(&requests.FPDFAnnot_GetFormFieldType{FormHandle: o.form, Annotation: a})
	if err != nil || kind.FormFieldType <= enums.FPDF_FORMFIELD_TYPE_UNKNOWN {
		return o.strayField(a)
	}
	switch kind.FormFieldType {
	case enums.FPDF_FORMFIELD_TYPE_CHECKBOX, enums.FPDF_FORMFIELD_TYPE_RADIOBUTTON:
		name, err := o.sandbox.FPDFAnnot_GetFormFieldName(&requests.FPDFAnnot_GetFormFieldName{FormHandle: o.form, Annotation: a})
		if err != nil {
			return "", false, err
		}
		text, err = o.tick(a, name.FormFieldName)
		return text, false, err
	case enums.FPDF_FORMFIELD_TYPE_COMBOBOX, enums.FPDF_FORMFIELD_TYPE_LISTBOX:
		if text = o.chosen(a); text == "" {
			text, err = o.fieldValue(a)
		}
		return text, kind.FormFieldType == enums.FPDF_FORMFIELD_TYPE_COMBOBOX, err
	case enums.FPDF_FORMFIELD_TYPE_TEXTFIELD:
		flags, err := o.sandbox.FPDFAnnot_GetFormFieldFlags(&requests.FPDFAnnot_GetFormFieldFlags{FormHandle: o.form, Annotation: a})
		if err != nil || flags.Flags&passwordField != 0 {
			return "", false, err
		}
		text, err = o.fieldValue(a)
		return text, true, err
	}
	return "", false, nil // a button or a signature
}

func (o *overlay) fieldValue(a annotation) (string, error) {
	got, err := o.sandbox.FPDFAnnot_GetFormFieldValue(&requests.FPDFAnnot_GetFormFieldValue{FormHandle: o.form, Annotation: a})
	switch {
	case err != nil:
		return "", err
	case strings.TrimSpace(got.FormFieldValue) == "":
		return o.value(a, "V", "RV")
	case strings.Contains(got.FormFieldValue, "<body") && strings.HasPrefix(strings.TrimSpace(got.FormFieldValue), "<"):
		return withoutTags(got.FormFieldValue), nil // the engine prefers a rich value
	}
	return got.FormFieldValue, nil
}

// strayField is field for one that the form does not list, as after PDFs are joined.
func (o *overlay) strayField(a annotation) (text string, mayBeDrawn bool, err error) {
	var flags int
	if got, err := o.sandbox.FPDFAnnot_GetNumberValue(&requests.FPDFAnnot_GetNumberValue{Annotation: a, Key: "Ff"}); err == nil {
		flags = int(got.Value)
	}
	var kind, state, name string
	for key, value := range map[string]*string{"FT": &kind, "AS": &state, "T": &name} {
		if *value, err = o.entry(a, key); err != nil {
			return "", false, err
		}
	}
	switch {
	case kind == "Sig", flags&(passwordField|buttonField) != 0:
		return "", false, nil
	case kind == "Btn", kind == "" && state != "":
		text, err = o.tick(a, name)
		return text, false, err
	}
	text, err = o.value(a, "V", "RV")
	return text, true, err
}

// tick returns the name and the state of a box that is ticked. Most have the state Yes.
func (o *overlay) tick(a annotation, name string) (string, error) {
	state, err := o.entry(a, "AS")
	if err == nil && state == "" {
		state, err = o.entry(a, "V")
	}
	if err != nil || state == "" || state == "Off" {
		return "", err
	}
	return name[strings.LastIndexByte(name, '.')+1:] + " " + state, nil
}

// chosen returns the labels that are chosen in a list, whose values may be only codes.
func (o *overlay) chosen(a annotation) string {
	count, err := o.sandbox.FPDFAnnot_GetOptionCount(&requests.FPDFAnnot_GetOptionCount{FormHandle: o.form, Annotation: a})
	if err != nil {
		return ""
	}
	var labels strings.Builder
	for i := 0; i < count.OptionCount && int64(labels.Len()) <= o.options.Text; i++ {
		is, err := o.sandbox.FPDFAnnot_IsOptionSelected(&requests.FPDFAnnot_IsOptionSelected{FormHandle: o.form, Annotation: a, Index: i})
		if err != nil || !is.IsOptionSelected {
			continue
		}
		if got, err := o.sandbox.FPDFAnnot_GetOptionLabel(&requests.FPDFAnnot_GetOptionLabel{FormHandle: o.form, Annotation: a, Index: i}); err == nil {
			labels.WriteString(got.OptionLabel + "\n")
		}
	}
	return strings.TrimSpace(labels.String())
}

// withoutTags returns the text of the XHTML in which a PDF keeps rich text.
func withoutTags(rich string) string {
	var text strings.Builder
	for z := html.NewTokenizer(strings.NewReader(rich)); ; {
		kind := z.Next()
		if kind == html.ErrorToken {
			return text.String()
		}
		if kind == html.TextToken {
			text.Write(z.Text())
		} else if name, _ := z.TagName(); string(name) == "p" || string(name) == "br" || string(name) == "li" {
			text.WriteByte('\n')
		}
	}
}
