// Package drawneye draws eyes as a near-infrared camera sees them, for tests,
// examples and benchmarks. An Eye gives the same pixels on every machine.
package drawneye

import (
	"image"
	"math"

	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/iris/raster"
)

// A Circle is in pixels.
type Circle struct{ X, Y, R float64 }

// An Eye describes one capture.
type Eye struct {
	// Person chooses the texture of the iris, and Shot the lashes and the noise.
	Person, Shot  uint64
	Width, Height int
	Pupil, Limbus Circle
	// Roll turns the texture clockwise, in degrees.
	Roll float64
	// Upper and Lower are the greatest distances of the lids above and below the
	// limbus's centre, in its radii. The eye is shut if they add up to 0.
	Upper, Lower float64
	Lashes       int
	// Glints are the reflections of lamps.
	Glints []Circle
	// Texture is the contrast of the iris's pattern and Noise that of the sensor, in grey levels.
	Texture, Noise float64
	// Sclera and Skin are the grey levels of the white of the eye and of the lids. The iris has 112.
	Sclera, Skin float64
}

// Capture returns a person's eye in a frame of 320×280. Its place, roll, dilation,
// lids and lashes vary with the shot, as they do between visits.
func Capture(person, shot uint64) Eye {
	random := splitmix.Stream(splitmix.Mix(person) ^ shot)
	between := func(low, high float64) float64 { return mix(low, high, unit(random.Next())) }
	e := Eye{Person: person, Shot: random.Next(), Width: 320, Height: 280, Lashes: 45, Texture: 34, Noise: 3}
	e.Sclera, e.Skin = scleraGrey, skinGrey
	e.Limbus = Circle{between(145, 175), between(130, 150), between(94, 106)}
	e.Pupil = Circle{e.Limbus.X + between(-4, 4), e.Limbus.Y + between(-2, 2), between(30, 48)}
	e.Roll, e.Upper, e.Lower = between(-5, 5), between(0.65, 1), between(0.8, 1.05)
	e.Glints = []Circle{{e.Pupil.X + between(-14, 14), e.Pupil.Y + between(0, 12), 5}}
	return e
}

// Framed returns the same eye enlarged by scale, with its centre at (x, y) in a new frame.
func (e Eye) Framed(width, height int, x, y, scale float64) Eye {
	centre := e.Limbus
	move := func(c Circle) Circle {
		return Circle{x + float64(scale*(c.X-centre.X)), y + float64(scale*(c.Y-centre.Y)), scale * c.R}
	}
	glints := e.Glints
	e.Width, e.Height, e.Pupil, e.Limbus, e.Glints = width, height, move(e.Pupil), move(e.Limbus), nil
	for _, g := range glints {
		e.Glints = append(e.Glints, move(g))
	}
	return e
}

// Lids returns the rows at which the two lids cross a column.
func (e Eye) Lids(x float64) (upper, lower float64) {
	const corner = 1.8 // limbus radii from the centre to where the lids meet
	d := (x - e.Limbus.X) / (corner * e.Limbus.R)
	level, open := 0.2, 1-float64(d*d)
	row := func(height float64) float64 { return e.Limbus.Y + float64(e.Limbus.R*mix(level, height, open)) }
	return row(-e.Upper), row(e.Lower)
}

// Draw returns the picture.
func (e Eye) Draw() *image.Gray {
	light := make([]float64, e.Width*e.Height)
	for i := range light {
		light[i] = e.shade(float64(i%e.Width), float64(i/e.Width))
	}
	e.drawLashes(light)
	img, random := image.NewGray(image.Rect(0, 0, e.Width, e.Height)), splitmix.Stream(^e.Shot)
	for i, v := range light {
		noise := float64(e.Noise * (unit(random.Next()) - unit(random.Next())))
		img.Pix[i] = uint8(min(max(v+noise+0.5, 0), 255))
	}
	return img
}

// The grey levels of the parts of an eye.
const (
	pupilGrey  = 22
	lashGrey   = 35
	irisGrey   = 112
	skinGrey   = 172
	scleraGrey = 196
	glintGrey  = 300
)

func (e Eye) shade(x, y float64) float64 {
	size := e.Limbus.R
	u, v := (x-e.Limbus.X)/size, (y-e.Limbus.Y)/size
	grey := e.Sclera
	if outside := e.Limbus.outside(x, y); outside < 0.05*size {
		grey = mix(e.iris(x, y), grey, ramp(outside/(0.1*size)))
		grey = mix(pupilGrey, grey, ramp(e.Pupil.outside(x, y)/(0.025*size)))
	}
	for _, g := range e.Glints {
		grey = mix(glintGrey, grey, ramp(g.outside(x, y)/(0.03*size)))
	}
	upper, lower := e.Lids(x)
	if open := min(y-upper, lower-y); open < 0.02*size {
		skin := e.Skin + float64(12*noise(e.Person, float64(u*3), float64(v*9), 0))
		// The roots of the lashes make a dark line along the upper lid.
		skin = mix(mix(lashGrey, skin, 0.3), skin, ramp(math.Abs(y-upper+float64(0.02*size))/(0.06*size)-0.5))
		grey = mix(skin, grey, ramp(open/(0.04*size)))
	}
	// The lamp stands to the right.
	return grey * (1 + float64(0.05*min(max(u, -2), 2)))
}

// iris returns the grey of the iris at a point. The pattern is a function of the
// angle and of the share of the way out, so it stretches as the pupil changes.
func (e Eye) iris(x, y float64) float64 {
	fromPupil := max(e.Pupil.outside(x, y), 0)
	share := fromPupil / max(fromPupil-e.Limbus.outside(x, y), 1)
	turns := bearing(x-mix(e.Pupil.X, e.Limbus.X, share), y-mix(e.Pupil.Y, e.Limbus.Y, share)) - e.Roll/360
	pattern := 0.0
	for octave, o := range []struct {
		around      int
		out, weight float64
	}{{24, 4, 0.4}, {56, 9, 0.7}, {128, 7, 0.5}} {
		pattern += float64(o.weight * noise(e.Person<<2+uint64(octave), float64(turns*float64(o.around)),
			float64(share*o.out), o.around))
	}
	return irisGrey + float64(e.Texture*pattern*mix(1, 0.55, min(share, 1)))
}

func (e Eye) drawLashes(light []float64) {
	random, size := splitmix.Stream(e.Shot), e.Limbus.R
	between := func(low, high float64) float64 { return mix(low, high, unit(random.Next())) }
	for range e.Lashes {
		place := between(-1.5, 1.5)
		root := e.Limbus.X + float64(place*size)
		top, _ := e.Lids(root)
		length, lean := float64(size*between(0.08, 0.3)), float64(0.4*place)+between(-0.3, 0.3)
		for y := max(int(top), 0); y < min(int(top+length), e.Height); y++ {
			along := max(float64(y)-top, 0) / length
			centre, half := root+float64(lean*length*along*mix(0.5, 1, along)), float64(size*mix(0.016, 0.006, along))
			for x := max(int(centre-half)-1, 0); x < min(int(centre+half)+2, e.Width); x++ {
				at := &light[y*e.Width+x]
				*at = mix(mix(lashGrey, *at, 0.25), *at, ramp(math.Abs(float64(x)-centre)/half-0.7))
			}
		}
	}
}

// outside returns how far a point lies outside the circle.
func (c Circle) outside(x, y float64) float64 {
	x, y = x-c.X, y-c.Y
	return math.Sqrt(float64(x*x)+float64(y*y)) - c.R
}

// bearing returns the direction of (x, y) in turns. It stands in for math.Atan2,
// whose last digit depends on the machine.
func bearing(x, y float64) float64 {
	angle := 0
	if y < 0 {
		angle = raster.Turn / 2
	}
	beyond := func(angle int) (sine, cosine float64) {
		cos, sin := raster.Direction(angle)
		return float64(y*cos) - float64(x*sin), float64(x*cos) + float64(y*sin)
	}
	for step := raster.Turn / 4; step > 0; step /= 2 {
		if sine, _ := beyond(angle + step); sine >= 0 {
			angle += step
		}
	}
	sine, cosine := beyond(angle)
	return float64(float64(angle)/raster.Turn) + sine/max(cosine, 1e-9)/(2*math.Pi)
}

// noise is a smooth random surface from -1 to 1, with features one unit apart.
// It repeats along x if period is not 0.
func noise(seed uint64, x, y float64, period int) float64 {
	x0, y0 := math.Floor(x), math.Floor(y)
	corner := func(dx, dy int) float64 {
		i, j := int(x0)+dx, int(y0)+dy
		if period > 0 {
			i = (i%period + period) % period
		}
		return mix(-1, 1, unit(splitmix.Mix(splitmix.Mix(seed+1)+uint64(i)<<24+uint64(j))))
	}
	across, down := ramp(x-x0-0.5), ramp(y-y0-0.5)
	return mix(mix(corner(0, 0), corner(1, 0), across), mix(corner(0, 1), corner(1, 1), across), down)
}

// ramp rises smoothly from 0 at -0.5 to 1 at 0.5.
func ramp(t float64) float64 {
	t = min(max(t+0.5, 0), 1)
	return float64(t * t * (3 - t - t))
}

func mix(from, to, share float64) float64 { return from + float64(share*(to-from)) }

func unit(random uint64) float64 { return float64(float64(random>>11) / (1 << 53)) }
