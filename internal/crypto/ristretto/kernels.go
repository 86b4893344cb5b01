package ristretto

import "github.com/espresso-psi/espresso/internal/base/cpupath"

// A kernelSet is a back end: all else in the package is built on these.
//
// Each kernel treats the first n lanes alike, and takes the same time whatever
// they hold. n is from 1 to lanes, and may be rounded up to a multiple of eight.
// Elements going in must be within the limb bound of [element], and those coming
// out are. out may be any argument of its type.
type kernelSet struct {
	feAdd, feSub, feMul func(out, a, b *element, n int)
	// feSquare squares a times times, which must be positive.
	feSquare func(out, a *element, times, n int)
	// feSelect sets out = a in the lanes of where, and out = b in the others.
	feSelect func(out *element, where *mask, a, b *element, n int)
	// feReduce gives the one form of a that is below the prime and has limbs
	// below 2^51. An element is negative if that form is odd.
	feReduce               func(out, a *element, n int)
	feIsNegative, feIsZero func(out *mask, a *element, n int)

	// pointDouble doubles p times times, which must be positive. With p as (X:Y:Z),
	// each doubling gives exactly e = 2XY, f = Y²-X², g = Y²+X² and h = 2Z²-f.
	pointDouble    func(out, p *point, times, n int)
	pointAdd       func(out, p *point, q *addend, n int)
	pointAddAffine func(out, p *point, q *affine, n int)
	// pointLookup sets each lane of out to its digit, from -8 to 8, times the
	// point whose multiples 1 to 8 are in that lane of table.
	pointLookup func(out *addend, table *[8]addend, digits *[lanes]int8, n int)
	// pointChoose sets each lane of out to its choice among the entries of menu,
	// which is not empty. A choice past the end gives the identity.
	pointChoose func(out *affine, menu []shelf, choices *[lanes]uint16, n int)

	// ladderLanes, which divides lanes, is how many points to multiply at a time:
	// enough to keep the processor busy, and few enough for their tables to stay in
	// its caches.
	ladderLanes int

	// sha512Block, which may be nil, runs SHA-512's compression function on eight
	// hashes at once.
	sha512Block func(state *[8]hashWords, block *[16]hashWords)
}

// active is the back end in use. Only tests change it.
var active = kernelsOf(cpupath.Path())
