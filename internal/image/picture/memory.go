package picture

import (
	"context"
	"image"
	"image/color"
	"runtime"

	"golang.org/x/sync/semaphore"
)

// The process's bounds on files that have been read, and on their pixels. A
// goroutine takes them in that order, so none can wait for another in a circle.
var (
	fileMemory  = newBound(256 << 20)
	pixelMemory = newBound(768 << 20)
)

// A bound is a number of bytes for goroutines to share.
type bound struct {
	size int64
	free *semaphore.Weighted
}

func newBound(size int64) bound { return bound{size, semaphore.NewWeighted(size)} }

// Under a limit on the process, files and pixels each keep to one part in so many
// of it. The rest is for garbage, which grows with what is in use.
const (
	fileShare  = 16
	pixelShare = 4
)

// take waits for n bytes, of the bound or of within, whichever is less. A need
// beyond that waits to have all of it.
func (b bound) take(n, within int64) (release func()) {
	if within < b.size {
		n = min(n, within+1) * b.size / (within + 1)
	}
	n = min(n, b.size)
	_ = b.free.Acquire(context.Background(), n) // fails only when the context ends
	return func() {
		// Left to itself the collector would let the heap reach twice the bound.
		if n > b.size/8 {
			runtime.GC()
		}
		b.free.Release(n)
	}
}

func takeForFile(n int64) (release func()) {
	return fileMemory.take(n, processLimits().initial/fileShare)
}

// takeForPixels waits for n bytes, or says that the process cannot have them
// and the extra ones that the caller needs besides.
func takeForPixels(n, extra int64) (release func(), err error) {
	l := processLimits()
	if l.initial < unlimited/2 {
		n += extra
	}
	release = pixelMemory.take(n, l.initial/pixelShare)
	if n > l.initial/pixelShare {
		if err := l.admit(n); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

// grow is slices.Grow for a file's bytes, with an error in place of running out of memory.
func grow(buffer []byte, n int) ([]byte, error) {
	need, l := int64(len(buffer)+n), processLimits()
	if need > max(l.initial/fileShare, alwaysFits) {
		defer pixelMemory.take(pixelMemory.size, unlimited)()
		if err := l.admit(need); err != nil {
			return buffer, err
		}
	}
	return append(make([]byte, 0, need), buffer...), nil
}

// need is the most memory that decoding the file holds at once.
func (f *file) need(config image.Config) int64 {
	if f.memory > 0 {
		return f.memory
	}
	return int64(config.Width) * int64(config.Height) * f.bytesPerPixel(config.ColorModel)
}

// bytesPerPixel is the most that the decoder holds at once, for each pixel.
func (f *file) bytesPerPixel(model color.Model) int64 {
	if _, ok := model.(color.Palette); ok {
		return 1 + f.scratch
	}
	switch model {
	case color.GrayModel:
		return 1 + f.scratch
	case color.YCbCrModel:
		return 3 + f.scratch
	case color.Gray16Model:
		return 2 + 2*f.scratch
	case color.RGBA64Model, color.NRGBA64Model:
		return 8 + 2*f.scratch
	}
	return 4 + f.scratch
}
