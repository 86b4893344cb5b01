package main

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// chromosome writes so many million random bases as FASTA.
func chromosome(megabases int) generator {
	return func(w *bufio.Writer, r *rand.Rand) {
		_, _ = w.WriteString(">generated\n")
		line := []byte(strings.Repeat("N", 80) + "\n")
		for range megabases * 1e6 / 80 {
			var bits uint64
			for i := range 80 {
				if i%32 == 0 {
					bits = r.Uint64()
				}
				line[i], bits = "ACGT"[bits&3], bits>>2
			}
			_, _ = w.Write(line)
		}
	}
}

func largeGenomes(runs int) {
	measure.Heading("Sampling a large genome: generated bases, not compressed")
	create("100.fa", chromosome(100))
	create("1000.fa", chromosome(1000))
	lines := []string{"trigram --dna --scaled 1000 100.fa", "trigram --dna --scaled 1000 1000.fa"}
	if _, err := exec.LookPath("mash"); err == nil {
		lines = append(lines, "mash sketch -k 21 -s 1000 -o g 100.fa")
	}
	medians := measure.Medians(runs, silenced(lines)...)
	for i, line := range lines {
		show(line, medians[i])
	}
	small, large := medians[0], medians[1]
	if len(medians) > 2 {
		measure.AtMost("CPU on 100 megabases, as a share of Mash's",
			small.CPU.Seconds()/medians[2].CPU.Seconds(), 0.5, "")
	} else {
		fmt.Println(noMash)
	}
	measure.AtMost("memory on 100 megabases", float64(small.Memory>>20), 100, "MB")
	measure.AtMost("CPU for each base, on 1,000 megabases against 100",
		large.CPU.Seconds()/10/small.CPU.Seconds(), 1, "")
	measure.Check(os.Remove("100.fa"))
	measure.Check(os.Remove("1000.fa"))
}

// coverage compares pairs of genomes exactly and sampled. Every pair is new, since the
// hash is fixed.
func coverage() {
	const pairs, bases = 300, 200_000
	measure.Heading(fmt.Sprintf("Intervals of --scaled: %d pairs of %d generated bases, 0.2%% to 8%% apart",
		pairs, bases))
	r := rand.New(rand.NewPCG(3, 4))
	scales := []int{1000, 100}
	covered := make([]int, len(scales))
	for range pairs {
		a := letters(r, "ACGT", bases)
		b, apart := []byte(a), 0.002+0.078*r.Float64()
		for range int(apart * bases) {
			at := r.IntN(bases)
			b[at] = "ACGT"[(strings.IndexByte("ACGT", a[at])+1+r.IntN(3))%4]
		}
		measure.Check(os.WriteFile("a.fa", []byte(">a\n"+a), 0o600))
		measure.Check(os.WriteFile("b.fa", append([]byte(">b\n"), b...), 0o600))
		var exact, low, high float64
		score(1, "jaccard", &exact)
		for i, scale := range scales {
			score(scale, "low,high", &low, &high)
			if low <= exact && exact <= high {
				covered[i]++
			}
		}
	}
	for i, scale := range scales {
		measure.Figure(fmt.Sprintf("intervals that hold the exact index, --scaled %d", scale),
			100*float64(covered[i])/pairs, "%     (target about 95)")
	}
}

func score(scale int, fields string, values ...*float64) {
	line := fmt.Sprintf("trigram --dna --scaled %d a.fa b.fa | jaccard --no-header --fields %s", scale, fields)
	row := strings.NewReader(measure.Shell(line).Stdout)
	for _, value := range values {
		_, err := fmt.Fscan(row, value)
		measure.Check(err)
	}
}
