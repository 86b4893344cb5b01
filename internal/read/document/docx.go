package document

import (
	"io"
	"slices"

	"github.com/espresso-psi/espresso/internal/read/office"
)

// fromDOCX reads the body, then the notes, diagrams, headers and footers: what
// would print, with tracked changes accepted.
func fromDOCX(w io.Writer, a *office.Archive, o Options) error {
	links, err := a.Links(a.Main)
	if err != nil {
		return err
	}
	parts := []string{a.Main}
	for _, kind := range []string{"footnotes", "endnotes", "diagramData", "header", "footer"} {
		start := len(parts)
		for _, link := range links {
			if link.Type == kind && a.Has(link.Part) {
				parts = append(parts, link.Part)
			}
		}
		slices.Sort(parts[start:])
	}
	d := docx{page: page{body: flow{out: w}}, archive: a, options: o}
	for _, part := range slices.Compact(parts) {
		d.part, d.chunks = part, nil
		if err := a.Walk(part, d.visit); err != nil {
			return err
		}
	}
	return d.body.close()
}

type docx struct {
	page
	archive *office.Archive
	options Options
	part    string            // that is being read
	chunks  map[string]string // the files that it embeds, by the ids of their links
	failed  bool              // one of them could not be read

	inText, hidden bool
	inProperties   bool // of a paragraph
	// runsOn is set in a paragraph that ends no word: a drop cap, or one whose end is deleted.
	runsOn bool
	// A text box is saved twice, as a Choice and a Fallback. chosen holds, for each
	// open AlternateContent, how many texts had been read when it opened.
	texts  int
	chosen []int
}

func (d *docx) visit(t *office.Token) error {
	switch t.Kind {
	case office.Open:
		return d.open(t)
	case office.Text:
		if d.inText && !d.hidden {
			d.texts++
			d.flow().write(t.Text)
		}
	case office.Close:
		d.inText = false
		switch string(t.Name) {
		case "p":
			if d.runsOn && d.paragraphs == 1 {
				d.paragraphs, d.runsOn = 0, false
			} else {
				d.endParagraph()
			}
		case "tc", "body", "footnote", "endnote", "hdr", "ftr":
			if d.paragraphs == 0 {
				d.body.take(&d.boxes)
			}
		case "r", "pPr":
			d.hidden, d.inProperties = false, false
		case "AlternateContent":
			d.chosen = d.chosen[:max(len(d.chosen)-1, 0)]
		}
	}
	return d.body.err
}

func (d *docx) open(t *office.Token) error {
	switch string(t.Name) {
	case "t":
		d.inText = true
	case "p":
		d.paragraphs++
	case "tab", "ptab", "sym":
		d.flow().gap()
	case "br", "cr":
		d.flow().lineBreak()
	case "noBreakHyphen":
		d.flow().write([]byte("-"))
	case "softHyphen":
		d.flow().write([]byte("\u00ad"))
	case "vanish":
		d.hidden = !slices.Contains([]string{"0", "false", "off"}, t.Attr("val"))
	case "altChunk":
		return d.writeChunk(t.Attr("id"))
	case "pPr":
		d.inProperties = d.paragraphs == 1
	case "framePr":
		d.runsOn = d.runsOn || d.inProperties && slices.Contains([]string{"drop", "margin"}, t.Attr("dropCap"))
	case "del", "moveFrom":
		d.runsOn = d.runsOn || d.inProperties
		return office.Skip
	case "pPrChange", "rPrChange", "rt", "tabs":
		return office.Skip
	case "AlternateContent":
		d.chosen = append(d.chosen, d.texts)
	case "Choice", "Fallback":
		if n := len(d.chosen); n > 0 && d.texts > d.chosen[n-1] {
			return office.Skip
		}
	}
	return nil
}
