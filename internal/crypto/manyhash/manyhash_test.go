package manyhash

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"hash"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgainstOneHashAtATime(t *testing.T) {
	source := rand.NewChaCha8([32]byte{})
	rng := rand.New(source)
	random := func(n int) []byte {
		b := make([]byte, n)
		_, _ = source.Read(b)
		return b
	}
	twins := map[string]*algorithm{
		"no kernel": {start: sha256.New}, "no saved state": {start: func() hash.Hash { return struct{ hash.Hash }{sha256.New()} }},
	}
	for _, twin := range twins {
		twin.size, twin.blockSize, twin.leastPadding = short.size, short.blockSize, short.leastPadding
	}
	for length := range 140 {
		for _, n := range []int{0, 1, 2, 3, 4, 5, 31, 32, 33, 70} {
			prefix := random(rng.IntN(length + 1))
			var tails, want256, want512, wantEach []byte
			var each [][]byte
			for range n {
				tail := random(length - len(prefix))
				short, long := sha256.Sum256(slices.Concat(prefix, tail)), sha512.Sum512(slices.Concat(prefix, tail))
				tails, want256, want512 = append(tails, tail...), append(want256, short[:]...), append(want512, long[:]...)
				each = append(each, tail[:len(tail)-rng.IntN(2)*rng.IntN(len(tail)+1)])
				short = sha256.Sum256(slices.Concat(prefix, each[len(each)-1]))
				wantEach = append(wantEach, short[:]...)
			}
			check := func(name string, want []byte, sum func(out []byte)) {
				out := bytes.Repeat([]byte{7}, len(want)+200)
				if sum(out[:len(want)]); !bytes.Equal(out[:len(want)], want) || bytes.Count(out[len(want):], []byte{7}) != 200 {
					t.Fatalf("%s of %d messages of %d bytes, %d of them the prefix", name, n, length, len(prefix))
				}
			}
			check("Sum256", want256, func(out []byte) { Sum256(out, prefix, tails) })
			check("Sum512", want512, func(out []byte) { Sum512(out, prefix, tails) })
			check("Sum256Each", wantEach, func(out []byte) { Sum256Each(out, prefix, each) })
			for name, twin := range twins {
				check(name, want256, func(out []byte) { twin.sum(out, prefix, tails) })
				check(name+", each", wantEach, func(out []byte) { twin.sumEach(out, prefix, each) })
			}
		}
	}
}

// If this fails the hashes are still right, but slower.
func TestGoKeepsItsStateWhereItDid(t *testing.T) {
	for _, a := range []*algorithm{short, long} {
		if a.acquire().saver == nil {
			t.Errorf("the hash of %d bytes", a.size)
		}
	}
}

func BenchmarkOneBlock(b *testing.B) {
	const n = 128
	out, prefix, tails := make([]byte, n*sha512.Size), make([]byte, 16), make([]byte, n*20)
	b.Run("256", func(b *testing.B) {
		for i := 0; i < b.N; i += n {
			Sum256(out[:n*sha256.Size], prefix, tails)
		}
	})
	b.Run("512", func(b *testing.B) {
		for i := 0; i < b.N; i += n {
			Sum512(out, prefix, tails)
		}
	})
}
