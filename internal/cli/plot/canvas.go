package plot

import (
	"bytes"
	"fmt"
	"html"
	"io"

	"github.com/rivo/uniseg"

	"github.com/espresso-psi/espresso/internal/base/safetext"
)

const (
	margin = 20.0
	ink    = "#1f2933"
	faint  = "#d5d9de"
	// longestLabel is in characters. A longer name loses its middle, and keeps
	// the whole as a tooltip.
	longestLabel = 44
)

// A canvas is an SVG picture, whose size is settled as it is drawn.
type canvas struct {
	body          bytes.Buffer
	width, height float64
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(&c.body, format, args...) }

func (c *canvas) writeTo(w io.Writer) error {
	_, err := fmt.Fprintf(w, `<?xml version="1.0" encoding="UTF-8"?>
<svg xmlns="http://www.w3.org/2000/svg" width="%.0[1]f" height="%.0[2]f" viewBox="0 0 %.0[1]f %.0[2]f" font-family="sans-serif" fill="%[3]s">
<rect width="100%%" height="100%%" fill="#fff"/>
%[4]s</svg>
`, c.width, c.height, ink, c.body.Bytes())
	return err
}

func escape(s string) string { return html.EscapeString(safetext.Line(s)) }

// text draws s, centred on the height y. The anchor is start, middle or end.
func (c *canvas) text(x, y, size float64, anchor, s string) {
	c.printf(`<text x="%.1f" y="%.1f" font-size="%.1f" text-anchor="%s">%s</text>`+"\n", x, y+0.35*size, size,
		anchor, escape(s))
}

// name is text for a record's name, turned by some degrees about its anchor.
func (c *canvas) name(x, y, size float64, anchor string, degrees int, name string) {
	c.printf(`<g transform="translate(%.1f %.1f) rotate(%d)">`, x, y, degrees)
	if shorten(name) != safetext.Line(name) {
		c.printf("<title>%s</title>", escape(name))
	}
	c.text(0, 0, size, anchor, shorten(name))
	c.printf("</g>")
}

func (c *canvas) rect(x, y, width, height float64, fill string) {
	c.printf(`<rect x="%.1f" y="%.1f" width="%.1f" height="%.1f" fill="%s"/>`+"\n", x, y, width, height, fill)
}

func shorten(name string) string {
	runes := []rune(safetext.Line(name))
	if len(runes) <= longestLabel {
		return string(runes)
	}
	const head = longestLabel / 3
	return string(runes[:head]) + "…" + string(runes[len(runes)-(longestLabel-head-1):])
}

// textWidth errs on the wide side, since the viewer chooses the font.
func textWidth(s string, size float64) float64 {
	width := 0.62 * float64(uniseg.StringWidth(s))
	for _, r := range s {
		if 'A' <= r && r <= 'Z' || r == 'm' || r == 'w' || r == '#' {
			width += 0.25
		}
	}
	return width * size
}
