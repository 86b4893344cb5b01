package document

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/pdfengine"
)

// formOf returns the text of an XFA form that its pages do not show. The pages of a static
// one have its labels, and as a rule its values too.
func formOf(pdf pdfengine.Document, warn func(string)) (string, error) {
	if len(pdf.XFA) == 0 && !pdf.Dynamic {
		return "", nil
	}
	const hint = "print it to a PDF in a viewer that shows it, such as Adobe Reader"
	var form xfa
	err := form.read(pdf.XFA)
	notice := isNotice(pdf.Pages)
	if pdf.Dynamic || notice {
		text := strings.TrimSpace(form.labels.String() + form.values.String())
		if notice && (err != nil || text == "") {
			return "", fault.Unsupported(fault.WithHint(errors.New("it is an XFA form whose text cannot be read: it is empty, damaged or too large"), hint))
		}
		if err != nil || text == "" {
			warn("it is an XFA form, and only its pages can be read: " + hint)
		}
		return text, nil
	}
	if slices.ContainsFunc(pdf.Pages, func(p pdfengine.Page) bool { return strings.TrimSpace(p.Overlay) != "" }) {
		return "", nil
	}
	if err != nil {
		warn("it is an XFA form, and what is filled in cannot be read: " + hint)
	}
	// A blank form has a 0 for each box that is not ticked.
	if values := strings.TrimSpace(form.values.String()); strings.Trim(values, "0 \t\r\n\v") != "" {
		return values, nil
	}
	return "", nil
}

// An xfa is the text of a form's template, and that of its data.
type xfa struct {
	labels, values strings.Builder
	open           []xfaPlace
	inParagraph    bool // of rich text; elsewhere a field may have any name
}

// An xfaPlace says what becomes of the text within an element.
type xfaPlace int

const (
	outside    xfaPlace = iota
	inTemplate          // where only a value is shown
	inDatasets
	inLabel
	inData
	unshown
)

// The elements of a template that may hold a value which is not on the page.
var xfaUnshown = []string{"items", "desc", "extras", "variables", "proto", "assist", "validate", "calculate", "event", "image"}

func (x *xfa) read(packets []byte) error {
	const deepest = 1 << 12
	text, err := charset.NewReader(bytes.NewReader(packets), charset.Options{})
	if err != nil {
		return err
	}
	d := xml.NewDecoder(text)
	d.Strict, d.Entity = false, xml.HTMLEntity
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	x.open = []xfaPlace{outside}
	for {
		token, err := d.RawToken()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(x.open) > deepest {
				return errors.New("it nests too deep")
			}
			x.open = append(x.open, x.open[len(x.open)-1].enter(t))
			x.inParagraph = x.inParagraph || t.Name.Local == "p"
			x.part(t.Name)
		case xml.EndElement:
			x.inParagraph = x.inParagraph && t.Name.Local != "p"
			x.part(t.Name)
			x.open = x.open[:max(len(x.open)-1, 1)]
		case xml.CharData:
			x.write(t)
		}
	}
}

func (p xfaPlace) enter(element xml.StartElement) xfaPlace {
	name := element.Name.Local
	switch {
	case slices.ContainsFunc(element.Attr, func(a xml.Attr) bool {
		return a.Name.Local == "contentType" && !strings.HasPrefix(a.Value, "text/")
	}), p == inTemplate && slices.Contains(xfaUnshown, name), p == inLabel && name == "image":
		return unshown
	case p == outside && name == "template":
		return inTemplate
	case p == outside && name == "datasets":
		return inDatasets
	case p == outside && name != "xdp", p == inDatasets && name != "data":
		return unshown
	case p == inTemplate && name == "value":
		return inLabel
	case p == inDatasets:
		return inData
	}
	return p
}

// part ends a word at a tag, unless that only changes the type.
func (x *xfa) part(name xml.Name) {
	if !x.inParagraph || !slices.Contains([]string{"span", "b", "i", "u", "sub", "sup", "a"}, name.Local) {
		x.write([]byte{LineEnd})
	}
}

func (x *xfa) write(text []byte) {
	const longestWord = 1000 // bytes; a picture or an attachment is one far longer word
	if len(text) > longestWord && !bytes.ContainsFunc(text, func(r rune) bool { return r == ' ' || r > '~' }) {
		return
	}
	switch x.open[len(x.open)-1] {
	case inLabel:
		x.labels.Write(text)
	case inData:
		x.values.Write(text)
	}
}
