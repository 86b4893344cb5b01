package sealed

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Vectors, and b-bit sketches:
//
//  1. For each position i and each symbol s above 0, Alice sends E(i, s) = Enc(1 if
//     her symbol is s, else 0). "Masked" is one more symbol. Bob sets E(i, 0) to
//     (identity, G) less their sum.
//  2. She might encrypt weights instead, and read many positions from one sum. So
//     he puts a lock that accepts 0 and 1 on every E(i, s), s = 0 too. From Z_0 and
//     Z_1 he hashes two strings, and sends U and their XOR; she knows her bit, and so
//     recovers the first. A hash of all the first strings keys the cipher under which
//     he sends the rest. One bad position, and she can read nothing.
//  3. Each counter is a sum of ciphertexts that his symbols choose. He adds a fresh
//     Enc(0), and sends it.
//  4. She decrypts, and looks the count up among the small multiples of G.
//
// Step 3 is in counters.go, and step 4 in counts.go.

const (
	stringDomain = "espresso-psi-v1-bit"
	cipherDomain = "espresso-psi-v1-cipher"

	stringSize = 16
	proofSize  = pointSize + stringSize // U, and the XOR
	// checkSize zero bytes open the cipher's text, so that a wrong key shows.
	checkSize = 16

	// maxSymbols bounds positions × symbols, for each of which Bob keeps points.
	maxSymbols = 1 << 20
	// span is the number of positions that one goroutine takes at a time. Any number
	// of positions that share a look-up divides it.
	span = 120
)

// ErrSpoiled reports an answer that Alice's key does not open, or that holds an
// impossible count. Bob can make that depend on her input, so she must not let him
// see it.
var ErrSpoiled = errors.New("its sealed part cannot be read")

// CheckForm reports why vectors of the form f cannot be compared sealed.
func CheckForm(f record.Form) error {
	switch {
	case f.Kind != record.KindVector:
		return fmt.Errorf("a %s is not a vector", f)
	case f.Length*Symbols(f) > maxSymbols:
		return fmt.Errorf("a %s is too large to seal: length × alphabet may be at most %d", f, maxSymbols)
	}
	return nil
}

// Symbols returns the number of values that a position may have. With masks, the
// last of them is "masked".
func Symbols(f record.Form) int {
	if f.Masked {
		return f.Alphabet + 1
	}
	return f.Alphabet
}

// GateSize returns the number of bytes that Bob sends in step 2.
func GateSize(f record.Form) int { return f.Length*Symbols(f)*proofSize + checkSize }

// either returns a if the secret condition holds, and else b.
func either(condition bool, a, b uint16) uint16 {
	var holds uint16
	if condition {
		holds = 1 // a move, not a branch
	}
	return b ^ (a^b)&-holds
}

// bitAt returns what E(i, s) holds.
func bitAt(v *record.Vector, i, s int) int {
	symbol := uint16(v.Symbols[i])
	if v.Mask != nil {
		symbol = either(v.Mask[i], symbol, uint16(v.Alphabet))
	}
	return subtle.ConstantTimeEq(int32(symbol), int32(s))
}

// EncryptVector is step 1, for the ciphertexts from lo up to hi. They run by
// position and then by symbol.
func (s *Sealer) EncryptVector(f record.Form, v *record.Vector, lo, hi int) []Ciphertext {
	w := acquire()
	defer w.release()
	bits, each := resize(&w.choices, hi-lo), Symbols(f)-1
	for n := range bits {
		bits[n] = uint16(bitAt(v, (lo+n)/each, 1+(lo+n)%each))
	}
	w.e.d.SetIdentity(len(bits))
	w.e.d.AddChosen(zeroOrOne(), bits)
	return s.encrypt(w)
}

// A Vector is one of Alice's, as Bob holds it: ready to give counters.
type Vector struct {
	sealer  *Sealer
	form    record.Form
	counter counter
}

// NewVector is step 2, on all the ciphertexts of step 1. Bob sends the gate, and
// passes all else that he sends of this vector through the cipher. The weights
// define the counter.
func (s *Sealer) NewVector(
	ctx context.Context, f record.Form, hers []Ciphertext, weights Weights,
) (v *Vector, gate []byte, c cipher.Stream, err error) {
	q := Symbols(f)
	v = &Vector{s, f, newCounter(f, weights)}
	gate, firsts := make([]byte, GateSize(f)), make([]byte, f.Length*q*stringSize)
	one := newNumber(1)
	err = parallel.Chunks(ctx, f.Length, span, func(lo, hi int) error {
		w := acquire()
		defer w.release()
		e := make([]ciphertexts, q) // by symbol
		e[0].c.SetIdentity(hi - lo)
		one.repeat(&e[0].d, hi-lo)
		for symbol := 1; symbol < q; symbol++ {
			if err := e[symbol].decode(w, hers[lo*(q-1)+symbol-1:], hi-lo, q-1); err != nil {
				return err
			}
			e[0].sub(&e[symbol])
		}
		for symbol := range e {
			s.lockBits(w, &e[symbol], gate[(lo*q+symbol)*proofSize:], firsts[(lo*q+symbol)*stringSize:], q)
		}
		v.counter.addSpan(w, lo/span, e)
		return nil
	})
	if err != nil {
		return nil, nil, nil, err
	}
	c, check := newCipher(firsts), gate[len(gate)-checkSize:]
	c.XORKeyStream(check, check)
	return v, gate, c, nil
}

// lockBits puts a lock that accepts 0 and 1 on each of e. It writes each lock, and
// each first string, stride places after the last.
func (s *Sealer) lockBits(w *workspace, e *ciphertexts, proofs, firsts []byte, stride int) {
	n := e.c.Len()
	s.lock(w, e, true)
	room := w.encodings(3 * n)
	u, z := room[:n], room[n:]
	w.lock.u.EncodeDoubled(u)
	ristretto.EncodeRuns(z, &w.lock.z, &w.lock.step, 2)
	for i := range n {
		first, second, proof := stringOf(&z[2*i]), stringOf(&z[2*i+1]), proofs[i*stride*proofSize:]
		copy(proof, u[i][:])
		subtle.XORBytes(proof[pointSize:], first[:], second[:])
		copy(firsts[i*stride*stringSize:], first[:])
	}
}

// PassGate is Alice's half of step 2. It returns the cipher of all else that Bob
// sends of her vector v.
func (k *Key) PassGate(ctx context.Context, f record.Form, v *record.Vector, gate []byte) (cipher.Stream, error) {
	q := Symbols(f)
	firsts := make([]byte, f.Length*q*stringSize)
	err := parallel.Chunks(ctx, f.Length*q, Batch, func(lo, hi int) error {
		w := acquire()
		defer w.release()
		xu, err := k.multiply(w, gate[lo*proofSize:hi*proofSize], proofSize)
		for i := range xu {
			n, mine := lo+i, stringOf(&xu[i])
			var other [stringSize]byte
			subtle.XORBytes(other[:], mine[:], gate[n*proofSize+pointSize:][:stringSize])
			subtle.ConstantTimeCopy(bitAt(v, n/q, n%q), mine[:], other[:])
			copy(firsts[n*stringSize:], mine[:])
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var check, zeros [checkSize]byte
	c := newCipher(firsts)
	c.XORKeyStream(check[:], gate[len(gate)-checkSize:])
	if subtle.ConstantTimeCompare(check[:], zeros[:]) == 0 {
		return nil, ErrSpoiled
	}
	return c, nil
}

func stringOf(point *encoding) [stringSize]byte {
	var input [len(stringDomain) + pointSize]byte
	copy(input[:], stringDomain)
	copy(input[len(stringDomain):], point[:])
	sum := sha256.Sum256(input[:])
	return [stringSize]byte(sum[:])
}

// newCipher returns AES-256 in counter mode, under a key that serves one stream.
func newCipher(firsts []byte) cipher.Stream {
	hash := sha256.New()
	hash.Write([]byte(cipherDomain))
	hash.Write(firsts)
	block, err := aes.NewCipher(hash.Sum(nil))
	if err != nil {
		panic(err) // the key's size is fixed
	}
	return cipher.NewCTR(block, make([]byte, aes.BlockSize))
}
