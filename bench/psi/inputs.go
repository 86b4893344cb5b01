package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Inputs are made a record at a time or by other processes, since a child's peak
// memory counts from this one's.

// ids returns a file with the set of n numbers from first on.
func ids(first, n int) string {
	path := fmt.Sprintf("ids-%d-%d.mp", first, n)
	if _, err := os.Stat(path); err != nil {
		measure.Shell(fmt.Sprintf(`awk 'BEGIN { for (i = %d; i < %d; i++) printf "%%d\n", i }' | itemset -o %s`,
			first, first+n, path))
	}
	return path
}

func writeRecords(path string, n int, next func(rng *rand.Rand) record.Record) string {
	if _, err := os.Stat(path); err == nil {
		return path
	}
	f, err := os.Create(path)
	measure.Check(err)
	w, rng := record.NewWriter(f), rand.New(rand.NewPCG(uint64(n), 0))
	for range n {
		r := next(rng)
		r.Recipe = "bench/1"
		measure.Check(w.Write(r))
	}
	measure.Check(w.Flush())
	measure.Check(f.Close())
	return path
}

// collection returns a file of n sets of the given size, which overlap by chance.
func collection(n, size int) string {
	return writeRecords(fmt.Sprintf("sets-%d-%d.mp", n, size), n, func(rng *rand.Rand) record.Record {
		var set record.SetBuilder
		for i := range size {
			set.Add(strconv.AppendInt(nil, int64(3*i+rng.IntN(3)), 36))
		}
		return record.Record{Set: set.Set()}
	})
}

// sketched returns a file of what minhash makes of another, given the flags.
func sketched(path, flags string) string {
	out := strings.ReplaceAll(path+flags+".mp", " ", "")
	if _, err := os.Stat(out); err != nil {
		measure.Shell("minhash " + flags + " " + path + " -o " + out)
	}
	return out
}

// irises returns a file of n random vectors of an iris code's form.
func irises(n int) string {
	return writeRecords(fmt.Sprintf("irises-%d.mp", n), n, func(rng *rand.Rand) record.Record {
		v := &record.Vector{Alphabet: 2, Rotation: record.Rotation{Ring: 256, Step: 2, Range: 5}}
		for range 2048 {
			v.Symbols, v.Mask = append(v.Symbols, byte(rng.IntN(2))), append(v.Mask, rng.IntN(5) > 0)
		}
		return record.Record{Vector: v}
	})
}

// text returns a file of 30 kB of made-up words.
func text() string {
	const letters = "eeeeetttaaaooiinnsshhrrdlcumwfgypbvk"
	rng, words := rand.New(rand.NewPCG(1, 0)), make([]byte, 30_000)
	for i := range words {
		words[i] = letters[rng.IntN(len(letters))]
		if rng.IntN(6) == 0 {
			words[i] = ' '
		}
	}
	measure.Check(os.WriteFile("doc.txt", words, 0o600))
	return "doc.txt"
}
