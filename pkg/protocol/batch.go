package protocol

import (
	"context"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/pkg/psica"
)

// batchSize is the number of group operations that a party does between turns at
// the connection: enough to keep every core busy, and few enough that the other
// party has data to work on meanwhile.
func batchSize() int { return 2048 * parallel.Workers() }

// eachPiece calls do on consecutive ranges of [0, n), a batch at a time.
func eachPiece(n int, do func(lo, hi int) error) error {
	for lo, size := 0, batchSize(); lo < n; lo += size {
		if err := do(lo, min(lo+size, n)); err != nil {
			return err
		}
	}
	return nil
}

// A batch gathers small jobs until they are worth spreading over the cores. It
// computes them in parallel, and then delivers their results in order.
type batch struct {
	jobs   []job
	weight int
	added  int64 // the weight of all its jobs so far
	// sent, if not nil, is called after each round of deliveries.
	sent func() error
}

type job struct {
	weight           int // in group operations
	compute, deliver func() error
}

func (b *batch) add(ctx context.Context, j job) error {
	b.jobs, b.added = append(b.jobs, j), b.added+int64(j.weight)
	if b.weight += max(j.weight, 1); b.weight < batchSize() {
		return nil
	}
	return b.flush(ctx)
}

func (b *batch) flush(ctx context.Context) error {
	jobs := b.jobs
	b.jobs, b.weight = nil, 0
	err := parallel.Each(ctx, len(jobs), func(i int) error {
		if jobs[i].compute == nil {
			return nil
		}
		return jobs[i].compute()
	})
	for i := 0; i < len(jobs) && err == nil; i++ {
		err = jobs[i].deliver()
	}
	if err == nil && b.sent != nil {
		err = b.sent()
	}
	return err
}

// readPoints reads n group elements, in memory that grows as they arrive.
func readPoints[Point ~[32]byte](in *wire.Reader, n int) ([]Point, error) {
	points := make([]Point, 0, min(n, batchSize()))
	for i := range n {
		points = append(points, Point{})
		if _, err := in.Read(points[i][:]); err != nil {
			return nil, err
		}
	}
	return points, nil
}

func writePoints[Point ~[32]byte](out *wire.Writer, points []Point) (err error) {
	for i := 0; i < len(points) && err == nil; i++ {
		_, err = out.Write(points[i][:])
	}
	return err
}

// tagsAtOnce is how many tags are copied to or from the connection in one call.
const tagsAtOnce = 256

// readTags appends to tags n more, of size bytes each. The rest of each is junk.
func readTags(in *wire.Reader, tags []psica.Tag, n, size int) ([]psica.Tag, error) {
	var packed [(tagsAtOnce + 1) * len(psica.Tag{})]byte
	for ; n > 0; n -= tagsAtOnce {
		count := min(n, tagsAtOnce)
		if _, err := in.Read(packed[:count*size]); err != nil {
			return nil, err
		}
		for i := range count {
			tags = append(tags, psica.Tag(packed[i*size:]))
		}
	}
	return tags, nil
}

func writeTags(out *wire.Writer, tags []psica.Tag, size int) error {
	var packed [tagsAtOnce * len(psica.Tag{})]byte
	for some := range slices.Chunk(tags, tagsAtOnce) {
		for i, tag := range some {
			*(*psica.Tag)(packed[i*size:]) = tag // the next one covers what is not sent
		}
		if _, err := out.Write(packed[:len(some)*size]); err != nil {
			return err
		}
	}
	return nil
}
