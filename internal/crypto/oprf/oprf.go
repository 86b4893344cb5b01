// Package oprf is the oblivious PRF of RFC 9497, in base mode with
// ristretto255-SHA512, on batches. Names follow the RFC. Every function runs in the
// calling goroutine, and panics if its lengths disagree.
package oprf

import (
	"crypto/sha512"
	"encoding/binary"
	"errors"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// Blinded is an input's element under a blind of the client's.
type Blinded [ristretto.Size]byte

// Evaluated is that element under the server's key too.
type Evaluated [ristretto.Size]byte

// Unblinded is the input's element under the key alone.
type Unblinded [ristretto.Size]byte

// An Output is the PRF's value.
type Output [sha512.Size]byte

// ErrInvalid reports bytes that encode no element, or the identity.
var ErrInvalid = errors.New("invalid point: not the canonical encoding of a group element other than the identity")

func explain(err error) error {
	if err != nil {
		return ErrInvalid
	}
	return nil
}

// Blind hides each input under its blind, which may serve no other.
func Blind(inputs [][]byte, blinds []ristretto.Scalar) []Blinded {
	if len(blinds) != len(inputs) {
		panic("oprf: each input needs a blind of its own")
	}
	out := make([]Blinded, len(inputs))
	ristretto.HashMulOPRF(out, inputs, blinds...)
	return out
}

// Unblind is the first half of the RFC's Finalize, which needs no input.
func Unblind(in []Evaluated, blinds []ristretto.Scalar) ([]Unblinded, error) {
	out := make([]Unblinded, len(in))
	return out, explain(ristretto.Mul(out, in, ristretto.Inverses(blinds)...))
}

// Finalize is the second half, for an input of under 65,536 bytes.
func Finalize(input []byte, e *Unblinded) Output {
	var room [sha512.BlockSize]byte
	data := append(binary.BigEndian.AppendUint16(room[:0], uint16(len(input))), input...)
	data = append(binary.BigEndian.AppendUint16(data, ristretto.Size), e[:]...)
	return sha512.Sum512(append(data, "Finalize"...))
}

// A Key is the server's.
type Key struct{ k ristretto.Scalar }

// NewKey draws a key.
func NewKey() Key { return Key{ristretto.RandomScalar()} }

// BlindEvaluate puts the client's elements under the key. out may be the memory of in.
func (k Key) BlindEvaluate(out []Evaluated, in []Blinded) error {
	return explain(ristretto.Mul(out, in, k.k))
}

// Evaluate tells each the value of each input, as a client would find it.
func (k Key) Evaluate(inputs [][]byte, each func(i int, y []byte)) {
	elements := make([]Unblinded, len(inputs))
	ristretto.HashMulOPRF(elements, inputs, k.k)
	var y Output
	for i, input := range inputs {
		y = Finalize(input, &elements[i])
		each(i, y[:])
	}
}
