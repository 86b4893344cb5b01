//go:build !purego

package ristretto

import (
	"sync"

	"github.com/espresso-psi/espresso/internal/base/cpupath"
)

var useVector = cpupath.Vector()

const (
	// maxGroups groups of eight elements share an inversion, which makes it
	// about 0.5% of their cost.
	maxGroups = 32
	batchSize = maxGroups * lanes
)

// A workspace holds a batch of up to batchSize elements on its way through.
//
// It lives on the heap for the sake of alignment, on which only speed depends:
// Go starts a large object on a page, and each field's size is a multiple of a
// cache line.
type workspace struct {
	points     [maxGroups]point
	uniform    [maxGroups][2]element
	encodings  [maxGroups][lanes][Size]byte
	multiplier multiplier
	codec      codec
	expander   expander
}

var workspaces = sync.Pool{New: func() any {
	w := new(workspace)
	w.expander.init()
	return w
}}

func acquireWorkspace() *workspace {
	w, ok := workspaces.Get().(*workspace)
	if !ok {
		panic("ristretto: foreign value in the workspace pool")
	}
	return w
}

// release keeps the pool from holding on to keys.
func (w *workspace) release() {
	w.multiplier = multiplier{}
	workspaces.Put(w)
}

func hashMul[Out ~[Size]byte](out []Out, msgs [][]byte, keys []Scalar) {
	if !useVector {
		hashMulCircl(out, msgs, keys)
		return
	}
	w := acquireWorkspace()
	defer w.release()
	for start := 0; start < len(out); start += batchSize {
		end := min(start+batchSize, len(out))
		groups := groupsOf(end - start)
		for g := range groups {
			first := start + g*lanes
			w.expander.expand(&w.uniform[g], msgs[first:min(first+lanes, end)])
		}
		w.codec.derive(w.points[:groups], w.uniform[:groups])
		finish(w, out[start:end], keysOf(keys, start, end))
	}
}

func mul[Out, In ~[Size]byte](out []Out, in []In, keys []Scalar) error {
	if !useVector {
		return mulCircl(out, in, keys)
	}
	w := acquireWorkspace()
	defer w.release()
	for start := 0; start < len(out); start += batchSize {
		end := min(start+batchSize, len(out))
		groups := groupsOf(end - start)
		// Spare lanes repeat the last element, so they are valid if it is.
		for i := range groups * lanes {
			w.encodings[i/lanes][i%lanes] = in[min(start+i, end-1)]
		}
		if !w.codec.decode(w.points[:groups], w.encodings[:groups]) {
			return ErrInvalid
		}
		finish(w, out[start:end], keysOf(keys, start, end))
	}
	return nil
}

// finish multiplies the first len(out) points of w by their keys, and encodes
// them.
func finish[Out ~[Size]byte](w *workspace, out []Out, keys []Scalar) {
	points := w.points[:groupsOf(len(out))]
	for g := range points {
		// A shared key is set for the first group and stays for the rest.
		if first := g * lanes; first < len(keys) {
			w.multiplier.setKeys(keys[first:])
		}
		w.multiplier.multiply(&points[g])
	}
	w.codec.encodeDoubled(w.encodings[:], points)
	for i := range out {
		out[i] = w.encodings[i/lanes][i%lanes]
	}
}

func groupsOf(elements int) int {
	return (elements + lanes - 1) / lanes
}

// keysOf returns the keys for the elements from start up to end.
func keysOf(keys []Scalar, start, end int) []Scalar {
	if len(keys) == 1 {
		return keys
	}
	return keys[start:end]
}
