package document

import (
	"bufio"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/textproto"
	"path"
	"strings"

	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
	"github.com/espresso-psi/espresso/internal/read/rtf"
)

// writeChunk writes a file that a DOCX embeds as part of its text, as programs that
// make reports do. Word turns it into paragraphs when it opens the document.
func (d *docx) writeChunk(id string) error {
	d.flow().endLine()
	err := d.readChunk(d.flow(), id)
	d.flow().endLine()
	switch {
	case d.body.err != nil:
		return d.body.err
	case err == nil, container.IsPastLimit(err):
		return err
	case !d.failed && !errors.Is(err, container.ErrEmpty):
		d.failed = true
		d.options.Warn(fmt.Sprintf("part of it is an embedded file, which is not read (%v); "+
			"open it in a word processor and save it again", err))
	}
	return nil
}

func (d *docx) readChunk(w io.Writer, id string) error {
	// Each use is charged for the work of opening it, or a million of one empty file would cost nothing.
	const opening = 16 << 10
	if err := d.archive.Spend(opening); err != nil {
		return err
	}
	if d.chunks == nil {
		links, err := d.archive.Links(d.part)
		if err != nil {
			return err
		}
		d.chunks = map[string]string{}
		for _, link := range links {
			d.chunks[link.ID] = link.Part
		}
	}
	name, linked := d.chunks[id]
	if !linked {
		return errors.New("it lies outside the document")
	}
	f, done, err := d.archive.Embedded(name)
	if err != nil {
		return err
	}
	defer done()
	o := d.options.within(name)
	o.Encoding, o.Plain = charset.Encoding{}, false
	if f.Format != container.Unknown {
		return fromAny(w, f, o)
	}
	head, _ := f.Peek(headSize) // an error will be met again
	extension := strings.ToLower(path.Ext(name))
	switch {
	case rtf.Starts(head):
		return rtf.Text(w, f.Reader)
	case strings.HasPrefix(extension, ".mht"), markup.Identify(head) == markup.MIME:
		return fromMHTML(w, f.Reader, f.Limits.Piece, o)
	case strings.HasPrefix(extension, ".htm"): // which may be a fragment that starts with text
		return fromPage(w, f, f.Limits.Piece, o)
	}
	o.Plain = extension == ".txt"
	return fromText(w, f, o)
}

func fromPage(w io.Writer, r io.Reader, maxPiece int64, o Options) error {
	return decode(r, o, func(text *bufio.Reader) error { return fromHTML(w, text, markup.HTML, maxPiece, o) })
}

// fromMHTML reads the page of a web archive.
func fromMHTML(w io.Writer, r *bufio.Reader, maxPiece int64, o Options) error {
	header, err := textproto.NewReader(r).ReadMIMEHeader()
	if err != nil {
		return fmt.Errorf("its MIME header is damaged: %.100s", err.Error())
	}
	const deepest = 8
	found, err := fromEntity(w, header, r, deepest, maxPiece, o)
	if err == nil && !found {
		return errors.New("it is a web archive with no page")
	}
	return err
}

// fromEntity reads the first text in a MIME entity. The others are its pictures and styles.
func fromEntity(w io.Writer, header textproto.MIMEHeader, body io.Reader, depth int, maxPiece int64, o Options) (found bool, _ error) {
	kind, parameters, _ := mime.ParseMediaType(header.Get("Content-Type"))
	if strings.HasPrefix(kind, "multipart/") && depth > 0 {
		parts := multipart.NewReader(body, parameters["boundary"])
		for {
			part, err := parts.NextRawPart()
			if errors.Is(err, io.EOF) {
				return false, nil
			}
			if err != nil {
				return false, err
			}
			if found, err := fromEntity(w, part.Header, part, depth-1, maxPiece, o); found || err != nil {
				return found, err
			}
		}
	}
	switch strings.ToLower(header.Get("Content-Transfer-Encoding")) {
	case "base64":
		body = base64.NewDecoder(base64.StdEncoding, body)
	case "quoted-printable":
		body = quotedprintable.NewReader(body)
	}
	if encoding, err := charset.Lookup(parameters["charset"]); err == nil && !strings.Contains(parameters["charset"], "ascii") {
		o.Encoding = encoding
	}
	switch kind {
	case "text/html", "application/xhtml+xml":
		return true, fromPage(w, body, maxPiece, o)
	case "text/plain":
		return true, decode(body, o, func(text *bufio.Reader) error {
			_, err := text.WriteTo(w)
			return err
		})
	}
	return false, nil
}
