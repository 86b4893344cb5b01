package document

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/markup"
)

// fromHTML reads the text that a browser would show in the page. It builds no
// tree, so a page of any length or depth streams through.
func fromHTML(w io.Writer, r io.Reader, format container.Format, maxPiece int64, o Options) error {
	z := html.NewTokenizer(r)
	z.SetMaxBuf(int(min(maxPiece, 1<<30)))
	z.AllowCDATA(format != markup.HTML)
	p := webPage{flow: flow{out: w}, xml: format == markup.XML}
	var code codeWatch
	warn, line := o.Warn, 1
	for p.err == nil {
		kind, at := z.Next(), Mark{Line: line}
		line += bytes.Count(z.Raw(), []byte{'\n'})
		switch kind {
		case html.ErrorToken:
			if errors.Is(z.Err(), html.ErrBufferExceeded) {
				return container.Exceeded("a piece of its markup is longer than", maxPiece, "max-line")
			}
			if !errors.Is(z.Err(), io.EOF) {
				return z.Err()
			}
			if p.unseen > 0 && p.dropped > 0 {
				warn(fmt.Sprintf("a <%v> in it never ends, and all that follows is left out; "+
					"if it is not HTML, add "+setting.Plain.String(), p.hiding))
			} else if format != markup.XML && code.suspects() {
				warn("it is read as a web page, without its tags and scripts, but may be source code or Markdown: " +
					"to read all of it, add " + setting.Plain.String())
			}
			return p.close()
		case html.DoctypeToken:
			code.page = true
		case html.CommentToken: // as which <?php ... ?> comes
			code.text(kind, z.Raw(), p.hiddenBy())
		case html.TextToken:
			code.text(kind, z.Raw(), p.hiddenBy())
			if p.unseen == 0 {
				p.writeAt(z.Text(), at, o.Mark)
			} else {
				p.dropped += len(bytes.TrimSpace(z.Raw()))
			}
		case html.StartTagToken, html.EndTagToken, html.SelfClosingTagToken:
			// XHTML, often served as HTML, has <title/> and <script/> with no end tag.
			if p.xml || kind == html.SelfClosingTagToken {
				z.NextIsNotRawText()
			}
			name, _ := z.TagName()
			code.tag(kind, name, z.Raw())
			p.tag(kind, name)
		}
	}
	return p.err
}

type webPage struct {
	flow
	xml bool
	// While in an element that is not shown, hiding is that element and unseen is
	// how many like it are open.
	hiding  atom.Atom
	unseen  int
	dropped int // bytes of text in that element
}

// hiddenBy returns the open element that is not shown, or 0.
func (p *webPage) hiddenBy() atom.Atom {
	if p.unseen == 0 {
		return 0
	}
	return p.hiding
}

func (p *webPage) tag(kind html.TokenType, name []byte) {
	element := atom.Lookup(name)
	if p.unseen > 0 {
		switch {
		case p.hiding == atom.Rt && (element == atom.Ruby || element == atom.Rb),
			p.hiding == atom.Rp && (element == atom.Ruby || element == atom.Rt):
			p.unseen = 0 // their end tags may be left out
		case element == p.hiding && kind == html.StartTagToken:
			p.unseen++
			return
		case element == p.hiding && kind == html.EndTagToken:
			p.unseen--
			return
		default:
			return
		}
	}
	switch element {
	case atom.Title, atom.Script, atom.Style, atom.Template, atom.Noscript, atom.Noframes, atom.Noembed, atom.Iframe,
		atom.Rt, atom.Rp, atom.Annotation, atom.AnnotationXml, atom.Desc:
		if p.xml && element != atom.Script && element != atom.Style {
			p.gap()
		} else if kind == html.StartTagToken {
			p.hiding = element
			p.unseen, p.dropped = 1, 0
		}
	case atom.Br:
		p.lineBreak()
	case atom.A, atom.Abbr, atom.Acronym, atom.B, atom.Bdi, atom.Bdo, atom.Big, atom.Cite, atom.Code,
		atom.Data, atom.Del, atom.Dfn, atom.Em, atom.Font, atom.I, atom.Ins, atom.Kbd, atom.Mark, atom.Nobr, atom.Q,
		atom.Rb, atom.Ruby, atom.S, atom.Samp, atom.Small, atom.Span, atom.Strike, atom.Strong, atom.Sub, atom.Sup,
		atom.Time, atom.Tt, atom.U, atom.Var, atom.Wbr:
		// These may start or end within a word.
	default:
		p.endLine()
	}
}
