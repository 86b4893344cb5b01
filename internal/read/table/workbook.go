package table

import (
	"strconv"

	"github.com/espresso-psi/espresso/internal/read/office"
)

// A workbook is what the sheets of an XLSX file share. It is read here, and not by
// excelize, whose start-up alone costs every run of the tool several milliseconds.
type workbook struct {
	archive  *office.Archive
	sheets   []sheet
	from1904 bool
	styles   []style
	// The shared strings lie end to end.
	strings []byte
	ends    []int
}

func (w *workbook) list() ([]sheet, error) {
	err := w.load()
	return w.sheets, err
}

func (w *workbook) firstRows(s sheet) (first sample, err error) {
	err = w.eachRow(s, func(r row) error {
		if first.add(r) {
			return office.Stop
		}
		return nil
	})
	return first, err
}

func (w *workbook) load() error {
	links, err := w.archive.Links(w.archive.Main)
	if err != nil {
		return err
	}
	byID := map[string]office.Link{}
	for _, link := range links {
		byID[link.ID] = link
		switch {
		case link.Type == "sharedStrings" && w.ends == nil && w.archive.Has(link.Part):
			err = w.loadStrings(link.Part)
		case link.Type == "styles" && w.styles == nil:
			err = w.loadStyles(link.Part)
		}
		if err != nil {
			return err
		}
	}
	return w.archive.Walk(w.archive.Main, func(t *office.Token) error {
		switch {
		case t.Opens("workbookPr") && t.Depth == 2:
			w.from1904, _ = strconv.ParseBool(t.Attr("date1904"))
		case t.Opens("sheet"):
			if link := byID[t.Attr("id")]; link.Type == "worksheet" || link.Type == "" {
				hidden := t.Attr("state") != "" && t.Attr("state") != "visible"
				w.sheets = append(w.sheets, sheet{name: t.Attr("name"), part: link.Part, hidden: hidden})
			}
		}
		return nil
	})
}

func (w *workbook) loadStrings(part string) error {
	var text richText
	return w.archive.Walk(part, func(t *office.Token) error {
		if t.Closes("si") {
			w.strings = append(w.strings, text.take(true)...)
			w.ends = append(w.ends, len(w.strings))
		}
		return text.visit(t)
	})
}

func (w *workbook) loadStyles(part string) error {
	custom := map[string]style{}
	return w.archive.Walk(part, func(t *office.Token) error {
		switch {
		case t.Opens("cellStyleXfs"), t.Opens("dxfs"), t.Opens("extLst"):
			return office.Skip
		case t.Opens("numFmt"):
			custom[t.Attr("numFmtId")] = parseStyle(t.Attr("formatCode"))
		case t.Opens("xf"):
			s, ok := custom[t.Attr("numFmtId")]
			id, _ := strconv.Atoi(t.Attr("numFmtId"))
			if !ok {
				s = builtInStyle(id)
			}
			w.styles = append(w.styles, s)
		}
		return nil
	})
}
