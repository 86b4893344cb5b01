package ristretto

import (
	"fmt"
	"testing"
)

// bench/arithmetic has the cost of every operation on a full batch. These show
// what smaller calls cost.
func benchmarkBatches(b *testing.B, op func(out, in []encoding, msgs [][]byte, keys []Scalar) error) {
	b.Helper()
	for path := range eachPath {
		for _, size := range []struct{ elements, keys int }{{1, 1}, {25, 1}, {100, 1}, {512, 1}, {512, 512}} {
			b.Run(fmt.Sprintf("%s/elements=%d/keys=%d", path, size.elements, size.keys), func(b *testing.B) {
				src := newSource(1)
				msgs, in, keys := src.messages(size.elements), src.elements(size.elements), src.scalars(size.keys)
				out := make([]encoding, size.elements)
				b.ReportAllocs()
				for b.Loop() {
					if err := op(out, in, msgs, keys); err != nil {
						b.Fatal(err)
					}
				}
				b.ReportMetric(b.Elapsed().Seconds()*1e6/float64(b.N*size.elements), "µs/element")
			})
		}
	}
}

func BenchmarkHashMul(b *testing.B) {
	benchmarkBatches(b, func(out, _ []encoding, msgs [][]byte, keys []Scalar) error {
		HashMul(out, msgs, keys...)
		return nil
	})
}

func BenchmarkMul(b *testing.B) {
	benchmarkBatches(b, func(out, in []encoding, _ [][]byte, keys []Scalar) error {
		return Mul(out, in, keys...)
	})
}

func BenchmarkRandomScalar(b *testing.B) {
	for b.Loop() {
		RandomScalar()
	}
}

func BenchmarkInverse(b *testing.B) {
	k := RandomScalar()
	for b.Loop() {
		k = k.Inverse()
	}
}
