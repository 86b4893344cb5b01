package similarity

import (
	"math"

	"github.com/espresso-psi/espresso/internal/base/recipe"
)

// Sets scores two sets that share the given number of items. A sizeB of 0 means
// that it is hidden. If the recipe keeps one item in N, the counts are of the items
// kept, and the score is an estimate for the whole sets.
func (r Rule) Sets(shared, sizeA, sizeB int) Score {
	return r.counted(Exact, exactly(float64(shared)), sizeA, sizeB)
}

// Noisy scores two sets from an intersection with noise added, which may be
// negative or above their sizes. The margin is the half-width of its 95% interval,
// and a sizeB of 0 means that it is hidden.
func (r Rule) Noisy(count, margin, sizeA, sizeB int) Score {
	most := sizeA
	if sizeB > 0 {
		most = min(sizeA, sizeB)
	}
	possible := func(n int) float64 { return float64(max(0, min(n, most))) }
	return r.counted(Noisy, span{possible(count), possible(count - margin), possible(count + margin)}, sizeA, sizeB)
}

func (r Rule) counted(method Method, shared span, sizeA, sizeB int) Score {
	o := r.newOverlap(method, sizeA, sizeB)
	o.setShared(shared)
	if sizeB > 0 {
		o.setJaccard(shared.through(func(n float64) float64 { return n / (float64(sizeA+sizeB) - n) }))
	}
	return o.Score
}

// Sketches scores two aligned sketches that agree in some of their k positions.
// The sizes are those of the sketched sets, or 0 where they are not known.
func (r Rule) Sketches(agree, k, sizeA, sizeB int) Score {
	jaccard := wilson(float64(agree)/float64(k), float64(k))
	if r.Form.Bits() == 0 {
		return r.estimate(jaccard, false, sizeA, sizeB)
	}
	// Different values still agree in b bits once in q times.
	q := r.Form.Alphabet
	jaccard = jaccard.through(func(m float64) float64 { return max(float64(m*float64(q))-1, 0) / float64(q-1) })
	jaccard.value = corrected(agree, k, q)
	return r.estimate(jaccard, couldBeLuck(agree, k, q), sizeA, sizeB)
}

// corrected is the estimate of b-bit sketches over an alphabet of q.
func corrected(agree, k, q int) float64 { return float64(max(agree*q-k, 0)) / float64(k*(q-1)) }

// couldBeLuck is false only if b-bit sketches of disjoint sets agree so often less
// than once in a million times, by Chernoff's bound.
func couldBeLuck(agree, k, q int) bool {
	if agree*q <= k {
		return true
	}
	surprise := float64(agree) * math.Log(float64(agree*q)/float64(k))
	if differ := k - agree; differ > 0 {
		surprise += float64(differ) * math.Log(float64(differ*q)/float64(k*(q-1)))
	}
	return surprise < 6*math.Ln10
}

// estimate scores two sketches. The figures that follow from the index magnify its
// error without limit, so they are left out if it could be luck, or if a sketch is
// too coarse to see a set that is far smaller than the other.
func (r Rule) estimate(jaccard span, luck bool, sizeA, sizeB int) Score {
	o := r.newOverlap(MinHash, sizeA, sizeB)
	o.luck = luck
	o.setJaccard(jaccard)
	if sizeA == 0 || sizeB == 0 {
		return o.Score
	}
	// Rounding to a millionth first keeps an exact count from being rounded past.
	n := jaccard.through(func(j float64) float64 { return math.Round(j*float64(sizeA+sizeB)/(1+j)*1e6) / 1e6 })
	most := float64(min(sizeA, sizeB))
	shared := span{min(math.Round(n.value), most), min(math.Floor(n.low), most), min(math.Ceil(n.high), most)}
	if n.high-n.value >= most {
		o.luck = true
	}
	o.setShared(shared)
	return o.Score
}

// An overlap fills in the score of two sets, or of their sketches.
type overlap struct {
	Score
	sizeA, sizeB int // of the items kept; 0 if not known
	scale        int // one item in this many is kept
	kmer         int // 0 unless the items are DNA
	// luck says that the figures set from here on, but for the index, have no value:
	// only a range from 0 up.
	luck bool
}

func (r Rule) newOverlap(method Method, sizeA, sizeB int) (o overlap) {
	o.Method, o.sizeA, o.sizeB = method, sizeA, sizeB
	o.scale, o.kmer = recipe.Scale(r.Form.Recipe), recipe.KmerLength(r.Form.Recipe)
	if method == Exact && o.scale > 1 {
		o.Method = Scaled
	}
	return o
}

func (o *overlap) setJaccard(jaccard span) {
	// A size that is not known counts as 0, which errs on the wide side.
	union := max(float64(o.sizeA+o.sizeB)/(1+jaccard.value), float64(o.sizeA), float64(o.sizeB))
	jaccard = o.ofWhole(jaccard, union)
	o.Jaccard = known(jaccard.value)
	if o.Method != Exact {
		o.Low, o.High = known(jaccard.low), known(jaccard.high)
	}
	if o.kmer > 0 {
		// Mash's formula (Ondov and others, 2016).
		ani := jaccard.through(func(j float64) float64 { return max(0, 1+math.Log(2*j/(1+j))/float64(o.kmer)) })
		o.ANI, o.ANILow, o.ANIHigh = o.figure(ani)
	}
}

func (o *overlap) setShared(shared span) {
	whole := shared
	if o.scale > 1 {
		whole = shared.and(thinned(shared.value, o.scale))
		whole = whole.through(func(n float64) float64 { return n * float64(o.scale) })
		whole.low = max(whole.low, shared.low) // the items kept are certain
	}
	value, low, high := o.figure(whole)
	o.Intersection = Maybe[int]{int(value.Value), value.Known}
	o.IntersectionLow = Maybe[int]{int(low.Value), low.Known}
	o.IntersectionHigh = Maybe[int]{int(math.Ceil(high.Value)), high.Known}

	o.SizeA = known(o.sizeA * o.scale)
	o.AInB, o.AInBLow, o.AInBHigh = o.figure(o.share(shared, o.sizeA))
	if o.sizeB == 0 {
		return
	}
	o.SizeB = known(o.sizeB * o.scale)
	o.BInA, o.BInALow, o.BInAHigh = o.figure(o.share(shared, o.sizeB))
	if o.kmer > 0 {
		// A k-mer survives if all its k bases do.
		root := func(c float64) float64 { return math.Pow(c, 1/float64(o.kmer)) }
		identity := o.share(shared, min(o.sizeA, o.sizeB)).through(root)
		o.ANIContainment, o.ANIContainmentLow, o.ANIContainmentHigh = o.figure(identity)
	}
}

func (o *overlap) share(shared span, size int) span {
	return o.ofWhole(shared.through(func(n float64) float64 { return n / float64(size) }), float64(size))
}

// ofWhole turns a share of the given number of kept items into one of all items.
func (o *overlap) ofWhole(share span, kept float64) span {
	if o.scale == 1 || kept == 0 {
		return share
	}
	share = share.and(wilson(share.value, kept/(1-1/float64(o.scale))))
	share.high = min(share.high, 1)
	return share
}

func (o *overlap) figure(s span) (value, low, high Maybe[float64]) {
	switch {
	case o.Method == Exact:
		return known(s.value), low, high
	case o.luck:
		return value, known(0.0), known(s.high)
	}
	return known(s.value), known(s.low), known(s.high)
}
