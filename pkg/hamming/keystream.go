package hamming

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

const keystreamDomain = "espresso-psi-v1-pad"

// grain is the number of group elements that one goroutine takes at a time.
const grain = 256

// Blinded is one of Alice's positions under her key: H(i, x_i)^r.
type Blinded [ristretto.Size]byte

// Reply is a Blinded under Bob's key for its position too.
type Reply [ristretto.Size]byte

// keyed is a position and a symbol under Bob's key alone: H(i, x)^s_i.
type keyed [ristretto.Size]byte

// item returns the bytes that stand for (i, x).
func item(i, x int) []byte {
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint32(make([]byte, 0, 6), uint32(i)), uint16(x))
}

// A keystream is the AES key of P(i, x).
type keystream [16]byte

func newKeystream(item []byte, element *keyed) keystream {
	input := make([]byte, 0, 64)
	sum := sha256.Sum256(append(append(append(input, keystreamDomain...), item...), element[:]...))
	return keystream(sum[:])
}

// fill sets out to the part of the keystream that belongs to one block. The block's
// number is the high half of the counter, so no two blocks share any of it.
func (p *keystream) fill(out []byte, block uint64) {
	key, err := aes.NewCipher(p[:])
	if err != nil {
		panic(err) // the key's size is fixed
	}
	var counter [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[:], block)
	clear(out)
	cipher.NewCTR(key, counter[:]).XORKeyStream(out, out)
}
