package fastjoin

import (
	"encoding/binary"

	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
)

// A Secret is all that Alice keeps of a request, and may serve no other. What she draws for
// each purpose in each block comes from a ChaCha20 stream of its own.
type Secret [32]byte

type purpose uint32

// Stored states depend on these numbers.
const (
	forSeed    purpose = iota // a stream for each attempt
	forRun                    // a stream for each run
	forFillers                // the inputs that stand for no key, or for a repeat
	forCells                  // the free ones
)

func (s *Secret) stream(b Block, p purpose, number int) *keystream.Stream {
	stream := &keystream.Stream{Key: *s}
	for i, word := range []int{b.number, int(p), number} {
		binary.BigEndian.PutUint32(stream.Nonce[4*i:], uint32(word))
	}
	return stream
}

func (s *Secret) seed(b Block, attempt int) *Seed {
	seed := new(Seed)
	s.stream(b, forSeed, attempt).Fill(seed[:], 0)
	return seed
}

// A run is one of e, which is β at the place α and 0 elsewhere.
type run struct {
	place   uint32
	value   field.Element
	choices transfer.Choices
}

func (s *Secret) run(b Block, i int) run {
	n, random := b.transfersOfARun(), s.stream(b, forRun, i).Reader()
	r := run{choices: transfer.Choices{First: i * n, Bits: make([]uint16, 0, n), Halves: make([]ristretto.Scalar, n)}}
	drawn := make([]byte, n*ristretto.Size+4)
	random(drawn)
	ristretto.ScalarsFrom(r.choices.Halves, drawn[:n*ristretto.Size])
	r.place = binary.BigEndian.Uint32(drawn[n*ristretto.Size:]) & uint32(b.runLength()-1)
	r.value = field.Nonzero(random)

	for level := b.depth() - 1; level >= 0; level-- {
		r.choices.Bits = append(r.choices.Bits, uint16(^r.place>>level&1))
	}
	for k := range valueBits {
		r.choices.Bits = append(r.choices.Bits, uint16(r.value.Bit(k)))
	}
	return r
}
