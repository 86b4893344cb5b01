// Package scene draws the pictures of the examples, tests and benchmarks.
//
// It uses only integers, so a seed gives the same pixels on every machine.
package scene

import (
	"image"
	"image/color"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
)

// unit is the width of a scene, and its height, whatever its size in pixels.
const unit = 1 << 16

// Draw returns a landscape of hills, strewn with trees and houses. A seed gives
// the same scene at every size.
func Draw(seed uint64, width, height int) *image.RGBA {
	c := canvas{image.NewRGBA(image.Rect(0, 0, width, height)), splitmix.Stream(seed)}
	c.sky()
	const hills = 4
	land := c.colour(40, 200)
	for i := range hills {
		c.hill(unit*(5+3*i)/20, mix(land, c.colour(20, 230), 110), 2+i)
	}
	return c.RGBA
}

type canvas struct {
	*image.RGBA
	random splitmix.Stream
}

func (c *canvas) between(lo, hi int) int { return lo + c.random.Below(hi-lo) }

func (c *canvas) colour(lo, hi int) color.RGBA {
	return color.RGBA{byte(c.between(lo, hi)), byte(c.between(lo, hi)), byte(c.between(lo, hi)), 0xff}
}

// mix goes from a to b by a share of 256.
func mix(a, b color.RGBA, share int) color.RGBA {
	channel := func(a, b byte) byte { return byte((int(a)*(256-share) + int(b)*share) >> 8) }
	return color.RGBA{channel(a.R, b.R), channel(a.G, b.G), channel(a.B, b.B), 0xff}
}

// noise is a smooth random field from 0 to 255, with features of the given size.
func noise(seed uint64, x, y, size int) int {
	corner := func(i, j int) int { return int(splitmix.Mix(seed+uint64(x/size+i)<<20+uint64(y/size+j)) >> 56) }
	ease := func(at int) int { t := at % size * 256 / size; return t * t * (768 - 2*t) >> 16 }
	u, v := ease(x), ease(y)
	return ((corner(0, 0)*(256-u)+corner(1, 0)*u)*(256-v) + (corner(0, 1)*(256-u)+corner(1, 1)*u)*v) >> 16
}

// fill offers each pixel of a part of the scene to paint, which may decline it.
func (c *canvas) fill(part image.Rectangle, paint func(x, y int) (color.RGBA, bool)) {
	width, height := c.Rect.Dx(), c.Rect.Dy()
	for py := max(part.Min.Y*height/unit, 0); py <= min(part.Max.Y*height/unit, height-1); py++ {
		for px := max(part.Min.X*width/unit, 0); px <= min(part.Max.X*width/unit, width-1); px++ {
			if colour, ok := paint((2*px+1)*unit/(2*width), (2*py+1)*unit/(2*height)); ok {
				c.SetRGBA(px, py, colour)
			}
		}
	}
}

var white, black = color.RGBA{0xff, 0xff, 0xff, 0xff}, color.RGBA{A: 0xff}

func (c *canvas) sky() {
	high, low, seed := c.colour(30, 220), c.colour(150, 256), c.random.Next()
	c.fill(image.Rect(0, 0, unit, unit/2), func(x, y int) (color.RGBA, bool) {
		cloud := noise(seed, x, 2*y, unit/6) + noise(seed+1, x, 2*y, unit/19)/2 + noise(seed+2, x, y, unit/47)/4
		return mix(mix(high, low, min(512*y/unit, 256)), white, min(max(2*(cloud-230), 0), 256)), true
	})
}

// hill draws a ridge around a level, and things on it that grow with nearness.
func (c *canvas) hill(level int, ground color.RGBA, nearness int) {
	seed := c.random.Next()
	ridge := func(x int) int { return level + 50*(noise(seed, x, 0, unit/4)-128) + 8*noise(seed+1, x, 0, unit/17) }
	c.fill(image.Rect(0, level-unit/8, unit, level+unit*2/5), func(x, y int) (color.RGBA, bool) {
		if y < ridge(x) {
			return black, false
		}
		return mix(ground, black, noise(seed+2, x, 2*y, unit/13)/3+noise(seed+3, x, y, unit/53)/5), true
	})
	for range 14 {
		x, size := c.between(0, unit), nearness*c.between(unit/260, unit/130)
		y := ridge(x) + c.between(0, unit/7)
		if c.between(0, 3) == 0 {
			c.house(x, y, size)
		} else {
			c.tree(x, y, size)
		}
	}
}

func (c *canvas) tree(footX, footY, size int) {
	leaves, seed, tall := mix(c.colour(0, 256), color.RGBA{G: 110}, 150), c.random.Next(), c.between(3, 6)
	c.fill(image.Rect(footX-2*size, footY-8*size, footX+2*size, footY), func(x, y int) (color.RGBA, bool) {
		dx, dy := x-footX, (footY-y-(tall+1)*size/2)*2/tall
		if radius := size * (180 + noise(seed, x, y, size)/2) / 256; dx*dx+dy*dy < radius*radius {
			return mix(leaves, black, noise(seed+1, x, y, size/2)/2), true
		}
		return color.RGBA{50, 35, 25, 0xff}, max(dx, -dx) < size/6 && dy < 0
	})
}

func (c *canvas) house(footX, footY, size int) {
	wall, roof, door := c.colour(190, 256), c.colour(30, 150), c.between(-size/2, size/2)
	c.fill(image.Rect(footX-2*size, footY-4*size, footX+2*size, footY), func(x, y int) (color.RGBA, bool) {
		aside, up := max(x-footX, footX-x), footY-y
		switch {
		case up > 3*size/2:
			return roof, aside+up < 3*size
		case up < size && max(x-footX-door, footX+door-x) < size/4:
			return roof, true
		}
		return wall, aside < size*6/5
	})
}
