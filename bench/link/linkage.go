package main

import (
	"bufio"
	"fmt"
	"iter"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/register"
)

// A linkage is of a.csv, Alice's, with b.csv, Bob's, in the working folder. The first column of each
// is truth, which names the records and is in no key.
type linkage struct {
	columns  string
	forecast float64 // the share of strangers that should get a link
}

// A set is two lists of people.
type set struct {
	name       string
	alice, bob register.List
	columns    string // by default, all
}

func write(path string, l register.List) {
	measure.Check(os.WriteFile(path, []byte(l.String()), 0o600))
}

func (s set) linkage() *linkage {
	write("a.csv", s.alice)
	write("b.csv", s.bob)
	if s.columns == "" {
		return &linkage{columns: s.bob.Columns()}
	}
	return &linkage{columns: s.columns}
}

// link chooses keys, and scores them.
func (s set) link() (*linkage, score, measure.Run) {
	l := s.linkage()
	run := l.suggest()
	l.extract()
	return l, l.score(), run
}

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
	run := measure.Start(exec.Command("matchkey", "--suggest", "--column", l.columns, "b.csv", "-o", "keys.txt"))()
	percent, err := strconv.ParseFloat(regexp.MustCompile(`([\d.]+)% of strangers should`).FindStringSubmatch(run.Stderr)[1], 64)
	measure.Check(err)
	l.forecast = percent / 100
	return run
}

// records starts to make those of a side.
func records(side string, options ...string) (wait func() measure.Run) {
	return measure.Start(exec.Command("matchkey",
		slices.Concat([]string{"--keys", "keys.txt", "--id", "truth", side + ".csv", "-o", side + ".mp"}, options)...))
}

func (l *linkage) extract() (alice, bob measure.Run) {
	waitForAlice, waitForBob := records("a"), records("b")
	return waitForAlice(), waitForBob()
}

func people(side string) map[string]bool {
	people := map[string]bool{}
	for line := range lines(side + ".csv") {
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
	his := people("b")
	for person := range people("a") {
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

// verdicts returns how many links are sure and to be reviewed, and how many of each are right.
func verdicts() (count, right map[string]float64) {
	measure.Shell("jaccard --join --one-to-one --format json a.mp b.mp > links.json; " +
		"matchkey --keys keys.txt --id truth --links links.json a.csv -o linked.csv")
	text, err := os.ReadFile("linked.csv")
	measure.Check(err)
	count, right = map[string]float64{}, map[string]float64{}
	for _, row := range register.Parse(text)[1:] {
		link, verdict := row[len(row)-3], row[len(row)-2]
		if count[verdict]++; link == row[0] {
			right[verdict]++
		}
	}
	return count, right
}
