package main

import (
	"bufio"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A generator writes a file. A failed write shows when the buffer is flushed.
type generator func(w *bufio.Writer, r *rand.Rand)

func create(name string, generate generator) {
	f, err := os.Create(name)
	measure.Check(err)
	w := bufio.NewWriter(f)
	generate(w, rand.New(rand.NewPCG(1, 2)))
	measure.Check(w.Flush())
	measure.Check(f.Close())
}

func writeGenome(w *bufio.Writer, r *rand.Rand) {
	z := gzip.NewWriter(w)
	_, _ = io.WriteString(z, ">generated\n")
	for range 4_600_000 / 80 {
		_, _ = io.WriteString(z, letters(r, "ACGT", 80)+"\n")
	}
	measure.Check(z.Close())
}

func letters(r *rand.Rand, alphabet string, n int) string {
	text := make([]byte, n)
	for i := range text {
		text[i] = alphabet[r.IntN(len(alphabet))]
	}
	return string(text)
}

// word has its letters about as often as English does.
func word(r *rand.Rand) string {
	return letters(r, "eeeeeetttttaaaaooooiiiinnnnssshhhrrrddlluucmwfgypbvkxjqz", 2+r.IntN(7))
}

// prosy writes words whose frequencies follow Zipf's law, as those of prose do.
func prosy(size int) generator {
	return func(w *bufio.Writer, r *rand.Rand) {
		vocabulary := make([]string, 50_000)
		for i := range vocabulary {
			vocabulary[i] = word(r)
		}
		zipf := rand.NewZipf(r, 1.1, 2, uint64(len(vocabulary)-1))
		for written, i := 0, 1; written < size; i++ {
			gap := " "
			if i%12 == 0 {
				gap = ".\n"
			}
			n, err := w.WriteString(vocabulary[zipf.Uint64()] + gap)
			measure.Check(err)
			written += n
		}
	}
}

func rows(header string, row func(*rand.Rand) string) generator {
	return func(w *bufio.Writer, r *rand.Rand) {
		_, _ = w.WriteString(header)
		for range 1_000_000 {
			_, _ = w.WriteString(row(r) + "\n")
		}
	}
}

func id(r *rand.Rand) string { return fmt.Sprint(1e9 + r.Int64N(9e9)) }

func address(r *rand.Rand) string {
	return fmt.Sprintf("%s.%s%d@example.%s", word(r), word(r), r.IntN(100), []string{"com", "org", "net"}[r.IntN(3)])
}

func customer(r *rand.Rand) string { return id(r) + "," + address(r) + "," + word(r) }
