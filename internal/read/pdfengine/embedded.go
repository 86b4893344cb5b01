//go:build !nopdf

package pdfengine

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/klippa-app/go-pdfium/enums"
	"github.com/klippa-app/go-pdfium/references"
	"github.com/klippa-app/go-pdfium/requests"
)

// readXFA takes the XML of a form that has any.
func (r *reading) readXFA() error {
	kind, err := r.sandbox.FPDF_GetFormType(&requests.FPDF_GetFormType{Document: r.doc})
	if err != nil || kind.FormType != enums.FPDF_FORMTYPE_XFA_FULL && kind.FormType != enums.FPDF_FORMTYPE_XFA_FOREGROUND {
		return err
	}
	r.found.Dynamic = kind.FormType == enums.FPDF_FORMTYPE_XFA_FULL
	count, err := r.sandbox.FPDF_GetXFAPacketCount(&requests.FPDF_GetXFAPacketCount{Document: r.doc})
	if err != nil {
		return err
	}
	for i := range count.Count {
		packet, err := r.sandbox.FPDF_GetXFAPacketContent(&requests.FPDF_GetXFAPacketContent{Document: r.doc, Index: i})
		if err != nil { // it is empty
			continue
		}
		if err := r.spendText(len(packet.Content)); err != nil {
			return err
		}
		r.found.XFA = append(r.found.XFA, packet.Content...)
	}
	return nil
}

// readAttachments takes the files of a portfolio, and the names of those of any other PDF.
func (r *reading) readAttachments() error {
	count, err := r.sandbox.FPDFDoc_GetAttachmentCount(&requests.FPDFDoc_GetAttachmentCount{Document: r.doc})
	if err != nil || count.AttachmentCount == 0 {
		return err
	}
	const longestCover = 16 // pages
	r.found.Portfolio = r.pages <= longestCover && r.size <= r.options.Memory/2 && r.isPortfolio()
	for i := range count.AttachmentCount {
		got, err := r.sandbox.FPDFDoc_GetAttachment(&requests.FPDFDoc_GetAttachment{Document: r.doc, Index: i})
		if err != nil { // the entry names no file
			continue
		}
		if err := r.takeAttachment(got.Attachment); err != nil {
			return err
		}
	}
	return nil
}

// notePinned takes a file that is attached to a page.
func (r *reading) notePinned(a annotation) error {
	got, err := r.sandbox.FPDFAnnot_GetFileAttachment(&requests.FPDFAnnot_GetFileAttachment{Document: r.doc, Annotation: a})
	if err != nil {
		return nil //nolint:nilerr // It names no file.
	}
	return r.takeAttachment(got.Attachment)
}

// sameContent are the ways in which a file may say that it is the document in another form.
var sameContent = []string{"Source", "Data", "Alternative", "Schema", "FormData"}

func (r *reading) takeAttachment(a references.FPDF_ATTACHMENT) error {
	var file Attachment
	if got, err := r.sandbox.FPDFAttachment_GetName(&requests.FPDFAttachment_GetName{Attachment: a}); err == nil {
		file.Name = got.Name
	}
	if r.found.Portfolio {
		got, err := r.sandbox.FPDFAttachment_GetFile(&requests.FPDFAttachment_GetFile{Attachment: a})
		if err != nil {
			return err
		}
		file.Content = got.Contents
	} else {
		got, err := r.sandbox.FPDFAttachment_GetAFRelationship(&requests.FPDFAttachment_GetAFRelationship{Attachment: a})
		// Distiller attaches its own settings.
		if err == nil && slices.Contains(sameContent, got.Value) || strings.HasSuffix(file.Name, ".joboptions") {
			return nil
		}
	}
	r.found.Attachments = append(r.found.Attachments, file)
	return r.spend(len(file.Name) + len(file.Content) + entrySize)
}

// isPortfolio looks for a collection in the catalogue. The engine has no call for that, but
// writes a copy with no object packed within another. It needs memory for the whole file.
func (r *reading) isPortfolio() bool {
	var search collectionSearch
	_, _ = r.sandbox.FPDF_SaveAsCopy(&requests.FPDF_SaveAsCopy{Document: r.doc, FileWriter: &search})
	return search.found
}

var collection = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`/Collection(?:<<| \d+ 0 R)`) })

type collectionSearch struct {
	tail  []byte
	found bool
}

func (s *collectionSearch) Write(p []byte) (int, error) {
	const longest = 32 // match
	s.tail = append(s.tail[:copy(s.tail, s.tail[max(len(s.tail)-longest, 0):])], p...)
	s.found = s.found || collection().Match(s.tail)
	return len(p), nil
}
