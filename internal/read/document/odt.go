package document

import (
	"bytes"
	"io"

	"github.com/espresso-psi/espresso/internal/read/office"
)

// fromODT reads the same parts of a document as fromDOCX, in the same order.
func fromODT(w io.Writer, a *office.Archive) error {
	d := odt{page: page{body: flow{out: w}}, frames: []int{0}}
	if err := a.Walk("content.xml", d.visit); err != nil {
		return err
	}
	d.body.take(&d.notes)
	if a.Has("styles.xml") { // where the headers and footers are
		if err := a.Walk("styles.xml", d.visit); err != nil {
			return err
		}
	}
	return d.body.close()
}

type odt struct {
	page
	// frames has 0, then how many paragraphs enclose each open frame. White space
	// between a frame's own elements is not text.
	frames []int
}

func (d *odt) visit(t *office.Token) error {
	switch {
	case t.Kind == office.Open:
		return d.open(t)
	case t.Kind == office.Text && d.paragraphs > d.frames[len(d.frames)-1]:
		d.flow().write(t.Text)
	case t.Closes("p"), t.Closes("h"):
		d.endParagraph()
	case t.Closes("note"):
		d.inNote--
	case t.Closes("frame") && len(d.frames) > 1:
		d.frames = d.frames[:len(d.frames)-1]
	}
	return d.body.err
}

func (d *odt) open(t *office.Token) error {
	switch string(t.Name) {
	case "p", "h":
		d.paragraphs++
	case "frame":
		d.frames = append(d.frames, d.paragraphs)
	case "note":
		d.inNote++
	case "s", "tab":
		d.flow().gap()
	case "line-break":
		d.flow().lineBreak()
	case "tracked-changes", "annotation", "note-citation", "number", "ruby-text", "hidden-text",
		"script", "binary-data", "desc", "forms":
		return office.Skip
	case "title": // a picture's, unless it is the field that prints the document's
		if t.Prefix() == "svg" {
			return office.Skip
		}
	default:
		if t.Attr("display") == "false" &&
			(bytes.HasPrefix(t.Name, []byte("header")) || bytes.HasPrefix(t.Name, []byte("footer"))) {
			return office.Skip
		}
	}
	return nil
}
