package ristretto

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"

	r255 "github.com/bwesterb/go-ristretto"
)

// A Scalar is a secret, non-zero integer modulo the order of the group. It is
// an immutable value. The zero value is not valid: make one with
// [RandomScalar], [RandomScalars] or [ParseScalar].
type Scalar struct {
	// s is fully reduced. Its type is the one behind circl's scalars, which
	// unlike circl's interface needs no allocation.
	s r255.Scalar
}

var errScalar = errors.New("invalid ristretto255 scalar")

// RandomScalar returns a uniform non-zero scalar from crypto/rand.
func RandomScalar() Scalar {
	var k Scalar
	for k.isZero() {
		// Reducing 512 bits leaves a bias below 2^-259.
		var wide [2 * Size]byte
		_, _ = rand.Read(wide[:]) // Read never returns an error.
		k.s.SetReduced(&wide)
	}
	return k
}

// RandomScalars fills out with non-zero scalars from crypto/rand, at a fraction of
// the cost of [RandomScalar].
//
// Each is 252 random bits. The order of the group is less than 2^125 above 2^252,
// so that is within 2^-127 of uniform, and needs no reduction.
func RandomScalars(out []Scalar) {
	const perRead = 256
	var random [perRead * Size]byte
	for some := range slices.Chunk(out, perRead) {
		_, _ = rand.Read(random[:len(some)*Size]) // Read never returns an error.
		ScalarsFrom(some, random[:len(some)*Size])
	}
}

// ScalarsFrom is [RandomScalars] from Size secret and uniform bytes for each scalar.
func ScalarsFrom(out []Scalar, random []byte) {
	sameLength(len(out)*Size, len(random))
	for i := range out {
		k := &out[i]
		for j := range k.s {
			k.s[j] = binary.LittleEndian.Uint32(random[i*Size+4*j:])
		}
		k.s[7] &= 1<<28 - 1
		if k.isZero() {
			k.s.SetOne()
		}
	}
}

// ParseScalar is the inverse of [Scalar.Bytes]. It rejects zero and any value
// that is not below the order of the group.
func ParseScalar(b [Size]byte) (Scalar, error) {
	// SetBytesStrict would do, but its comparison may stop at the first word
	// that differs.
	var k Scalar
	k.s.SetBytes(&b)
	reduced := k.Bytes()
	if subtle.ConstantTimeCompare(reduced[:], b[:]) == 0 || k.isZero() {
		return Scalar{}, errScalar
	}
	return k, nil
}

// Bytes returns the canonical little-endian encoding of k.
func (k Scalar) Bytes() [Size]byte {
	var b [Size]byte
	k.s.BytesInto(&b)
	return b
}

// NegatedIf returns -k if bit is 1, and in the same time k if it is 0.
func (k Scalar) NegatedIf(bit int) Scalar {
	var negated r255.Scalar
	k.s.ConditionalSet(negated.Neg(&k.s), int32(bit))
	return k
}

// Inverse returns 1/k, in constant time.
func (k Scalar) Inverse() Scalar {
	var inverse Scalar
	inverse.s.Inverse(&k.s)
	return inverse
}

// Inverses returns the inverse of each key, in constant time. By Montgomery's trick,
// they share one inversion.
func Inverses(keys []Scalar) []Scalar {
	inverses := make([]Scalar, len(keys))
	var product r255.Scalar
	product.SetOne()
	for i := range keys {
		inverses[i].s = product
		product.Mul(&product, &keys[i].s)
	}
	product = Scalar{product}.Inverse().s
	for i := len(keys) - 1; i >= 0; i-- {
		inverses[i].s.Mul(&inverses[i].s, &product)
		product.Mul(&product, &keys[i].s)
	}
	return inverses
}

// words returns k as four words, the lowest first.
func (k *Scalar) words() (w0, w1, w2, w3 uint64) {
	word := func(i int) uint64 { return uint64(k.s[2*i]) | uint64(k.s[2*i+1])<<32 }
	return word(0), word(1), word(2), word(3)
}

func (k *Scalar) isZero() bool {
	w0, w1, w2, w3 := k.words()
	return w0|w1|w2|w3 == 0
}
