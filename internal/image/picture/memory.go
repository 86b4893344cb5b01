package picture

import (
	"context"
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

// take waits for n bytes. A need beyond the bound waits to have all of it.
func (b bound) take(n int64) (release func()) {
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
	case color.Gray16Model, color.RGBA64Model, color.NRGBA64Model:
		return 8 + 2*f.scratch
	}
	return 4 + f.scratch
}
