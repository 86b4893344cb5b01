// Package similarity turns counts into scores, and compares records in the clear.
//
// The private protocols deliver the same counts and score them with the same
// [Rule], so a private result equals the clear one by construction.
package similarity

import "math"

// Maybe is a value that a comparison may not have yielded.
type Maybe[T bool | int | float64] struct {
	Value T
	Known bool
}

func known[T bool | int | float64](v T) Maybe[T] { return Maybe[T]{v, true} }

// A Method says how a score was reached.
type Method string

// The methods. All but Exact give estimates.
const (
	Exact   Method = "exact"   // whole sets or whole vectors
	MinHash Method = "minhash" // sketches, b-bit ones included
	Sample  Method = "sample"  // some positions of vectors
	Blind   Method = "blind"   // sketches drawn under a key of Bob's
)

// A Score is what is known of one pair of records. Sets and sketches have a
// Jaccard index, and other vectors a Distance.
type Score struct {
	Method Method

	// Jaccard is not known for two sets if the second's size is hidden.
	Jaccard Maybe[float64]
	// Distance is the share of compared positions that differ, at the best
	// rotation. It is not known if the masks overlap too little.
	Distance Maybe[float64]
	// Low and High bound an estimated Jaccard or Distance with 95% confidence.
	Low, High Maybe[float64]
	// Match says whether Distance is within the rule's threshold, if it has one. It
	// is not known if the threshold lies within a sample's interval.
	Match Maybe[bool]

	// Intersection is the number of shared items; an estimate has 95% bounds.
	Intersection, IntersectionLow, IntersectionHigh Maybe[int]
	SizeA, SizeB                                    Maybe[int]
	// AInB is the share of A's items that B has too, and BInA the reverse.
	AInB, BInA Maybe[float64]
	// ANI is the average nucleotide identity of two genomes, from 0 to 1.
	ANI Maybe[float64]

	// Overlap is the number of positions compared, for vectors with masks.
	Overlap Maybe[int]
	// Rotation is the number of turns that gave Distance, if any were tried.
	Rotation Maybe[int]
}

// A Row is the score of one pair.
type Row struct {
	A, B string // the records' names
	// IndexA and IndexB are the records' places in their collections, from 0.
	IndexA, IndexB int
	Score
}

// wilson returns Wilson's 95% interval for a share p of n independent trials.
// The conversions keep the compiler from fusing a multiply and an add, so that
// every processor prints the same digits.
func wilson(p, n float64) (low, high float64) {
	const z = 1.959963984540054
	if math.IsInf(n, 1) {
		return p, p
	}
	w := z * z / n
	centre := p + float64(w/2)
	half := math.Sqrt(float64(w*p*(1-p)) + float64(w*w/4))
	low, high = (centre-half)/(1+w), (centre+half)/(1+w)
	if p == 0 {
		low = 0
	}
	if p == 1 {
		high = 1
	}
	return low, high
}

// independent returns the number of independent trials that are worth as much
// as n draws without replacement from a population of the given size.
func independent(n int, population float64) float64 {
	if population <= float64(n) {
		return math.Inf(1)
	}
	return float64(n) * (population - 1) / (population - float64(n))
}

// identity is the average nucleotide identity that Mash (Ondov and others, 2016)
// derives from the Jaccard index of two sets of k-mers.
func identity(jaccard float64, k int) float64 {
	return max(0, 1+math.Log(2*jaccard/(1+jaccard))/float64(k))
}
