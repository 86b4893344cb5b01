// Package similarity turns counts into scores, and compares records in the clear.
//
// The private protocols deliver the same counts and score them with the same
// [Rule], so a private result equals the clear one by construction.
package similarity

// Maybe is a value that a comparison may not have yielded.
type Maybe[T bool | int | float64] struct {
	Value T
	Known bool
}

func known[T bool | int | float64](v T) Maybe[T] { return Maybe[T]{v, true} }

// A Method says how a score was reached.
type Method string

// The methods. All but Exact, YesNo and Join give only estimates.
const (
	Exact   Method = "exact"   // whole sets or whole vectors
	MinHash Method = "minhash" // sketches, b-bit ones included
	Sample  Method = "sample"  // some positions of vectors
	Blind   Method = "blind"   // sketches drawn under a key of Bob's
	Scaled  Method = "scaled"  // sets that keep one item in N, chosen by hash
	Noisy   Method = "noisy"   // sets whose intersection has noise added
	YesNo   Method = "yes-no"  // no score, but whether the pair passes a [Decision]
	Join    Method = "join"    // the keys that two sets share, and what follows from them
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
	// is not known if the threshold lies within a sample's interval. It is all that a
	// YesNo score holds.
	Match Maybe[bool]

	// Intersection is the number of shared items; an estimate has 95% bounds. Where
	// two sketches cannot support it, or a figure below that follows from it, only
	// that figure's bounds are known.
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

	// ANIContainment is the identity of the smaller genome with its part of the
	// larger. It is known only with both sizes.
	ANIContainment Maybe[float64]
	// These bound an estimate of the figure in their name with 95% confidence.
	AInBLow, AInBHigh, BInALow, BInAHigh                   Maybe[float64]
	ANILow, ANIHigh, ANIContainmentLow, ANIContainmentHigh Maybe[float64]

	// Keys lists the positions at which two key records agree, from 1 and with spaces
	// between. Bands have none.
	Keys string
}

// A Row is the score of one pair.
type Row struct {
	A, B string // the records' names
	// IndexA and IndexB are the records' places in their collections, from 0.
	IndexA, IndexB int
	Score
	// Item is one item that the two sets share, as its bytes. A row that has one has
	// no Score but for SizeA and SizeB.
	Item string
}
