// Package office opens the zip archives of XML in which word processors and
// spreadsheets save their files.
package office

import (
	"archive/zip"
	"io"
	"math"
	"net/url"
	"path"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/read/container"
)

// The formats that have a reader.
var (
	DOCX = container.Format{Name: "a Word document", Hint: "documents go to trigram"}
	ODT  = container.Format{Name: "an OpenDocument text", Hint: "documents go to trigram"}
	XLSX = container.Format{Name: "an Excel workbook", Hint: "tables go to itemset: itemset --column NAME FILE"}
	ODS  = container.Format{Name: "an OpenDocument spreadsheet (.ods)", Hint: XLSX.Hint}
)

// Hints for the formats that have none.
var (
	asPDF  = "export it as PDF, or " + container.ByLibreOffice("pdf")
	asXLSX = "save it as XLSX, or " + container.ByLibreOffice("xlsx")
)

// An Archive is an open zip file.
type Archive struct {
	Format container.Format
	Main   string // the part that holds a DOCX's body or lists an XLSX's sheets

	file     *container.File
	parts    map[string]*zip.File // by name in lower case
	unpacked int64                // by the parts opened so far
	counted  map[*zip.File]int64  // of each part, so that one that is read again counts once
}

// Load reads the directory of a zip file, and tells its format.
func Load(f *container.File) (*Archive, error) {
	z, err := f.Zip()
	if err != nil {
		return nil, err
	}
	z.RegisterDecompressor(zip.Deflate, flate.NewReader)
	a := &Archive{Format: container.Zip, file: f, parts: map[string]*zip.File{}, counted: map[*zip.File]int64{}}
	for _, part := range z.File {
		a.parts[key(part.Name)] = part
	}
	if a.Has("mimetype") || a.Has("META-INF/manifest.xml") {
		return a, a.identifyOpenDocument()
	}
	return a, a.identifyOpenXML()
}

func key(name string) string {
	return strings.ToLower(strings.TrimPrefix(strings.ReplaceAll(name, `\`, "/"), "/"))
}

// Has reports whether the archive has a part of this name.
func (a *Archive) Has(name string) bool { return a.parts[key(name)] != nil }

func (a *Archive) identifyOpenDocument() error {
	var mediaType string
	if part, err := a.open("mimetype"); err == nil {
		text, _ := io.ReadAll(io.LimitReader(part, 128))
		mediaType = string(text)
		part.Close()
	}
	if a.Has("META-INF/manifest.xml") {
		err := a.Walk("META-INF/manifest.xml", func(t *Token) error {
			if t.Opens("encryption-data") {
				return container.ErrLocked
			}
			if t.Opens("file-entry") && t.Attr("full-path") == "/" {
				mediaType = t.Attr("media-type")
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	_, kind, _ := strings.Cut(mediaType, "application/vnd.oasis.opendocument.")
	switch {
	case strings.HasPrefix(kind, "text"):
		a.Format = ODT
	case strings.HasPrefix(kind, "spreadsheet"):
		a.Format = ODS
	case kind != "":
		a.Format = container.Format{Name: "an OpenDocument presentation or drawing", Hint: asPDF}
	case strings.HasPrefix(mediaType, "application/epub"):
		a.Format = container.Format{Name: "an EPUB book", Hint: "add --convert 'pandoc -f epub -t plain {}'"}
	}
	return nil
}

func (a *Archive) identifyOpenXML() error {
	links, err := a.Links("")
	for _, link := range links {
		if link.Type == "officeDocument" {
			a.Main = link.Part
		}
	}
	for _, usual := range []string{"word/document.xml", "xl/workbook.xml"} {
		if !a.Has(a.Main) && a.Has(usual) {
			a.Main = usual
		}
	}
	switch {
	case err != nil, a.Main == "":
		return err
	case strings.HasSuffix(a.Main, ".bin"):
		a.Format = container.Format{Name: "a binary Excel workbook (.xlsb)", Hint: asXLSX}
		return nil
	}
	return a.Walk(a.Main, func(t *Token) error {
		switch {
		case t.Kind != Open:
			return nil
		case t.Opens("document"):
			a.Format = DOCX
		case t.Opens("workbook"):
			a.Format = XLSX
		case t.Opens("presentation"):
			a.Format = container.Format{Name: "a PowerPoint presentation", Hint: asPDF}
		}
		return Stop
	})
}

// A Link leads from one part of an Office Open XML file to another.
type Link struct {
	ID, Part string
	Type     string // the last word of its URI, which the strict and transitional dialects share
}

// Links returns the links from a part, or for "" from the archive itself.
func (a *Archive) Links(from string) (links []Link, err error) {
	dir, base := path.Split(from)
	list := dir + "_rels/" + base + ".rels"
	if !a.Has(list) {
		return nil, nil
	}
	err = a.Walk(list, func(t *Token) error {
		if t.Opens("Relationship") && t.Attr("TargetMode") != "External" {
			target := t.Attr("Target")
			if !strings.HasPrefix(target, "/") {
				target = path.Join(dir, target)
			}
			if plain, err := url.PathUnescape(target); err == nil && !a.Has(target) {
				target = plain
			}
			links = append(links, Link{t.Attr("Id"), strings.TrimPrefix(target, "/"), path.Base(t.Attr("Type"))})
		}
		return nil
	})
	return links, err
}

// open refuses a bomb by its declared size, past which the library does not read.
func (a *Archive) open(name string) (io.ReadCloser, error) {
	part := a.parts[key(name)]
	switch {
	case part == nil:
		return nil, fault.Damagedf("it is damaged: its part %s is missing", name)
	case part.Flags&1 != 0:
		return nil, container.ErrLocked
	}
	size := int64(min(part.UncompressedSize64, math.MaxInt64/4))
	if err := a.file.CheckUnpacked(a.unpacked + size - a.counted[part]); err != nil {
		return nil, err
	}
	r, err := part.Open()
	if err != nil {
		return nil, damaged(name, err)
	}
	return &tally{ReadCloser: r, archive: a, part: part}, nil
}

// Embedded opens a part that is a file in its own right. The caller must call done.
func (a *Archive) Embedded(name string) (_ *container.File, done func(), _ error) {
	part, err := a.open(name)
	if err != nil {
		return nil, nil, err
	}
	f, err := a.file.Embedded(part)
	if err != nil {
		part.Close()
		return nil, nil, err
	}
	return f, func() { f.Close(); part.Close() }, nil
}

// Spend counts n more bytes as unpacked, for content that a part repeats by reference.
func (a *Archive) Spend(n int) error {
	a.unpacked += int64(n)
	return a.file.CheckUnpacked(a.unpacked)
}

type tally struct {
	io.ReadCloser
	archive *Archive
	part    *zip.File
	read    int64
}

func (t *tally) Read(p []byte) (int, error) {
	n, err := t.ReadCloser.Read(p)
	t.read += int64(n)
	if more := t.read - t.archive.counted[t.part]; more > 0 {
		t.archive.counted[t.part] = t.read
		t.archive.unpacked += more
	}
	return n, err
}

func damaged(part string, err error) error {
	if fault.Hint(err) != "" {
		return err
	}
	return fault.Damagedf("it is damaged: %s: %w", part, err)
}
