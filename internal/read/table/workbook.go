package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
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

type sheet struct {
	name, part string
	hidden     bool
}

func readWorkbook(archive *office.Archive, o Options, emit Emit) error {
	w := workbook{archive: archive}
	if err := w.load(); err != nil {
		return err
	}
	s, rows, err := w.choose(o)
	if err != nil {
		return err
	}
	if len(o.Columns) == 0 {
		return fault.WithHint(needsColumn("a workbook", rows[rows.top()].texts()), "choose one with --column NAME or --column NUMBER")
	}
	var c cellChecker
	p := picker{Options: o, unit: "row", emit: func(values [][]byte) { c.check(values, emit) }}
	if err := w.eachRow(s, p.take); err != nil {
		return err
	}
	if err := p.finish(); err != nil {
		return err
	}
	return c.report(o.Warn)
}

func (w *workbook) load() error {
	links, err := w.archive.Links(w.archive.Main)
	if err != nil {
		return err
	}
	byID := map[string]office.Link{}
	for _, link := range links {
		switch byID[link.ID] = link; {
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
				w.sheets = append(w.sheets, sheet{t.Attr("name"), link.Part, t.Attr("state") != "" && t.Attr("state") != "visible"})
			}
		}
		return nil
	})
}

func (w *workbook) loadStrings(part string) error {
	var text richText
	return w.archive.Walk(part, func(t *office.Token) error {
		if t.Closes("si") {
			w.strings = append(w.strings, text.take()...)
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
			if id, _ := strconv.Atoi(t.Attr("numFmtId")); !ok {
				s = builtInStyle(id)
			}
			w.styles = append(w.styles, s)
		}
		return nil
	})
}

// choose returns the sheet that the user named, or else the only one that can be
// meant, with its first rows.
func (w *workbook) choose(o Options) (chosen sheet, rows sample, err error) {
	among := slices.DeleteFunc(slices.Clone(w.sheets), func(s sheet) bool { return s.hidden })
	if o.Sheet != "" {
		at := slices.IndexFunc(w.sheets, func(s sheet) bool { return label([]byte(s.name)) == label([]byte(o.Sheet)) })
		if at < 0 {
			at = position(o.Sheet) - 1
		}
		if at < 0 || at >= len(w.sheets) {
			return chosen, nil, fmt.Errorf("it has no sheet %q; it has %s", o.Sheet, list(sheetNames(w.sheets)))
		}
		among = w.sheets[at : at+1]
	}
	var filled, fitting []sheet
	var names []string
	for _, s := range among {
		var first sample
		err := w.eachRow(s, func(r row) error {
			if first.add(r) {
				return office.Stop
			}
			return nil
		})
		if err != nil {
			return chosen, nil, err
		}
		if len(first) == 0 {
			continue
		}
		names = namesAmong(first.columns(o))
		fits := len(names) > 0 && first.find(names) >= 0
		if filled = append(filled, s); fits {
			fitting = append(fitting, s)
		}
		if fits || rows == nil {
			chosen, rows = s, first
		}
	}
	switch {
	case len(filled) == 0:
		return chosen, nil, errors.New("it has no rows")
	case len(filled) == 1, len(fitting) == 1:
		return chosen, rows, nil
	case len(fitting) > 1:
		err, filled = fmt.Errorf("several of its sheets have such a column: %s", list(sheetNames(fitting))), fitting
	case len(names) > 0:
		err = fmt.Errorf("none of its sheets, %s, has the column %s; the first has %s", list(sheetNames(filled)), list(names), list(rows[rows.top()].texts()))
	default:
		err = fmt.Errorf("it has several sheets: %s", list(sheetNames(filled)))
	}
	return chosen, nil, fault.WithHint(err, "choose one, such as: --sheet "+safetext.Quote(filled[0].name))
}

func sheetNames(sheets []sheet) (names []string) {
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}
