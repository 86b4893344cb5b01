package sealed

import (
	"slices"
	"sync"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// A workspace is the memory in which one goroutine runs a step. Its slices are
// good until the method that gave them is called again.
type workspace struct {
	e, other ciphertexts
	lock     lockPoints

	scalars []ristretto.Scalar
	encoded []encoding
	tags    []tag
	choices []uint16
	indices []uint32
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func acquire() *workspace { return workspaces.Get().(*workspace) }

// release keeps the pool from holding on to keys.
func (w *workspace) release() {
	clear(w.scalars[:cap(w.scalars)])
	workspaces.Put(w)
}

func resize[E any](s *[]E, n int) []E {
	*s = slices.Grow((*s)[:0], n)[:n]
	return *s
}

// draw returns n fresh secret scalars, none of them zero.
func (w *workspace) draw(n int) []ristretto.Scalar {
	ristretto.RandomScalars(resize(&w.scalars, n))
	return w.scalars
}

func (w *workspace) encodings(n int) []encoding { return resize(&w.encoded, n) }
