// Package ristretto raises batches of ristretto255 elements (RFC 9496) to
// secret scalars, in constant time.
//
// Elements enter and leave as their 32-byte encodings. Processors with AVX-512
// IFMA work on eight at once; all others, and builds with the purego tag, use
// circl. Both paths give the same bytes and reject the same inputs.
//
// Every function runs in the calling goroutine and is safe for concurrent use.
package ristretto

import "errors"

// Size is the length in bytes of an encoded element or scalar.
const Size = 32

// Domain is the domain separation tag of the hash to the group.
//
// It omits the usual "_R255MAP_RO_" because at 45 bytes or fewer the second
// hash of expand_message_xmd fits one SHA-512 block.
const Domain = "espresso-psi-v1-ristretto255_XMD:SHA-512"

// ErrInvalid reports an encoding that is not canonical, is not that of a group
// element, or is that of the identity.
var ErrInvalid = errors.New("invalid ristretto255 element")

// HashMul sets out[i] to the encoding of H(msgs[i]) raised to its key, where H
// is hash_to_ristretto255 of RFC 9380 under [Domain].
//
// keys holds one scalar for all elements, or one for each. HashMul panics if
// the lengths disagree or a key is the zero Scalar.
func HashMul[Out ~[Size]byte](out []Out, msgs [][]byte, keys ...Scalar) {
	checkBatch(len(out), len(msgs), keys)
	hashMul(out, msgs, keys)
}

// Mul sets out[i] to the encoding of the element in[i] raised to its key. out
// may be in itself, but must not overlap it otherwise. If any element is
// invalid Mul returns [ErrInvalid], and the contents of out are unspecified.
//
// keys holds one scalar for all elements, or one for each. Mul panics if the
// lengths disagree or a key is the zero Scalar.
func Mul[Out, In ~[Size]byte](out []Out, in []In, keys ...Scalar) error {
	checkBatch(len(out), len(in), keys)
	return mul(out, in, keys)
}

func checkBatch(outputs, inputs int, keys []Scalar) {
	if outputs != inputs {
		panic("ristretto: output and input differ in length")
	}
	if len(keys) != 1 && len(keys) != inputs {
		panic("ristretto: need one key, or one for each element")
	}
	for i := range keys {
		if keys[i].isZero() {
			panic("ristretto: use of the zero Scalar")
		}
	}
}
