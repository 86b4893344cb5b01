package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// targets are equal error rates in percent, by a word in the folder's name.
var targets = map[string]float64{"interval": 0.4, "lamp": 0.5, "iitd": 1.1, "mmu": 3.5}

// The extractor was tuned on odd-numbered subjects, so the even ones are the fair test.
var groups = []struct {
	name    string
	include func(eye) bool
}{
	{"all", func(eye) bool { return true }},
	{"odd-numbered", func(e eye) bool { return e.subject%2 == 1 }},
	{"even-numbered", func(e eye) bool { return e.subject%2 == 0 }},
}

func accuracy(folder string) {
	eyes := label(folder)
	writeList("eyes.txt", eyes)
	// Status 2 says that some images were refused.
	run := measure.Shell("rm -f eyes.mp; irisextract --files-from eyes.txt -o eyes.mp || [ $? = 2 ]")
	records := read("eyes.mp")
	measure.Heading(fmt.Sprintf("%s: %d images, %d refused", filepath.Base(folder), len(eyes), len(eyes)-len(records)))
	measure.Figure("CPU time for each image", measure.Milliseconds(run.CPU)/float64(len(eyes)), "ms")

	rule := similarity.NewRule(records[0])
	trials := compare(rule, records, eyes)
	for i, t := range trials {
		what, target := "equal error rate, "+groups[i].name+" subjects", 0.0
		for word, percent := range targets {
			if strings.Contains(strings.ToLower(filepath.Base(folder)), word) {
				target = percent
			}
		}
		if target > 0 {
			measure.AtMost(what, 100*t.equalErrorRate(), target, "%")
		} else {
			measure.Figure(what, 100*t.equalErrorRate(), "%")
		}
	}
	for _, threshold := range []float64{rule.Threshold, 0.28, 0.24} {
		errorsAt(threshold, "all subjects", trials[0])
	}
	errorsAt(rule.Threshold, "even-numbered subjects", trials[2])
	decision, strict := decide(rule, rule.Threshold), decide(rule, 0.28)
	yesNo(decision, records, eyes)
	yesNo(strict, records, eyes)
	waves(decision, strict, records, run.Stderr)
	for _, k := range []int{25, 100, 400} {
		sampled(rule, k, records, eyes)
	}
	private(records)
	privateYesNo(records, rule.Threshold)
	wideFrames(eyes)
}

func errorsAt(threshold float64, who string, t *trial) {
	at := fmt.Sprintf("at %v, %s: ", threshold, who)
	measure.Figure(at+fmt.Sprintf("false matches, of %d pairs", t.different.pairs), 1e6*t.different.matched(threshold),
		"in a million")
	measure.Figure(at+fmt.Sprintf("missed matches, of %d pairs", t.same.pairs), 100*(1-t.same.matched(threshold)), "%")
}

// sampled pools several seeds, since each query draws its own.
func sampled(rule similarity.Rule, k int, records []record.Record, eyes map[string]eye) {
	const seeds = 3
	var pooled trial
	for seed := range uint64(seeds) {
		rule.Sample, rule.Seed = k, seed+1
		t := compare(rule, records, eyes)[0]
		pooled.same.merge(&t.same)
		pooled.different.merge(&t.different)
	}
	measure.Figure(fmt.Sprintf("--sample %d: equal error rate", k), 100*pooled.equalErrorRate(), "%")
	measure.Figure(fmt.Sprintf("--sample %d: false matches at %v", k, rule.Threshold),
		100*pooled.different.matched(rule.Threshold), "%")
}

// compare scores every pair as jaccard does, and returns a trial for each group.
func compare(rule similarity.Rule, records []record.Record, eyes map[string]eye) []*trial {
	trials, labels := make([]*trial, len(groups)), labelsOf(records, eyes)
	for i, g := range groups {
		trials[i] = newTrial(eyes, g.include)
	}
	measure.Check(rule.CompareWithin(context.Background(), records, func(row similarity.Row) error {
		a, b := labels[row.IndexA], labels[row.IndexB]
		for i, g := range groups {
			switch {
			case !row.Distance.Known || !g.include(a) || !g.include(b):
			case a == b:
				trials[i].same.add(row.Distance.Value)
			default:
				trials[i].different.add(row.Distance.Value)
			}
		}
		return nil
	}))
	return trials
}

// private puts the first image to a watch-list of the next ones, through the two roles.
func private(records []record.Record) {
	list := records[1:min(321, len(records))]
	write("probe.mp", records[:1])
	write("list.mp", list)
	const fields = " --format json --fields b,distance,match,overlap,rotation"
	plain := measure.Shell("jaccard" + fields + " probe.mp list.mp | sort")
	asked := measure.Shell("psica-alice" + fields + " --exec 'psica-bob --reveal-names list.mp' probe.mp | sort")
	if plain.Stdout != asked.Stdout || strings.Count(asked.Stdout, "\n") != len(list) {
		log.Fatalf("the private distances are not those in the clear\n%s", asked.Stderr)
	}
	what := fmt.Sprintf("one eye against %d, privately, with the same distances", len(list))
	measure.Figure(what, asked.Wall.Seconds(), "s")
}

func read(path string) (records []record.Record) {
	file, err := os.Open(path)
	measure.Check(err)
	defer file.Close()
	for reader := record.NewReader(file); ; {
		r, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return records
		}
		measure.Check(err)
		records = append(records, r)
	}
}

func write(path string, records []record.Record) {
	file, err := os.Create(path)
	measure.Check(err)
	w := record.NewWriter(file)
	for _, r := range records {
		measure.Check(w.Write(r))
	}
	measure.Check(errors.Join(w.Flush(), file.Close()))
}
