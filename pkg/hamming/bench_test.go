package hamming

import (
	"testing"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
)

// BenchmarkBlock times the work that grows with Bob's collection.
func BenchmarkBlock(b *testing.B) {
	iris := form(2048, 2, true)
	iris.Ring, iris.Step = 256, 2
	for name, s := range map[string]Shape{"iris": {iris, 5}, "4-bit": {Form: form(100, 16, false)}} {
		block := vectors(rt.Vectors(rt.Rand(1), s.Form, s.BlockSize()))
		perVector := func(b *testing.B) {
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(block)), "ns/vector")
		}
		o, tables := exchange(b, s, block[0], block)
		answer, _, _ := NewAnswer(b.Context(), s, rt.Must(o.query.Points(b.Context())))
		b.Run(name+"/Bob", func(b *testing.B) {
			for b.Loop() {
				rt.Must(0, answer.Table(b.Context(), block, func([]byte) error { return nil }))
			}
			perVector(b)
		})
		b.Run(name+"/Alice", func(b *testing.B) {
			for b.Loop() {
				o.block = 0
				rt.Must(o.Tallies(b.Context(), len(block), from(tables[0])))
			}
			perVector(b)
		})
	}
}
