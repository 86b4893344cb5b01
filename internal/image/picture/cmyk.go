package picture

import "image"

// CMYK files are made in two ways. Simple programs take each ink for the opposite
// of a primary, and color.CMYKToRGB undoes that. A separation for a press allows
// for real inks on paper, and by that formula it comes out dark and garish.

// printed returns a separation for a press as it looks in print, in place. It
// returns any other image as it is.
func printed(m *image.CMYK) image.Image {
	if !forPress(m) {
		return m
	}
	for y := range m.Rect.Dy() {
		row := m.Pix[y*m.Stride:][:4*m.Rect.Dx()]
		for ; len(row) > 0; row = row[4:] {
			ink := [4]int32{int32(row[0]), int32(row[1]), int32(row[2]), int32(row[3])}
			row[0], row[1], row[2], row[3] = overprint(0, ink), overprint(1, ink), overprint(2, ink), 0xff
		}
	}
	return &image.RGBA{Pix: m.Pix, Stride: m.Stride, Rect: m.Rect}
}

// forPress reports whether black is printed over all three other inks, nearly
// wherever it is used. A simple program either uses no black, or lets it replace
// one of them; a JPEG's errors then put back some of that ink, in some places.
func forPress(m *image.CMYK) bool {
	const someBlack, muchInk = 20, 56
	black, overprinted := 0, 0
	for y := range m.Rect.Dy() {
		for row := m.Pix[y*m.Stride:][:4*m.Rect.Dx()]; len(row) > 0; row = row[4:] {
			if row[3] <= someBlack {
				continue
			}
			black++
			if min(row[0], row[1], row[2]) > muchInk {
				overprinted++
			}
		}
	}
	return overprinted > max(black*2/3, m.Rect.Dx()*m.Rect.Dy()/100)
}

// solids are the red, the green and the blue of every overprint of solid inks, at
// the index with 1 for cyan, 2 for magenta, 4 for yellow and 8 for black. They are a
// least-squares fit to a SWOP press, with a mean error of 3 levels, and so some lie
// beyond what a screen shows.
var solids = [3][16]int32{
	{255, -24, 238, 54, 274, -2, 225, 92, 38, -4, 46, -14, 38, -24, 51, -5},
	{255, 162, 44, 52, 234, 158, 46, 69, 38, 35, -2, -21, 45, 40, -8, -10},
	{255, 229, 135, 143, 44, 83, 39, 66, 44, 50, 19, 21, -1, 0, -14, -10},
}

// overprint weighs the solids by the share of the paper that each covers
// (Neugebauer's model), one ink at a time.
func overprint(channel int, ink [4]int32) byte {
	mix := func(without, with, amount int32) int32 { return without*(255-amount) + with*amount }
	s := &solids[channel]
	var sum [4]int32
	for i := range sum {
		sum[i] = mix(mix(s[4*i], s[4*i+1], ink[0]), mix(s[4*i+2], s[4*i+3], ink[0]), ink[1]) / 255
	}
	level := mix(mix(sum[0], sum[1], ink[2])/255, mix(sum[2], sum[3], ink[2])/255, ink[3])
	return byte(min(max((level+255*255/2)/(255*255), 0), 255))
}
