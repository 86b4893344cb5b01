// Package splitmix is Steele, Lea and Flood's SplitMix64 generator. It drives
// the public choices that both parties must make alike, and never a secret.
// Stored sketches and the wire protocol depend on its exact output.
package splitmix

import "math/bits"

// A Stream is the generator's state. Its initial value is the seed.
type Stream uint64

// Next returns the stream's next value.
func (s *Stream) Next() uint64 {
	*s += 0x9e3779b97f4a7c15
	return Mix(uint64(*s))
}

// Below returns a value in [0, n), uniform to within n/2^64.
func (s *Stream) Below(n int) int {
	hi, _ := bits.Mul64(s.Next(), uint64(n))
	return int(hi)
}

// Mix is the generator's output function, a bijection on 64 bits.
func Mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
