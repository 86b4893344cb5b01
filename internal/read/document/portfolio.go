package document

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/pdfengine"
)

// isCover reports whether pages are one short one, with nothing filled in.
func isCover(pages []pdfengine.Page) bool {
	const longest = 1500 // bytes
	return len(pages) == 1 && len(pages[0].Text) <= longest && pages[0].Overlay == ""
}

// isNotice reports whether pages are no more than the request for another viewer, which
// stands in for a portfolio or a form, and is the same in unrelated files.
func isNotice(pages []pdfengine.Page) bool {
	if !isCover(pages) {
		return false
	}
	words := strings.FieldsFunc(strings.ToLower(pages[0].Text), func(r rune) bool { return r < 'a' || r > 'z' })
	return hasAny([]byte(" "+strings.Join(words, " ")+" "), []string{" adobe ", " acrobat ", " foxit ", " viewer ", " pdf reader "})
}

// writePortfolio writes the documents one after another, and counts their pages on.
func (p *pdfText) writePortfolio(files []pdfengine.Attachment) error {
	var unread []pdfengine.Attachment
	var cause error
	for _, file := range files {
		err := p.writeAttachment(file)
		switch {
		case container.IsPastLimit(err):
			return fmt.Errorf("%.80q in it: %w", file.Name, err)
		case err != nil && cause == nil:
			cause = fmt.Errorf("%.80q: %w", file.Name, err)
			fallthrough
		case err != nil:
			unread = append(unread, file)
		}
		if p.err != nil {
			return p.err
		}
	}
	switch {
	case cause == nil:
	case len(unread) == len(files):
		// The cause is not wrapped: a converter for it would get the whole portfolio.
		return fault.Unsupported(fault.WithHint(errors.New("it is a PDF portfolio, and none of its files can be read: "+cause.Error()),
			"save them as files of their own, as pdfdetach -saveall does"))
	default:
		p.options.Warn(fmt.Sprintf("it is a PDF portfolio, and some of its files are left out (%s): %v", names(unread), cause))
	}
	return nil
}

func (p *pdfText) writeAttachment(file pdfengine.Attachment) error {
	f, err := p.file.Embedded(bytes.NewReader(file.Content))
	if err != nil {
		return err
	}
	defer f.Close()
	start := p.sent + len(p.text)
	offsets := []int{0} // of its pages; a document that has none counts as one
	o := p.options.within(file.Name)
	o.Mark = func(at Mark) {
		if at.Page > len(offsets) {
			offsets = append(offsets, at.Offset)
		}
	}
	err = fromAny(&p.flow, f, o)
	for _, offset := range offsets {
		if p.pages++; p.options.Mark != nil {
			p.options.Mark(Mark{Offset: min(start+offset, p.sent+len(p.text)), Page: p.pages})
		}
	}
	p.endLine()
	return err
}

// within returns the options for a file that another holds.
func (o Options) within(name string) Options {
	warn := o.Warn
	o.Warn = func(message string) { warn(fmt.Sprintf("%.80q in it: %s", name, message)) }
	o.Advise, o.Mark, o.RefuseLaTeX = func(string) {}, nil, false
	return o
}

func names(files []pdfengine.Attachment) string {
	const shown = 3
	var list []string
	for _, file := range files[:min(len(files), shown)] {
		list = append(list, fmt.Sprintf("%.80q", file.Name))
	}
	if len(files) > shown {
		list = append(list, fmt.Sprintf("and %d more", len(files)-shown))
	}
	return strings.Join(list, ", ")
}
