//go:build !purego

package ristretto

import (
	"encoding/binary"
	"math/big"
)

const (
	lanes    = 8
	limbBits = 51
	limbMask = 1<<limbBits - 1
)

// A vector is the contents of one AVX-512 register.
type vector [lanes]uint64

// A laneMask has bit i set where a condition holds in lane i.
type laneMask uint8

const allLanes laneMask = 1<<lanes - 1

// An element is eight integers modulo p = 2^255 - 19. Lane i stands for the sum
// of e[j][i] * 2^(51j), and every limb is below 2^51 + 2^18.
//
// The zero value is zero. Methods set and return their receiver, which may
// alias any argument.
type element [5]vector

// The constants of RFC 9496, section 4.1.
var (
	feZero         = constant("0")
	feOne          = constant("1")
	feMinusOne     = constant("57896044618658097711785492504343953926634992332820282019728792003956564819948")
	feD            = constant("37095705934669439343138083508754565189542113879843219016388785533085940283555")
	feD2           = constant("16295367250680780974490674513165176452449235426866156013048779062215315747161")
	sqrtM1         = constant("19681161376707505956807079304988542015446066515923890162744021073123829784752")
	sqrtADMinusOne = constant("25063068953384623474111414158702152701244531502492656460079210482610430750235")
	invSqrtAMinusD = constant("54469307008909316920995813868745141605393597292927456921205312896311721017578")
	oneMinusDSq    = constant("1159843021668779879193775521855586647937357759715417654439879720876111806838")
	dMinusOneSq    = constant("40440834346308536858101042469323190826248399146238708352240133220865137265952")
)

// constant returns a number below p in every lane. It runs at start-up on any
// processor, so it must use no kernel.
func constant(decimal string) *element {
	n, ok := new(big.Int).SetString(decimal, 10)
	if !ok {
		panic("ristretto: malformed constant")
	}
	b := n.FillBytes(make([]byte, Size))
	be := binary.BigEndian
	v := new(element)
	for lane := range lanes {
		v.setLane(lane, be.Uint64(b[24:]), be.Uint64(b[16:]), be.Uint64(b[8:]), be.Uint64(b))
	}
	return v
}

// setLane sets one lane to the low 255 bits of four words, w0 the lowest.
func (v *element) setLane(lane int, w0, w1, w2, w3 uint64) {
	v[0][lane] = w0 & limbMask
	v[1][lane] = (w0>>51 | w1<<13) & limbMask
	v[2][lane] = (w1>>38 | w2<<26) & limbMask
	v[3][lane] = (w2>>25 | w3<<39) & limbMask
	v[4][lane] = w3 >> 12 & limbMask
}

// setBytes reads little-endian integers, ignoring the top bit of each.
func (v *element) setBytes(in *[lanes][Size]byte) *element {
	le := binary.LittleEndian
	for lane := range in {
		b := &in[lane]
		v.setLane(lane, le.Uint64(b[:]), le.Uint64(b[8:]), le.Uint64(b[16:]), le.Uint64(b[24:]))
	}
	return v
}

// bytes writes the canonical little-endian encodings.
func (v *element) bytes(out *[lanes][Size]byte) {
	var r element
	feReduce(&r, v)
	le := binary.LittleEndian
	for lane := range out {
		b := &out[lane]
		le.PutUint64(b[:], r[0][lane]|r[1][lane]<<51)
		le.PutUint64(b[8:], r[1][lane]>>13|r[2][lane]<<38)
		le.PutUint64(b[16:], r[2][lane]>>26|r[3][lane]<<25)
		le.PutUint64(b[24:], r[3][lane]>>39|r[4][lane]<<12)
	}
}

func (v *element) add(a, b *element) *element { feAdd(v, a, b); return v }
func (v *element) sub(a, b *element) *element { feSub(v, a, b); return v }
func (v *element) mul(a, b *element) *element { feMul(v, a, b); return v }
func (v *element) neg(a *element) *element    { return v.sub(feZero, a) }

// choose sets v = a in the lanes of mask, and v = b in the others.
func (v *element) choose(mask laneMask, a, b *element) *element {
	feSelect(v, a, b, mask)
	return v
}

// negateIn sets v = -a in the lanes of mask, and v = a in the others.
func (v *element) negateIn(mask laneMask, a *element) *element {
	var minus element
	return v.choose(mask, minus.neg(a), a)
}

func (v *element) abs(a *element) *element {
	return v.negateIn(a.isNegative(), a)
}

// isNegative finds the lanes whose canonical form is odd.
func (v *element) isNegative() laneMask {
	var r element
	feReduce(&r, v)
	var mask laneMask
	for lane := range lanes {
		mask |= laneMask(r[0][lane]&1) << lane
	}
	return mask
}

func (v *element) isZero() laneMask {
	var r element
	feReduce(&r, v)
	var mask laneMask
	for lane := range lanes {
		bits := r[0][lane] | r[1][lane] | r[2][lane] | r[3][lane] | r[4][lane]
		mask |= laneMask((bits-1)>>63) << lane
	}
	return mask
}

func (v *element) equal(a *element) laneMask {
	var diff element
	return diff.sub(v, a).isZero()
}
