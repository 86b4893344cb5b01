package counters

import (
	"bytes"
	"math/rand/v2"
	"testing"
)

// Each function, and its generic twin, must equal counting one lane at a time.
func TestAgainstSingleCounters(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 0))
	for trial := range 300 {
		w, size := []Width{1, 2, 4}[trial%3], Block*rng.IntN(4)
		a, b, valid := make([]byte, size), make([]byte, size), make([]byte, size)
		for i := range size {
			edges := []byte{0, 0, 0, 1, 0x7f, 0x80, 0xff, 0xff}
			a[i], b[i] = edges[rng.IntN(8)], edges[rng.IntN(8)]
			if i%int(w) == 0 {
				valid[i] = byte(rng.IntN(2))
			}
		}
		keep, x := rng.IntN(2), []byte{0, 0x80, 0xff}[rng.IntN(3)]
		check := func(name string, chosen, generic func(out []byte), want func(i int) int) {
			got, twin := append(bytes.Clone(a), 7), bytes.Clone(a)
			chosen(got[:size])
			generic(twin)
			if !bytes.Equal(got, append(twin, 7)) {
				t.Fatalf("%s, width %d: the two paths differ", name, w)
			}
			for i := range size / int(w) {
				if w.At(got, i) != want(i)&(1<<(8*w)-1) {
					t.Fatalf("%s, width %d: counter %d is %d, want %d", name, w, i, w.At(got, i), want(i))
				}
			}
		}
		check("AddIf", func(out []byte) { w.AddIf(out, b, keep) },
			func(out []byte) { addIfGeneric(w, out, b, -uint64(keep)) },
			func(i int) int { return w.At(a, i) + keep*w.At(b, i) })
		check("Subtract", func(out []byte) { w.Subtract(out, out, b) },
			func(out []byte) { subtractGeneric(w, out, out, b) },
			func(i int) int { return w.At(a, i) - w.At(b, i) })
		check("Differ", func(out []byte) { w.Differ(out, b, valid, x) },
			func(out []byte) { differGeneric(w, out, b, valid, uint64(x)*w.ones()) },
			func(i int) int { return min(w.At(b, i)^int(x), w.At(valid, i)) })
	}
}
