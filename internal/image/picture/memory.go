package picture

import (
	"context"
	"fmt"
	"image"
	"image/color"
	"runtime"

	"golang.org/x/sync/semaphore"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/sysmemory"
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

const (
	// trifle is a need that is not worth the time to read the limits on the process.
	trifle = 1 << 20
	// alwaysFits is one that is never refused: a process without it could do nothing.
	alwaysFits = 16 << 20
)

// roomFor returns the room of the process, as far as that matters to a need of n bytes.
func roomFor(n int64) int64 {
	if n <= trifle {
		return sysmemory.Unlimited
	}
	return sysmemory.Room()
}

// admit returns an error unless n more bytes fit, beside the files that are being
// read. The caller must be the only one to hold pixels.
func admit(n int64) error {
	if n <= alwaysFits {
		return nil
	}
	if err := sysmemory.Check(n, min(sysmemory.Room()/fileShare, fileMemory.size)); err != nil {
		return fault.WithHint(fmt.Errorf("the image does not fit in memory: %w", err),
			"raise that limit, or make the image smaller")
	}
	return nil
}

func takeForFile(n int64) (release func()) { return fileMemory.take(n, roomFor(n)/fileShare) }

// takeForPixels waits for n bytes, or says that the process cannot have them
// and the extra ones that the caller needs besides.
func takeForPixels(n, extra int64) (release func(), err error) {
	room := roomFor(n + extra)
	if room < sysmemory.Unlimited/2 {
		n += extra
	}
	release = pixelMemory.take(n, room/pixelShare)
	if n > room/pixelShare {
		if err := admit(n); err != nil {
			release()
			return nil, err
		}
	}
	return release, nil
}

// grow is slices.Grow for a file's bytes, with an error in place of running out of memory.
func grow(buffer []byte, n int) ([]byte, error) {
	need := int64(len(buffer) + n)
	if need > alwaysFits && need > sysmemory.Room()/fileShare {
		defer pixelMemory.take(pixelMemory.size, sysmemory.Unlimited)()
		if err := admit(need); err != nil {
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
