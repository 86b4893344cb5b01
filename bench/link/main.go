// Link measures matchkey: its accuracy on public sets and on invented registers, what a guesser
// opens, and the time and memory of a private linkage.
//
//	make build && go run ./bench/link [-parts accuracy,guessing] [-sets essnet] [-rows 50000,1000000]
package main

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/bench/internal/roles"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

// million is the size that the targets on time and memory are for.
const million = 1_000_000

const allParts = "accuracy,duplicates,columns,faults,guessing,steadiness,register,private"

func main() {
	partList := flag.String("parts", allParts, "run the parts in `LIST`")
	setList := flag.String("sets", "", "measure only on the sets in `LIST`")
	rowList := flag.String("rows", "1000000", "in the parts register and private, take each number of rows a side in `LIST`")
	flag.Parse()
	parts := strings.Split(*partList, ",")
	for _, part := range parts {
		if !slices.Contains(strings.Split(allParts, ","), part) {
			measure.Check(fmt.Errorf("-parts: %q is not one of %s", part, allParts))
		}
	}
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()

	sets := sync.OnceValue(func() []set {
		return slices.DeleteFunc(measuringSets(), func(s set) bool {
			return *setList != "" && !slices.Contains(strings.Split(*setList, ","), s.name)
		})
	})
	// These come first, since Linux counts a process's memory from the size of the one that starts it.
	for size := range strings.SplitSeq(*rowList, ",") {
		rows, err := strconv.Atoi(size)
		measure.Check(err)
		if slices.Contains(parts, "register") || slices.Contains(parts, "private") {
			invented(rows, parts)
		}
	}
	onSets := map[string]func([]set){"accuracy": accuracy, "duplicates": duplicates, "columns": columns, "guessing": guessing}
	for _, part := range parts {
		switch {
		case onSets[part] != nil:
			onSets[part](sets())
		case part == "faults":
			faults()
		case part == "steadiness":
			steadiness()
		}
	}
}

func invented(rows int, parts []string) {
	measure.Heading(fmt.Sprintf("An invented register, %d rows a side: %s", rows, register.Columns))
	a, err := os.Create("a.csv")
	measure.Check(err)
	b, err := os.Create("b.csv")
	measure.Check(err)
	measure.Check(register.Write(a, b, rows, 1))
	measure.Check(a.Close())
	measure.Check(b.Close())
	limited := func(what string, value, target float64, unit string) {
		if rows == million {
			measure.AtMost(what, value, target, unit)
		} else {
			measure.Figure(what, value, unit)
		}
	}

	l := linkage{columns: register.Columns}
	suggestion := l.suggest()
	limited("--suggest", suggestion.Wall.Seconds(), 60, "s")
	measure.Figure("  CPU", suggestion.CPU.Seconds(), "s")
	measure.Figure("  memory", gigabytes(suggestion), "GB")
	start := time.Now()
	alice, bob := l.extract()
	extraction := time.Since(start)
	measure.Figure("--keys, both sides at once", extraction.Seconds(), "s")
	measure.Figure("  CPU of one side", alice.CPU.Seconds(), "s")
	measure.Figure("  memory of one side", gigabytes(alice), "GB")
	if slices.Contains(parts, "register") {
		s := l.score()
		measure.AtLeast("precision", s.precision(), 0.99, "")
		s.print()
		guard := guarded()
		measure.Figure("--keys with --guard: CPU", guard.CPU.Seconds(), "s")
		measure.Figure("  memory", gigabytes(guard), "GB")
		measure.Figure("  F1", l.score().f1(), "")
		records("b")()
	}
	if slices.Contains(parts, "private") {
		c := roles.Query{Bob: "--join --reveal-names b.mp", Alice: "--join --one-to-one a.mp", Relayed: true}.Run()
		limited("private, through the relay, with extraction", (extraction + c.Wall).Minutes(), 6, "min")
		measure.Figure("  CPU of both roles", c.CPU().Seconds(), "s")
		measure.Figure("  traffic", c.Bytes/1e6, "MB")
		limited("  Alice's memory, with extraction", gigabytes(alice)+gigabytes(c.Alice), 4, "GB")
		limited("  Bob's memory, with extraction", gigabytes(bob)+gigabytes(c.Bob), 4, "GB")
		measure.Shell("jaccard --join --one-to-one --no-header a.mp b.mp | cmp - rows >&2")
		fmt.Println("  its rows are those of jaccard")
	}
}

func gigabytes(r measure.Run) float64 { return float64(r.Memory) / 1e9 }
