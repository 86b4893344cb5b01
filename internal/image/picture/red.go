package picture

import "image"

// Red returns the picture's red channel, as Gray returns its luma.
func (p *Picture) Red() *image.Gray {
	colours, row := rgbRows(p.stored), make([]byte, p.stored.Bounds().Dx())
	return p.plane(func(y int) []byte {
		rgb := colours(y)
		for x := range row {
			row[x] = rgb[3*x]
		}
		return row
	})
}

// Coloured reports whether red is far from the luma in a tenth of the picture. It
// is not in a grey picture, however stored, nor in one with a label in colour or
// with the faint cast that some cameras and frame grabbers leave.
func (p *Picture) Coloured() bool {
	const (
		far        = 8 // levels; rounding to five bits of red and six of green stays within it
		rowsToView = 64
	)
	if _, grey := p.stored.(*image.Gray); grey {
		return false
	}
	colours, luma, height := rgbRows(p.stored), lumaRows(p.stored), p.stored.Bounds().Dy()
	seen, coloured := 0, 0
	for y := 0; y < height; y += height/rowsToView + 1 {
		rgb := colours(y)
		for x, v := range luma(y) {
			seen++
			if max(v, rgb[3*x])-min(v, rgb[3*x]) > far {
				coloured++
			}
		}
	}
	return coloured > seen/10
}
