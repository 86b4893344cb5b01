package main

import (
	"image"
	"image/color"
	"math"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
)

func unchanged(m *image.RGBA) *image.RGBA { return m }

// chain applies edits one after another.
func chain(steps ...func(*image.RGBA) *image.RGBA) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		for _, step := range steps {
			m = step(m)
		}
		return m
	}
}

func gamma(power float64) func(*image.RGBA) *image.RGBA {
	return curve(func(v float64) float64 { return math.Pow(v, power) })
}

func sCurve(v float64) float64 { return v * v * (3 - 2*v) }

func level(v float64) byte { return byte(min(max(v+0.5, 0), 0xff)) }

func blur(sigma float64) func(*image.RGBA) *image.RGBA {
	return convolve(int(3*sigma)+1, func(d float64) float64 { return math.Exp(-d * d / (2 * sigma * sigma)) })
}

func boxBlur(radius int) func(*image.RGBA) *image.RGBA {
	return convolve(radius, func(float64) float64 { return 1 })
}

// convolve weighs the pixels within reach by their distance, across and then down.
func convolve(reach int, weight func(distance float64) float64) func(*image.RGBA) *image.RGBA {
	weights, total := make([]float64, 2*reach+1), 0.0
	for i := range weights {
		weights[i] = weight(float64(i - reach))
		total += weights[i]
	}
	transposing := func(m *image.RGBA) *image.RGBA {
		return paint(m.Rect.Dy(), m.Rect.Dx(), func(y, x int) color.RGBA {
			var r, g, b float64
			for i, w := range weights {
				p := m.Pix[y*m.Stride+4*min(max(x+i-reach, 0), m.Rect.Dx()-1):]
				r, g, b = r+w*float64(p[0]), g+w*float64(p[1]), b+w*float64(p[2])
			}
			return color.RGBA{level(r / total), level(g / total), level(b / total), 0xff}
		})
	}
	return chain(transposing, transposing)
}

// recolour passes each pixel through a function that also gets its squared
// distance from the middle, which is 1 in the corners.
func recolour(f func(r, g, b, far float64) (float64, float64, float64)) func(*image.RGBA) *image.RGBA {
	return func(m *image.RGBA) *image.RGBA {
		return paint(m.Rect.Dx(), m.Rect.Dy(), func(x, y int) color.RGBA {
			c, u, v := m.RGBAAt(x, y), float64(x)/float64(m.Rect.Dx())-0.5, float64(y)/float64(m.Rect.Dy())-0.5
			r, g, b := f(float64(c.R), float64(c.G), float64(c.B), 2*(u*u+v*v))
			return color.RGBA{level(r), level(g), level(b), 0xff}
		})
	}
}

// sepia is the matrix of CSS's filter of that name.
var sepia = recolour(func(r, g, b, _ float64) (float64, float64, float64) {
	return .393*r + .769*g + .189*b, .349*r + .686*g + .168*b, .272*r + .534*g + .131*b
})

// vignette fades towards a level, by a share in the corners that falls inwards as a power.
func vignette(towards, share, power float64) func(*image.RGBA) *image.RGBA {
	return recolour(func(r, g, b, far float64) (float64, float64, float64) {
		fade := min(share*math.Pow(far, power), 1)
		return r + fade*(towards-r), g + fade*(towards-g), b + fade*(towards-b)
	})
}

var vivid = recolour(func(r, g, b, _ float64) (float64, float64, float64) {
	mean := (r + g + b) / 3
	return 1.08 * (mean + 1.6*(r-mean)), mean + 1.6*(g-mean), 0.9 * (mean + 1.6*(b-mean))
})

var faded = recolour(func(r, g, b, _ float64) (float64, float64, float64) {
	return 50 + 0.75*r, 40 + 0.72*g, 55 + 0.6*b
})

func sticker(m *image.RGBA) *image.RGBA {
	s := sheet{crop(0, 0)(m)}
	s.rounded(box(m.Rect.Dx()/2, m.Rect.Dy()/5, 90, 90), 45, 0xffd02c)
	s.text(m.Rect.Dx()/2+14, m.Rect.Dy()/5+22, 32, bold, 0x402000, "LOL")
	return s.RGBA
}

// A camera takes a picture of a screen.
type camera struct {
	zoom, roll, yaw, pitch float64 // the share of the frame that the screen fills, and three slopes
	surround               uint32
	moire, glare           float64 // in levels
}

func (c camera) shoot(m *image.RGBA) *image.RGBA {
	random := splitmix.Stream(m.Pix[0])
	w, h := float64(m.Rect.Dx()), float64(m.Rect.Dy())
	return blur(0.9)(paint(m.Rect.Dx()*3/2, m.Rect.Dy()*3/2, func(x, y int) color.RGBA {
		u, v := (float64(x)/1.5-w/2)/c.zoom, (float64(y)/1.5-h/2)/c.zoom
		depth := 1 + c.yaw*u/w + c.pitch*v/h
		u, v = (u+c.roll*v)/depth+w/2, (v-c.roll*u)/depth+h/2
		seen, shift := rgb(c.surround), float64(random.Below(17)-8)
		if u >= 0 && v >= 0 && u < w-1 && v < h-1 {
			i, j := int(u), int(v)
			row := func(j int) color.RGBA { return blend(m.RGBAAt(i, j), m.RGBAAt(i+1, j), u-float64(i)) }
			seen = blend(row(j), row(j+1), v-float64(j))
			shift += c.moire * math.Sin(0.9*u+0.35*v+u*v/900)
			dx, dy := u/w-0.7, v/h-0.3
			shift += c.glare * math.Exp(-9*(dx*dx+dy*dy))
		}
		lit := func(v byte, gain float64) byte { return level(gain*float64(v) + shift) }
		return color.RGBA{lit(seen.R, 0.92), lit(seen.G, 1), lit(seen.B, 1.06), 0xff}
	}))
}
