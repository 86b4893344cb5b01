package plot

import (
	"fmt"
	"math"
)

// mostBars is how many of the best pairs a bar chart shows.
const mostBars = 500

// bars ranks one record against others, which other names.
func (p *Plot) bars(c *canvas, one string, other func(pair) string) {
	const font, pitch, length, top = 12.0, 20.0, 520.0, 96.0
	shown := p.pairs[:min(len(p.pairs), mostBars)]
	left, most, caption := 0.0, 0.0, p.caption()
	for _, x := range shown {
		left = max(left, textWidth(shorten(other(x)), font))
		for _, v := range []float64{x.value, x.high} {
			if v > most {
				most = v
			}
		}
	}
	if !math.IsNaN(shown[0].low) {
		caption += ", with 95% intervals"
	}
	if len(shown) < p.count {
		caption += fmt.Sprintf("; the best %d of %d", len(shown), p.count)
	}
	left, end := left+margin+8, p.ceiling(most)
	at := func(v float64) float64 { return left + v/end*length }
	bottom := top + pitch*float64(len(shown))
	c.width, c.height = max(left+length+150, textWidth(shorten(one), 18)+2*margin), bottom+margin

	c.name(margin, 28, 18, "start", 0, one)
	c.text(margin, 52, font, "start", caption)
	for tick := range 5 + 1 {
		v := end * float64(tick) / 5
		if mark := p.tick(v); mark != "" {
			c.rect(at(v)-0.5, top-4, 1, bottom-top+4, faint)
			c.text(at(v), top-14, font-1, "middle", mark)
		}
	}
	for i, x := range shown {
		y, label := top+pitch*(float64(i)+0.5), left
		c.name(left-8, y, font, "end", 0, other(x))
		if !math.IsNaN(x.value) {
			label = at(x.value)
			c.rect(left, y-7, label-left, 14, "#5b9bd0")
		}
		if !math.IsNaN(x.low) {
			label = at(x.high)
			c.printf(`<path d="M%.1f %.1fv8m0-4H%.1fm0-4v8" fill="none" stroke="%s"/>`+"\n", at(x.low), y-4, label, ink)
		}
		c.text(label+6, y, font-1, "start", p.label(x.value))
	}
}
