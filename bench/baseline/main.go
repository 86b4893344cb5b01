// Baseline is the yardstick of the benchmarks: PSI-CA on N items a side, written
// the obvious way on circl, both parties in one goroutine, with no I/O.
package main

import (
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	mathrand "math/rand/v2"
	"os"
	"strconv"

	"github.com/cloudflare/circl/group"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

var g = group.Ristretto255

func main() {
	n, err := strconv.Atoi(os.Args[len(os.Args)-1])
	measure.Check(err)
	r, s := g.RandomNonZeroScalar(rand.Reader), g.RandomNonZeroScalar(rand.Reader)

	points := make([][]byte, n)
	for i := range points {
		points[i] = raise(hash(i), r)
	}

	for i, p := range points {
		points[i] = raise(decode(p), s)
	}
	mathrand.Shuffle(n, func(i, j int) { points[i], points[j] = points[j], points[i] })
	tags := map[[32]byte]bool{}
	for i := range n {
		tags[sha256.Sum256(raise(hash(n/2+i), s))] = true
	}

	shared, inverse := 0, g.NewScalar().Inv(r)
	for _, p := range points {
		if tags[sha256.Sum256(raise(decode(p), inverse))] {
			shared++
		}
	}
	fmt.Println(shared)
}

func hash(id int) group.Element {
	return g.HashToElement([]byte(strconv.Itoa(id)), []byte(ristretto.Domain))
}

func raise(e group.Element, k group.Scalar) []byte {
	encoding, err := g.NewElement().Mul(e, k).MarshalBinary()
	measure.Check(err)
	return encoding
}

func decode(encoding []byte) group.Element {
	e := g.NewElement()
	measure.Check(e.UnmarshalBinary(encoding))
	return e
}
