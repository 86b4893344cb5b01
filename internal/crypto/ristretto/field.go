package ristretto

import (
	"encoding/binary"
	"math/big"
	"sync"
)

const (
	// lanes is the number of values that go through each step together, on every
	// back end. One call of a kernel then has many independent things to do.
	lanes    = 64
	limbBits = 51
	limbMask = 1<<limbBits - 1
)

// A row has a word for each lane. An unused cache line at its end keeps rows from
// competing for the same few places in the cache.
type row [lanes + 8]uint64

// A mask has all ones in the lanes where a condition holds, and zero in the others.
type mask row

// An element is an integer modulo p = 2^255 - 19 in each lane. Lane i stands for
// the sum of e[j][i] * 2^(51j), and every limb is below 2^51 + 2^18. The zero
// value is zero.
type element [5]row

// setLane sets one lane to the low 255 bits of four words, w0 the lowest.
func (v *element) setLane(lane int, w0, w1, w2, w3 uint64) {
	v[0][lane] = w0 & limbMask
	v[1][lane] = (w0>>51 | w1<<13) & limbMask
	v[2][lane] = (w1>>38 | w2<<26) & limbMask
	v[3][lane] = (w2>>25 | w3<<39) & limbMask
	v[4][lane] = w3 >> 12 & limbMask
}

// setBytes sets one lane to a little-endian integer, ignoring its top bit.
func (v *element) setBytes(lane int, b *[Size]byte) {
	le := binary.LittleEndian
	v.setLane(lane, le.Uint64(b[:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:]))
}

// putBytes writes one lane, which must be reduced, as a little-endian integer.
func (v *element) putBytes(b *[Size]byte, lane int) {
	l0, l1, l2, l3, l4 := v[0][lane], v[1][lane], v[2][lane], v[3][lane], v[4][lane]
	le := binary.LittleEndian
	le.PutUint64(b[:], l0|l1<<51)
	le.PutUint64(b[8:], l1>>13|l2<<38)
	le.PutUint64(b[16:], l2>>26|l3<<25)
	le.PutUint64(b[24:], l3>>39|l4<<12)
}

// copyLanes copies n lanes of a, starting at from, to those of v starting at to.
func (v *element) copyLanes(to int, a *element, from, n int) {
	for j := range v {
		copy(v[j][to:to+n], a[j][from:])
	}
}

// constants are those of RFC 9496, section 4.1, in every lane.
type constants struct {
	zero, one, minusOne, d, d2             element
	sqrtM1, sqrtADMinusOne, invSqrtAMinusD element
	oneMinusDSq, dMinusOneSq               element
}

var fieldConstants = sync.OnceValue(func() *constants {
	c := new(constants)
	c.one.fill("1")
	c.minusOne.fill("57896044618658097711785492504343953926634992332820282019728792003956564819948")
	c.d.fill("37095705934669439343138083508754565189542113879843219016388785533085940283555")
	c.d2.fill("16295367250680780974490674513165176452449235426866156013048779062215315747161")
	c.sqrtM1.fill("19681161376707505956807079304988542015446066515923890162744021073123829784752")
	c.sqrtADMinusOne.fill("25063068953384623474111414158702152701244531502492656460079210482610430750235")
	c.invSqrtAMinusD.fill("54469307008909316920995813868745141605393597292927456921205312896311721017578")
	c.oneMinusDSq.fill("1159843021668779879193775521855586647937357759715417654439879720876111806838")
	c.dMinusOneSq.fill("40440834346308536858101042469323190826248399146238708352240133220865137265952")
	return c
})

// fill sets every lane to a number below p.
func (v *element) fill(decimal string) {
	n, ok := new(big.Int).SetString(decimal, 10)
	if !ok {
		panic("ristretto: malformed constant")
	}
	b, be := n.FillBytes(make([]byte, Size)), binary.BigEndian
	for lane := range lanes {
		v.setLane(lane, be.Uint64(b[24:]), be.Uint64(b[16:]), be.Uint64(b[8:]), be.Uint64(b))
	}
}

// ops is the arithmetic of the back end in use, on the first n lanes. Each method
// sets and returns its first argument, which may be any of the others.
type ops struct {
	*constants
	n int
}

// on returns the arithmetic on the first n lanes.
func on(n int) ops { return ops{fieldConstants(), n} }

func (k ops) add(out, a, b *element) *element { active.feAdd(out, a, b, k.n); return out }
func (k ops) sub(out, a, b *element) *element { active.feSub(out, a, b, k.n); return out }
func (k ops) mul(out, a, b *element) *element { active.feMul(out, a, b, k.n); return out }
func (k ops) square(out, a *element) *element { active.feSquare(out, a, 1, k.n); return out }
func (k ops) reduce(out, a *element) *element { active.feReduce(out, a, k.n); return out }
func (k ops) neg(out, a *element) *element    { return k.sub(out, &k.zero, a) }

func (k ops) isNegative(out *mask, a *element) *mask { active.feIsNegative(out, a, k.n); return out }
func (k ops) isZero(out *mask, a *element) *mask     { active.feIsZero(out, a, k.n); return out }

func (k ops) set(out, a *element) { out.copyLanes(0, a, 0, k.n) }

// choose sets out = a in the lanes of where, and out = b in the others.
func (k ops) choose(out *element, where *mask, a, b *element) *element {
	active.feSelect(out, where, a, b, k.n)
	return out
}

func (k ops) either(out, a, b *mask) *mask {
	for i := range k.n {
		out[i] = a[i] | b[i]
	}
	return out
}

// count returns the number of lanes in m. It is for public conditions.
func (k ops) count(m *mask) (n int) {
	for _, word := range m[:k.n] {
		n += int(word & 1)
	}
	return n
}

// A signer is scratch space for changing signs.
type signer struct {
	negated  element
	negative mask
}

// negateWhere negates v in the lanes where test is negative.
func (s *signer) negateWhere(k ops, v, test *element) *element {
	return k.choose(v, k.isNegative(&s.negative, test), k.neg(&s.negated, v), v)
}

// abs replaces v by whichever of v and -v is not negative.
func (s *signer) abs(k ops, v *element) *element { return s.negateWhere(k, v, v) }
