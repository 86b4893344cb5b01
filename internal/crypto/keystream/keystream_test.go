package keystream

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"golang.org/x/crypto/chacha20"
)

func TestAnyStretchIsThatOfChaCha20(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 0)), Random()
	copy(s.Nonce[:], "twelve bytes")
	const length = 64 * blockSize
	for _, first := range []uint32{0, 1<<32 - length/blockSize} {
		want := make([]byte, length)
		cipher, _ := chacha20.NewUnauthenticatedCipher(s.Key[:], s.Nonce[:])
		cipher.SetCounter(first)
		cipher.XORKeyStream(want, want)
		for trial := range 500 {
			lo := rng.IntN(length)
			hi := length - trial%2*rng.IntN(length-lo+1)
			got := bytes.Repeat([]byte{7}, hi-lo+1)
			if s.Fill(got[:hi-lo], int64(first)*blockSize+int64(lo)); !bytes.Equal(got, append(want[lo:hi:hi], 7)) {
				t.Fatalf("bytes %d to %d after block %d", lo, hi, first)
			}
		}
	}
	whole, pieces, next := make([]byte, 100), make([]byte, 100), s.Reader()
	s.Fill(whole, 0)
	next(pieces[:7])
	if next(pieces[7:]); !bytes.Equal(whole, pieces) || Random().Key == s.Key {
		t.Error("a reader loses its place, or a key recurs")
	}
}

func BenchmarkBlock(b *testing.B) {
	s, out := Random(), make([]byte, 128*blockSize)
	for i := 0; i < b.N; i += len(out) / blockSize {
		s.Fill(out, 0)
	}
}
