package main

import (
	"bufio"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// A linkage is of a.csv, Alice's, with b.csv, Bob's. The first column of each is truth,
// which names the records and is in no key.
type linkage struct {
	folder   string
	forecast float64 // the share of strangers that should get a link
}

func (l *linkage) table(side string) string { return filepath.Join(l.folder, side+".csv") }

func lines(path string) iter.Seq[string] {
	return func(yield func(string) bool) {
		file, err := os.Open(path)
		measure.Check(err)
		defer file.Close()
		scanner := bufio.NewScanner(file)
		for scanner.Scan() {
			if !yield(scanner.Text()) {
				return
			}
		}
		measure.Check(scanner.Err())
	}
}

func (l *linkage) suggest() measure.Run {
	var columns string
	for header := range lines(l.table("b")) {
		_, columns, _ = strings.Cut(header, ",")
		break
	}
	run := measure.Start(exec.Command("matchkey", "--suggest", "--column", columns, l.table("b"), "-o", "keys.txt"))()
	percent, err := strconv.ParseFloat(regexp.MustCompile(`([\d.]+)% of strangers should`).FindStringSubmatch(run.Stderr)[1], 64)
	measure.Check(err)
	l.forecast = percent / 100
	return run
}

func (l *linkage) extract() (alice, bob measure.Run) {
	start := func(side string) func() measure.Run {
		return measure.Start(exec.Command("matchkey", "--keys", "keys.txt", "--id", "truth", l.table(side), "-o", side+".mp"))
	}
	waitForAlice, waitForBob := start("a"), start("b")
	return waitForAlice(), waitForBob()
}

func (l *linkage) people(side string) map[string]bool {
	people := map[string]bool{}
	for line := range lines(l.table(side)) {
		truth, _, _ := strings.Cut(line, ",")
		people[strings.Clone(truth)] = true
	}
	delete(people, "truth")
	return people
}

// A score counts links in the clear.
type score struct {
	pairs, links, right float64 // with --one-to-one
	// Strangers are Alice's people whom Bob lacks. These count those with any link, before --one-to-one.
	forecast, found float64
	strangers       float64
}

func (l *linkage) score() (s score) {
	measure.Shell("jaccard --join --no-header --fields a,b a.mp b.mp > all; jaccard --join --one-to-one --no-header --fields a,b a.mp b.mp > best")
	his := l.people("b")
	for person := range l.people("a") {
		if his[person] {
			s.pairs++
		} else {
			s.strangers++
		}
	}
	for line := range lines("best") {
		s.links++
		if a, b, _ := strings.Cut(line, "\t"); a == b {
			s.right++
		}
	}
	linked := map[string]bool{}
	for line := range lines("all") {
		if a, _, _ := strings.Cut(line, "\t"); !his[a] {
			linked[a] = true
		}
	}
	s.forecast, s.found = l.forecast*s.strangers, float64(len(linked))
	return s
}

func (s score) precision() float64 { return s.right / s.links }
func (s score) f1() float64        { return 2 * s.right / (s.links + s.pairs) }

func (s score) print() {
	fmt.Printf("  precision %.4f, recall %.4f, F1 %.4f; of %.0f strangers, %.0f were forecast to get a link, and %.0f did\n",
		s.precision(), s.right/s.pairs, s.f1(), s.strangers, s.forecast, s.found)
}
