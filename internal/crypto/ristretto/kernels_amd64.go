//go:build !purego

package ristretto

//go:generate go run -C _asm . -out ../kernels_amd64.s -pkg ristretto

// The kernels need AVX-512 F, DQ and IFMA. Each treats its lanes alike and
// takes the same time whatever they hold. Elements going in must be within the
// limb bound of [element], and those coming out are.

// feAdd sets out = a + b. Like all fe kernels, it lets its arguments alias.
//
//go:noescape
func feAdd(out, a, b *element)

// feSub sets out = a - b.
//
//go:noescape
func feSub(out, a, b *element)

// feMul sets out = a * b.
//
//go:noescape
func feMul(out, a, b *element)

// feSquareEach squares count elements from v on, times times each, in place.
// count and times must be positive.
//
//go:noescape
func feSquareEach(v *element, count, times int)

// feSelect sets out = a in the lanes of mask, and out = b in the others.
//
//go:noescape
func feSelect(out, a, b *element, mask laneMask)

// feReduce sets out to the one form of a that is below the prime and has limbs
// below 2^51.
//
//go:noescape
func feReduce(out, a *element)

// pointDouble doubles p times times, which must be positive. With p as (X:Y:Z),
// each doubling gives exactly e = 2XY, f = Y²-X², g = Y²+X² and h = 2Z²-f.
//
//go:noescape
func pointDouble(p *point, times int)

// pointAdd sets p = p + q.
//
//go:noescape
func pointAdd(p *point, q *addend)

// pointAddend sets out = p. d2 is twice the curve constant d.
//
//go:noescape
func pointAddend(out *addend, p *point, d2 *element)

// pointLookup sets each lane of out to its digit, from -8 to 8, times the point
// whose multiples 1 to 8 are in table.
//
//go:noescape
func pointLookup(out *addend, table *[8]addend, digits *[lanes]int8)

// sha512Block runs SHA-512's compression function in each lane.
//
//go:noescape
func sha512Block(state *[8]vector, block *[16]vector)
