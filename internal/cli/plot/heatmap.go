package plot

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// mostLines is how many rows or columns a heat map shows: those of the best pairs.
	mostLines = 1000
	shades    = 48
	listed    = 15 // pairs in the list beside the map
)

// An axis is the records along one side of the map.
type axis struct {
	names []string
	place map[int]int // by place in the collection, shifted right
	shift int         // 0 unless a line stands for a run of records
}

func (ax axis) at(i int) (place int, shown bool) {
	place, shown = ax.place[i>>ax.shift]
	return place, shown
}

func (p *Plot) newAxis(all *names, side func(pair) int) axis {
	ax := axis{place: map[int]int{}}
	var kept []int
	keep := func(i int) {
		if _, has := ax.place[i]; !has && len(kept) < mostLines {
			ax.place[i], kept = 0, append(kept, i)
		}
	}
	for _, x := range p.pairs {
		if p.Within {
			keep(x.a)
			keep(x.b)
		}
		keep(side(x))
	}
	slices.Sort(kept)
	for place, i := range kept {
		ax.place[i], ax.names = place, append(ax.names, all.of[i])
	}
	return ax
}

func (ax axis) labelWidth(font float64) (width float64) {
	for _, name := range ax.names {
		width = max(width, textWidth(shorten(name), font))
	}
	return width + 8
}

// A scale runs from the value of the palest shade to that of the darkest.
type scale struct{ pale, dark float64 }

func (p *Plot) scale(pairs []pair) scale {
	least, most := 1.0, 0.0
	for _, x := range pairs {
		if !math.IsNaN(x.value) {
			least, most = min(least, x.value), max(most, x.value)
		}
	}
	if !p.Measure.LowIsAlike {
		return scale{0, p.ceiling(most)}
	}
	dark := math.Floor(min(least, most)*10) / 10
	return scale{max(math.Ceil(most*20)/20, dark+0.05), dark}
}

func (s scale) shade(v float64) int {
	return min(int((v-s.pale)/(s.dark-s.pale)*shades), shades-1)
}

// colour darkens steadily, so that the order survives grey print and colour blindness.
func colour(shade int) string {
	stops := [][3]float64{{255, 252, 230}, {160, 215, 185}, {50, 145, 190}, {12, 30, 90}}
	at := float64(shade) / shades * float64(len(stops)-1)
	i := int(at)
	channel := func(c int) int { return int(stops[i][c] + (stops[i+1][c]-stops[i][c])*(at-float64(i))) }
	return fmt.Sprintf("#%02x%02x%02x", channel(0), channel(1), channel(2))
}

// A grid is the cells, and where they lie.
type grid struct {
	rows, columns   axis
	pairs           []pair
	remark          string // for the caption
	left, top, cell float64
}

// pairGrid lays out a map with a cell for each pair.
func (p *Plot) pairGrid() grid {
	g := grid{pairs: p.pairs}
	g.rows, g.columns = p.newAxis(p.a, func(x pair) int { return x.a }), p.newAxis(p.b, func(x pair) int { return x.b })
	if rows, columns := len(g.rows.names), len(g.columns.names); rows < p.a.count || columns < p.b.count {
		g.remark = fmt.Sprintf("; the %d × %d most alike of %d × %d", rows, columns, p.a.count, p.b.count)
	}
	return g
}

func (p *Plot) heatMap(c *canvas, g grid) {
	g.cell = 12
	font, lines := 10.0, max(len(g.rows.names), len(g.columns.names))
	if lines <= 20 {
		g.cell, font = 44, 12
	}
	width, height := g.cell*float64(len(g.columns.names)), g.cell*float64(len(g.rows.names))
	// The caption, key and list grow with the map, to be read when it is seen whole.
	large := max(12, max(width, height/2)/70)
	g.left, g.top = margin+g.rows.labelWidth(font), margin+3*large+g.columns.labelWidth(font)

	caption := p.caption() + g.remark
	c.text(margin, margin+large/2, 1.4*large, "start", caption)
	for i, name := range g.rows.names {
		c.name(g.left-6, g.top+g.cell*(float64(i)+0.5), font, "end", 0, name)
	}
	for j, name := range g.columns.names {
		c.name(g.left+g.cell*(float64(j)+0.5), g.top-6, font, "start", -90, name)
	}
	s := p.scale(g.pairs)
	c.rect(g.left, g.top, width, height, faint)
	p.cells(c, g, s, lines <= 20)
	// A single cell is lost in a large map, so the listed pairs get a ring.
	for _, x := range p.best() {
		row, _ := g.rows.at(x.a)
		column, _ := g.columns.at(x.b)
		if lines > 60 {
			c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" fill="none" stroke="#d1342f" stroke-width="%.1f"/>`+"\n",
				g.left+g.cell*(float64(column)+0.5), g.top+g.cell*(float64(row)+0.5), 6+large/2, large/10)
		}
	}
	right, bottom := p.key(c, s, g.left+width+2*large, g.top, large)
	c.width, c.height = max(right, textWidth(caption, 1.4*large))+margin, max(g.top+height, bottom)+margin
}

// cells draws one path for each shade, which keeps a large map small and quick to show.
func (p *Plot) cells(c *canvas, g grid, s scale, withFigures bool) {
	var (
		paths   [shades]strings.Builder
		figures canvas
	)
	draw := func(a, b int, x pair) {
		row, hasRow := g.rows.at(a)
		column, hasColumn := g.columns.at(b)
		if !hasRow || !hasColumn || math.IsNaN(x.value) {
			return
		}
		shade, fill := s.shade(x.value), ink
		fmt.Fprintf(&paths[shade], "M%d %dh1v1h-1z", column, row)
		if withFigures {
			if shade > shades*3/5 {
				fill = "#fff"
			}
			figures.printf(`<g fill="%s">`, fill)
			figures.text(g.left+g.cell*(float64(column)+0.5), g.top+g.cell*(float64(row)+0.5),
				11, "middle", p.label(x.value))
			figures.printf("</g>")
		}
	}
	for _, x := range g.pairs {
		draw(x.a, x.b, x)
		if p.Within && p.blocks == nil {
			draw(x.b, x.a, x)
		}
	}
	c.printf(`<g transform="translate(%.1f %.1f) scale(%.0f)" shape-rendering="crispEdges">`+"\n",
		g.left, g.top, g.cell)
	for shade := range paths {
		// XML parsers limit the length of an attribute.
		for d := paths[shade].String(); d != ""; {
			n := strings.LastIndexByte(d[:min(len(d), 1<<15)], 'z') + 1
			c.printf(`<path fill="%s" d="%s"/>`+"\n", colour(shade), d[:n])
			d = d[n:]
		}
	}
	c.printf("</g>\n%s", figures.body.Bytes())
}

// key draws the scale and the list of the best pairs, and returns their far corner.
func (p *Plot) key(c *canvas, s scale, left, top, font float64) (right, bottom float64) {
	length := 16 * font
	for shade := range shades {
		c.rect(left+length*float64(shade)/shades, top, length/shades+0.6, font, colour(shade))
	}
	c.text(left, top+1.8*font, font, "start", p.tick(s.pale))
	c.text(left+length, top+1.8*font, font, "end", p.tick(s.dark))
	c.rect(left, top+3*font, font, font, faint)
	c.text(left+1.5*font, top+3.5*font, font, "start", "no row or no score")
	c.text(left, top+6*font, 1.15*font, "start", "Most alike")
	right, bottom = left+length, top+6.4*font
	for _, x := range p.best() {
		line := p.label(x.value) + "\u2003" + shorten(p.a.of[x.a]) + " · " + shorten(p.b.of[x.b])
		right, bottom = max(right, left+textWidth(line, font)), bottom+1.5*font
		c.text(left, bottom, font, "start", line)
	}
	return right, bottom + font
}

// best returns the pairs to list.
func (p *Plot) best() []pair {
	var best []pair
	for _, x := range p.pairs {
		if len(best) == listed || math.IsNaN(x.value) || p.isYesNo() && x.value == 0 {
			break
		}
		if !p.Within || !slices.ContainsFunc(best, func(y pair) bool { return y.a == x.b && y.b == x.a }) {
			best = append(best, x)
		}
	}
	return best
}
