package ristretto

// A cell is a point in one cache line: x and y-1, so that the zero value is the identity.
type cell struct{ x, yLessOne [Size]byte }

// An Array holds elements in 64 bytes each. The indices at which it is used are
// not kept secret, and one out of range panics. Goroutines may store to different
// places at once, and load from any that none is storing to.
type Array struct{ cells []cell }

// NewArray returns n copies of the identity.
func NewArray(n int) *Array { return &Array{make([]cell, n)} }

// Store sets a[at[i]] = p[i].
func (a *Array) Store(at []uint32, p *Points) {
	sameLength(len(at), p.n)
	w := acquireWorkspace()
	defer w.release()
	for lo, hi := range pieces(p.n, batchSize) {
		w.normalize(p.blocks[lo/lanes:], shapeOf(hi-lo), func(k ops, block int, x, y *element) {
			k.reduce(x, x)
			k.reduce(y, k.sub(y, y, &k.one))
			for lane := range k.n {
				x.putBytes(&w.cells[lane].x, lane)
				y.putBytes(&w.cells[lane].yLessOne, lane)
			}
			for lane, i := range at[lo+block*lanes:][:k.n] {
				a.cells[i] = w.cells[lane]
			}
		})
	}
}

// fetch returns the coordinates of the first block of places in at.
func (w *workspace) fetch(k ops, a *Array, at []uint32) (x, y *element) {
	// A loop that does nothing else lets many cache misses overlap.
	for lane, i := range at[:k.n] {
		w.cells[lane] = a.cells[i]
	}
	x, y = &w.temp[0], &w.temp[1]
	for lane := range k.n {
		x.setBytes(lane, &w.cells[lane].x)
		y.setBytes(lane, &w.cells[lane].yLessOne)
	}
	return x, k.add(y, y, &k.one)
}

// Load sets p[i] = a[at[i]].
func (p *Points) Load(a *Array, at []uint32) {
	w := acquireWorkspace()
	defer w.release()
	p.resize(len(at))
	for i, k := range p.each() {
		x, y := w.fetch(k, a, at[i*lanes:])
		k.setXY(&p.blocks[i], x, y)
	}
}

// AddFrom adds a[at[i]] to p[i].
func (p *Points) AddFrom(a *Array, at []uint32) {
	sameLength(len(at), p.n)
	w := acquireWorkspace()
	defer w.release()
	for i, k := range p.each() {
		x, y := w.fetch(k, a, at[i*lanes:])
		k.addAffine(&p.blocks[i], &p.blocks[i], k.toAffine(&w.addend.affine, x, y))
	}
}
