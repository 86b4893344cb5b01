package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"maps"
	"math"
	"os"
	"slices"
	"sync/atomic"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/iris/raster"
	"github.com/espresso-psi/espresso/internal/iris/segment"
)

var cameras = []camera{{65, 3.5, 0}, {85, 3, 0.6}, {55, 2.6, 0.75}, {75, 3.1, 0.9}}

// wideFrames judges the limbus in images that are remade to be hard: a small eye
// with a small pupil and a faint limbus, where its corners are in the frame.
func wideFrames(eyes map[string]eye) {
	const most = 450
	paths := slices.Sorted(maps.Keys(eyes))
	var frames, wide, refused atomic.Int64
	measure.Check(parallel.Each(context.Background(), min(len(paths), most), func(i int) error {
		src := load(paths[i])
		own, err := segment.Find(src)
		if err != nil || 4*own.Limbus.R > float64(src.Rect.Dx()) {
			return nil //nolint:nilerr // such an image only takes no part
		}
		for _, c := range cameras {
			frames.Add(1)
			if found, err := segment.Find(c.reframe(src, own)); err != nil {
				refused.Add(1)
			} else if found.Limbus.R > 1.25*c.radius {
				wide.Add(1)
			}
		}
		return nil
	}))
	if frames.Load() > 0 {
		of := fmt.Sprintf("of %d remade in wide frames: ", frames.Load())
		measure.Figure(of+"accepted with a limbus that is too wide", float64(wide.Load()), "")
		measure.Figure(of+"refused", float64(refused.Load()), "")
	}
}

func load(path string) *image.Gray {
	data, err := os.ReadFile(path)
	measure.Check(err)
	p, err := picture.Decode(bytes.NewReader(data), picture.DefaultMaxPixels)
	measure.Check(err)
	defer p.Close()
	return p.Gray()
}

// A camera says how another one would show an eye, in a frame of 640×480.
type camera struct {
	radius float64 // of the iris, in pixels
	ratio  float64 // of the iris to the pupil
	fade   float64 // the share of the limbus's contrast that is lost, as it is at longer wavelengths
}

// reframe returns the eye that was found in src as the camera would show it, in the
// middle of the frame. What src does not show is its mirror image, faded to its mean.
func (c camera) reframe(src *image.Gray, eye *segment.Eye) *image.Gray {
	size, limbus, pupil := src.Rect.Size(), eye.Limbus, eye.Pupil
	plane, mean := raster.Resample(src, 0, 0, 1, size.X, size.Y), 0.0
	for _, v := range plane.Pix {
		mean += float64(v) / float64(len(plane.Pix))
	}
	beside := func(share float64) float64 {
		var levels []int
		for i := range 64 { // on both sides, a little below level
			levels = append(levels, plane.Sample(
				limbus.X+float64(i%2*2-1)*share*limbus.R, limbus.Y+float64(i)/256*limbus.R))
		}
		return float64(raster.Percentile(levels, 50))
	}
	lift := c.fade * (beside(1.15) - beside(0.8))
	ramp := func(t float64) float64 { return min(max(t, 0), 1) }
	mirror := func(v float64, n int) (inside, beyond float64) {
		beyond = max(-v, v-float64(n-1), 0)
		return math.Abs(float64(n-1) - math.Abs(float64(n-1)-math.Abs(v))), beyond
	}

	out := image.NewGray(image.Rect(0, 0, 640, 480))
	for i := range out.Pix {
		dx, dy := (float64(i%640)-320)/c.radius, (float64(i/640)-240)/c.radius
		r := max(math.Hypot(dx, dy), 1e-9)
		// The iris stretches evenly between its boundaries.
		share, from := ramp((r-1/c.ratio)/(1-1/c.ratio)), r*limbus.R
		if r < 1 {
			from = min(r*c.ratio, 1)*pupil.R + share*(limbus.R-pupil.R)
		}
		x, beyondX := mirror(pupil.X+share*(limbus.X-pupil.X)+from*dx/r, size.X)
		y, beyondY := mirror(pupil.Y+share*(limbus.Y-pupil.Y)+from*dy/r, size.Y)
		level := float64(plane.Sample(x, y))
		level += (mean - level) * ramp(max(beyondX, beyondY)/(0.3*limbus.R))
		if !eye.Hidden(x, y) {
			level += lift * ramp(12*share) * ramp((1.08-r)/0.2)
		}
		out.Pix[i] = uint8(min(max(level/raster.Level, 0), 255))
	}
	return out
}
