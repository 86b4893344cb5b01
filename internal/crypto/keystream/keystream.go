// Package keystream reads the stream of ChaCha20 (RFC 8439) at any place.
package keystream

import (
	"crypto/rand"

	"golang.org/x/crypto/chacha20"
)

const blockSize = 64

// A Stream has 2^38 bytes.
type Stream struct {
	Key   [chacha20.KeySize]byte
	Nonce [chacha20.NonceSize]byte
}

// Random returns a stream under a fresh key from crypto/rand.
func Random() *Stream {
	s := new(Stream)
	rand.Read(s.Key[:])
	return s
}

// Fill sets out to the stream's bytes from an offset on.
func (s *Stream) Fill(out []byte, offset int64) {
	if offset < 0 || offset+int64(len(out)) > blockSize<<32 {
		panic("keystream: past the end")
	}
	if skip := offset % blockSize; skip != 0 {
		var block [blockSize]byte
		s.fillGeneric(block[:], uint32(offset/blockSize))
		n := copy(out, block[skip:])
		out, offset = out[n:], offset+int64(n)
	}
	s.fill(out, uint32(offset/blockSize))
}

// Reader returns a function that gives the stream's next bytes at each call.
func (s *Stream) Reader() func(out []byte) {
	var offset int64
	return func(out []byte) {
		s.Fill(out, offset)
		offset += int64(len(out))
	}
}

func (s *Stream) fillGeneric(out []byte, block uint32) {
	cipher, _ := chacha20.NewUnauthenticatedCipher(s.Key[:], s.Nonce[:]) // only a wrong length fails
	cipher.SetCounter(block)
	clear(out)
	cipher.XORKeyStream(out, out)
}
