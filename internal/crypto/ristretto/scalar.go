package ristretto

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"

	r255 "github.com/bwesterb/go-ristretto"
)

// A Scalar is a secret, non-zero integer modulo the order of the group. It is
// an immutable value. The zero value is not valid: make one with
// [RandomScalar] or [ParseScalar].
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

// Inverse returns 1/k, in constant time.
func (k Scalar) Inverse() Scalar {
	var inverse Scalar
	inverse.s.Inverse(&k.s)
	return inverse
}

func (k Scalar) isZero() bool {
	return k.s.IsNonZeroI() == 0
}
