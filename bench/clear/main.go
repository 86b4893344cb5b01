// Clear times jaccard: how --threshold grows with the records, and the memory of --plot.
//
//	make build && go run ./bench/clear [-records N] [-runs N] [SUITE...]
//
// The suites are threshold and plot.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

func main() {
	records := flag.Int("records", 20_000, "compare `N` documents, and a tenth as many")
	runs := flag.Int("runs", 3, "take the median of `N` runs")
	flag.Parse()
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()
	wanted := func(suite string) bool { return flag.NArg() == 0 || slices.Contains(flag.Args(), suite) }
	if wanted("plot") {
		plot()
	}
	if wanted("threshold") {
		threshold(*records, *runs)
	}
}

// A search is a way to make records of documents, and to look among them.
type search struct{ extract, flags string }

const words = "trigram --words"

var searches = []search{
	{words, "--threshold 0.1"},
	{words, "--threshold 0.5"},
	{words, "--threshold 0.5 --by a_in_b"},
	{"trigram", "--threshold 0.8"},
	{words + " | minhash -k 100 --scheme fast", "--threshold 0.2"},
	{words + " | minhash -k 100 --scheme bottom", "--threshold 0.2"},
	{words + " | minhash -k 400 --scheme fast --bits 4", "--threshold 0.8"},
	{words + " | minhash -k 400 --scheme fast --bits 4", "--threshold 0.2"},
}

func threshold(records, runs int) {
	measure.Heading(fmt.Sprintf("jaccard --threshold on %d and %d documents that share common phrases",
		records/10, records))
	writeDocuments("few", records/10)
	writeDocuments("many", records)
	made := ""
	for _, s := range searches {
		if s.extract != made {
			extractor, sketcher, _ := strings.Cut(s.extract, " |")
			if sketcher != "" {
				sketcher = "|" + sketcher
			}
			measure.Shell(fmt.Sprintf("%[1]s few %[2]s >few.mp && %[1]s many %[2]s >many.mp", extractor, sketcher))
			made = s.extract
		}
		few, fewRows := medianCPU(runs, "jaccard few.mp "+s.flags)
		many, manyRows := medianCPU(runs, "jaccard many.mp "+s.flags)
		checkRows(s.flags, fewRows)
		fmt.Printf("%s | jaccard %s\n", s.extract, s.flags)
		measure.Figure(fmt.Sprintf("  CPU for %d, with %d rows", records/10, strings.Count(fewRows, "\n")-1),
			measure.Milliseconds(few), "ms")
		measure.Figure(fmt.Sprintf("  CPU for %d, with %d rows", records, strings.Count(manyRows, "\n")-1),
			measure.Milliseconds(many), "ms")
		measure.AtMost("  their ratio", many.Seconds()/few.Seconds(), 15, "")
	}
}

func medianCPU(runs int, line string) (cpu time.Duration, rows string) {
	times := make([]time.Duration, runs)
	for i := range times {
		run := measure.Shell(line)
		times[i], rows = run.CPU, run.Stdout
	}
	slices.Sort(times)
	return times[runs/2], rows
}

// checkRows holds the rows to those of scoring every pair, which a threshold of 0 does.
func checkRows(flags, rows string) {
	words := strings.Fields(flags)
	least, by := words[1], "jaccard"
	if len(words) > 2 {
		by = words[3]
	}
	all := measure.Shell(fmt.Sprintf(`jaccard few.mp --threshold 0 --by %[1]s --fields a,b,%[1]s --no-header |
		awk '$3 >= %[2]s { print $1, $2 }'`, by, least)).Stdout
	var got strings.Builder
	for _, line := range slices.Collect(strings.Lines(rows))[1:] {
		cells := strings.Split(line, "\t")
		fmt.Fprintln(&got, cells[0], cells[1])
	}
	if got.String() != all {
		log.Fatalf("jaccard %s: its rows are not those of scoring every pair", flags)
	}
}

func plot() {
	const records = 5000
	measure.Heading(fmt.Sprintf("jaccard --plot on %[1]d × %[1]d sketches", records))
	writeDocuments("plotted", records)
	measure.Shell(words + " plotted | minhash -k 100 --scheme fast -o plotted.mp")
	run := measure.Shell("jaccard plotted.mp plotted.mp --fields jaccard --plot map.svg >/dev/null")
	picture, err := os.Stat("map.svg")
	measure.Check(err)
	measure.Figure("CPU", run.CPU.Seconds(), "s")
	measure.Figure("memory", float64(run.Memory>>20), "MB")
	measure.Figure("the picture", float64(picture.Size())/1e6, "MB")
}
