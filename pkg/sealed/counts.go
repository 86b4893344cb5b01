package sealed

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Counts finds m from mG, by Shanks's steps. It holds the multiples of G below some
// stride, and takes that stride from mG again and again. She takes every step,
// wherever m is found, so her time does not follow it.
type Counts struct {
	most, stride, steps int
	// slots has each multiple by the encoding of its double, at or after the place
	// that the start of that gives. Half of them or more are free.
	slots []slot
}

type slot struct {
	start [12]byte
	above uint32 // the count, plus one; 0 in a free slot
}

const (
	// longestStride keeps the table within 16 MiB.
	longestStride = 1 << 19
	// atOnce is the number of points that are encoded in one call.
	atOnce = 1 << 12
)

// NewCounts is for about so many counters, each from 0 to most.
func NewCounts(most int, counters float64) *Counts {
	stride := int(min(math.Sqrt(float64(most)*counters)+1, float64(most+1), longestStride))
	c := &Counts{most, stride, most/stride + 1, make([]slot, 2<<bits.Len(uint(stride-1)))}
	var start, step ristretto.Points
	newNumber(1).repeat(&step, 1)
	multiples := make([]encoding, min(atOnce, stride))
	for from := 0; from < stride; from += atOnce {
		n := min(atOnce, stride-from)
		newNumber(from).repeat(&start, 1)
		ristretto.EncodeRuns(multiples[:n], &start, &step, n)
		for i := range n {
			*c.find(&multiples[i]) = slot{[12]byte(multiples[i][:]), uint32(from + i + 1)}
		}
	}
	return c
}

// find returns the slot that has e, or else the free one that would.
func (c *Counts) find(e *encoding) *slot {
	for i := binary.LittleEndian.Uint32(e[4:]); ; i++ {
		if s := &c.slots[int(i)&(len(c.slots)-1)]; s.above == 0 || s.start == [12]byte(e[:]) {
			return s
		}
	}
}

// of returns m for each mG of w.e.d, which it uses up, or -1 where that is no count.
func (c *Counts) of(w *workspace) []int {
	n, back, leap := w.e.d.Len(), &w.other.d, &w.other.c
	counts, stepsAtOnce := slices.Repeat([]int{-1}, n), max(1, 4*atOnce/n)
	newNumber(c.stride).repeat(leap, n)
	back.SetIdentity(n)
	back.Sub(back, leap)
	newNumber(c.stride*stepsAtOnce).repeat(leap, n)
	for taken := 0; taken < c.steps; taken += stepsAtOnce {
		steps := min(stepsAtOnce, c.steps-taken)
		reached := w.encodings(n * steps)
		ristretto.EncodeRuns(reached, &w.e.d, back, steps)
		for i := range reached {
			rest := int(c.find(&reached[i]).above) - 1
			if m := (taken+i%steps)*c.stride + rest; rest >= 0 && m <= c.most {
				counts[i/steps] = m
			}
		}
		w.e.d.Sub(&w.e.d, leap)
	}
	return counts
}

// Decrypt is step 4, for a batch of what Counters returned.
func (k *Key) Decrypt(counters []byte, counts *Counts) ([]int, error) {
	w := acquire()
	defer w.release()
	in := make([]Ciphertext, len(counters)/len(Ciphertext{}))
	for i := range in {
		in[i] = Ciphertext(counters[i*len(Ciphertext{}):])
	}
	if err := w.e.decode(w, in, len(in), 1); err != nil {
		return nil, err
	}
	w.e.c.Mul(&w.e.c, k.x)
	w.e.d.Sub(&w.e.d, &w.e.c)
	found := counts.of(w)
	if slices.Contains(found, -1) {
		return nil, ErrSpoiled
	}
	return found, nil
}
