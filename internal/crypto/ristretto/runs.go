package ristretto

// EncodeRuns sets out[i*count+t] to the encoding of 2·(start[i] + t·step[i]), for
// t from 0 up to count. It is as fast for a few long runs as for many short ones.
// It panics if the lengths disagree.
func EncodeRuns(out [][Size]byte, start, step *Points, count int) {
	sameLength(start.n, step.n)
	sameLength(len(out), start.n*count)
	if len(out) == 0 {
		return
	}
	w := acquireWorkspace()
	defer w.release()
	r := runEncoder{w: w, out: out, count: count}
	for i, k := range start.each() {
		r.walk(i*lanes, k.n, &start.blocks[i], &step.blocks[i])
	}
	r.flush()
}

// A runEncoder fills the workspace's batch with the terms of runs, and encodes it
// whenever it is full.
type runEncoder struct {
	w      *workspace
	out    [][Size]byte
	count  int
	shape  shape
	places [batchBlocks]runPlace
}

// A runPlace says what a block holds: lane j*runs + i has term firstTerm + j of
// run firstRun + i.
type runPlace struct{ firstRun, runs, firstTerm, terms int }

// walk goes along a block of runs.
func (r *runEncoder) walk(firstRun, runs int, start, step *point) {
	w := r.w
	term, stride := &w.spare, &w.stride
	term.copyLanes(0, start, 0, runs)
	stride.copyLanes(0, step, 0, runs)

	// Spare lanes take later terms of the same runs, and the stride grows to match.
	terms := 1
	for ; 2*terms*runs <= lanes && terms < r.count; terms *= 2 {
		k := on(terms * runs)
		k.toAddend(&w.addend, stride)
		k.double(stride, stride, 1)
		stride.copyLanes(k.n, stride, 0, k.n)
		k.addPoint(&w.ahead, term, &w.addend)
		term.copyLanes(k.n, &w.ahead, 0, k.n)
	}

	k := on(terms * runs)
	k.toAddend(&w.addend, stride)
	for lo, hi := range pieces(r.count, terms) {
		if lo > 0 {
			k.addPoint(term, term, &w.addend)
		}
		if r.shape.blocks == batchBlocks || k.n != r.shape.width {
			r.flush()
		}
		k.double(&w.batch[r.shape.blocks], term, 1)
		r.places[r.shape.blocks] = runPlace{firstRun, runs, lo, hi - lo}
		r.shape = shape{r.shape.blocks + 1, k.n, k.n}
	}
}

func (r *runEncoder) flush() {
	if r.shape.blocks == 0 {
		return
	}
	r.w.encodeDoubled(r.shape, func(block int, s *element) {
		at := r.places[block]
		for j := range at.terms {
			for i := range at.runs {
				s.putBytes(&r.out[(at.firstRun+i)*r.count+at.firstTerm+j], j*at.runs+i)
			}
		}
	})
	r.shape.blocks = 0
}
