package minhash

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/zeebo/xxh3"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/pkg/record"
)

// buffers keeps the room for a part's hashes, which costs more to get than to fill.
var buffers = sync.Pool{New: func() any { return new([]uint64) }}

// draw sketches parts of the set in parallel. In every scheme the sketch of a
// union follows from the sketches of its parts.
func draw(ctx context.Context, set *record.Set, f record.Form) ([]uint64, error) {
	if set.Len() == 0 {
		return nil, errors.New("the set has no items")
	}
	scheme, merge, part := multi, leastOfEach, max(1<<22/f.Length, 16)
	switch f.Scheme {
	case record.Fast:
		scheme, part = fast, max(1<<16, 32*f.Length)
	case record.Bottom:
		scheme, part = bottom, max(1<<16, 32*f.Length)
		merge = func(a, b []uint64) []uint64 { return least(append(a, b...), f.Length) }
	}
	// XXH3 relates its outputs under near seeds, so the seed is spread first.
	seeds := splitmix.Stream(f.Seed)
	seed := seeds.Next()
	if f.Scheme == record.Fast {
		if values, err := fastBySifting(ctx, set, seed, f.Length); values != nil || err != nil {
			return values, err
		}
	}

	var (
		mu     sync.Mutex
		values []uint64
	)
	err := parallel.Chunks(ctx, set.Len(), part, func(lo, hi int) error {
		buffer := buffers.Get().(*[]uint64)
		defer buffers.Put(buffer)
		*buffer = slices.Grow((*buffer)[:0], hi-lo)
		hashes := (*buffer)[:hi-lo]
		for i := range hashes {
			hashes[i] = xxh3.HashSeed(set.At(lo+i), seed)
		}
		partial := scheme(hashes, f.Length)
		mu.Lock()
		defer mu.Unlock()
		if values == nil {
			values = partial
		} else {
			values = merge(values, partial)
		}
		return nil
	})
	return values, err
}

func leastOfEach(a, b []uint64) []uint64 {
	for i, v := range b {
		a[i] = min(a[i], v)
	}
	return a
}

// multi takes as an item's i-th hash the i-th value of the stream that its hash seeds.
func multi(hashes []uint64, k int) []uint64 {
	values := slices.Repeat([]uint64{math.MaxUint64}, k)
	for _, h := range hashes {
		stream := splitmix.Stream(h)
		for i, least := range values {
			values[i] = min(least, stream.Next())
		}
	}
	return values
}

// fast is the sketch of Dahlgaard, Knudsen and Thorup, "Fast Similarity
// Sketching" (2017). In round t < k each item falls at a random position, and in
// round k+i at position i. A position keeps the least value of the earliest
// round that reaches it, so the rounds stop as soon as none is empty: after one,
// for a set well above k log k items. It overwrites hashes.
func fast(hashes []uint64, k int) []uint64 {
	const empty = math.MaxUint64
	values := slices.Repeat([]uint64{empty}, k)
	roundBits := bits.Len(uint(2 * k)) // a value's top bits hold its round, and are never all ones
	for round, unfilled := 0, k; unfilled > 0; round++ {
		base := uint64(round) << (64 - roundBits)
		for i, h := range hashes {
			stream := splitmix.Stream(h)
			position := stream.Below(k)
			if round >= k {
				position = round - k
			}
			value := base | stream.Next()>>roundBits
			hashes[i] = uint64(stream)
			if old := values[position]; value < old {
				values[position] = value
				if old == empty {
					unfilled--
				}
			}
		}
	}
	return values
}

// fastBySifting is a short cut to fast for a set far larger than k. Its first round
// is nearly sure to put a value below a small bound at every position, and then no
// item above that bound matters. Otherwise the result is nil.
func fastBySifting(ctx context.Context, set *record.Set, seed uint64, k int) ([]uint64, error) {
	const perPosition = 32 // values expected below the bound
	share := set.Len() / k / perPosition
	if share < 8 {
		return nil, nil
	}
	bound, roundBits := math.MaxUint64/uint64(share), bits.Len(uint(2*k))
	var mu sync.Mutex
	values := slices.Repeat([]uint64{math.MaxUint64}, k)
	err := parallel.Chunks(ctx, set.Len(), 1<<16, func(lo, hi int) error {
		for i := lo; i < hi; i++ {
			stream := splitmix.Stream(xxh3.HashSeed(set.At(i), seed))
			first := stream
			stream.Next()
			if value := stream.Next(); value < bound {
				position := first.Below(k)
				mu.Lock()
				values[position] = min(values[position], value>>roundBits)
				mu.Unlock()
			}
		}
		return nil
	})
	if err != nil || slices.Contains(values, math.MaxUint64) {
		return nil, err
	}
	return values, nil
}

// bottom keeps the k least of the values that multi would draw for position 0.
func bottom(hashes []uint64, k int) []uint64 {
	var values []uint64
	bound := uint64(math.MaxUint64)
	for _, h := range hashes {
		stream := splitmix.Stream(h)
		if v := stream.Next(); v <= bound {
			if values = append(values, v); len(values) == 2*k {
				if values = least(values, k); len(values) == k {
					bound = values[k-1]
				}
			}
		}
	}
	return least(values, k)
}

func least(values []uint64, k int) []uint64 {
	slices.Sort(values)
	values = slices.Compact(values)
	return values[:min(k, len(values))]
}
