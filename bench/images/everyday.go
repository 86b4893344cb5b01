package main

import (
	"context"
	"fmt"
	"image"
	"os"
	"slices"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/parallel"
)

const (
	// trimThreshold is the one that the manual gives for local with --trim.
	trimThreshold = 0.01
	// Each design is applied to one in ten of the 800 test photos, which take turns.
	turns, perDesign = 10, 80
)

var designs = slices.Concat(tuned, heldOut)

// isTest is false of the photos whose edits --trim was developed on.
func isTest(n int) bool { return n%10 != 2 && n%10 != 4 }

// companions are the photos that share a collage with photo n.
func companions(n int) []int {
	return []int{(n + 231) % corelSize, (n + 462) % corelSize, (n + 693) % corelSize, (n + 927) % corelSize}
}

func makeEveryday(corel string) {
	measure.Check(os.Mkdir("everyday", 0o700))
	var tests []int
	for n := range corelSize {
		if isTest(n) {
			tests = append(tests, n)
		}
	}
	measure.Check(parallel.Each(context.Background(), len(tests), func(i int) error {
		n := tests[i]
		var others []*image.RGBA
		for _, other := range companions(n) {
			others = append(others, photo(corel, other))
		}
		m := photo(corel, n)
		for j := i % turns; j < len(designs); j += turns {
			save(fmt.Sprintf("everyday/%d-%d.jpg", n, j), designs[j].apply(m, others), designs[j].quality)
		}
		return nil
	}))
}

// A trial is the outcome of one setting, with counts for each design.
type trial struct {
	tally
	records string
	cpu     time.Duration
}

// try compares the edits with the collection, whose records are made without --trim.
func try(features, flags string, threshold float64) trial {
	t := trial{tally: tally{make([]int, len(designs)), make([]int, len(designs))}}
	t.records = "everyday-" + features + flags + ".mp"
	command := fmt.Sprintf("imgfeat --features %s %s everyday -o %s || [ $? = 2 ]", features, flags, t.records)
	t.cpu = measure.Shell(command).CPU
	for _, p := range compare(features, fmt.Sprintf("--threshold %v %s %s.mp", threshold, t.records, features)) {
		shown := func(n int) bool { return sameScene(n, p.b) }
		switch {
		case p.a == p.b:
			t.found[p.edit]++
		case !shown(p.a) && (designs[p.edit].kind != "collage" || !slices.ContainsFunc(companions(p.a), shown)):
			t.wrong[p.edit]++
		}
	}
	return t
}

// rate returns the percentage found over the designs from first to end that are of a kind, or of any for "".
func (t *trial) rate(kind string, first, end int) float64 {
	found, n := 0, 0
	for j := first; j < end; j++ {
		if kind == "" || designs[j].kind == kind {
			found, n = found+t.found[j], n+perDesign
		}
	}
	return 100 * float64(found) / float64(n)
}

// lookAlikeShots returns the percentage of pairs of unrelated screenshots with one frame
// that match: over all the frames, and in the worst.
func (t *trial) lookAlikeShots() (mean, worst float64) {
	matches := make([]int, len(designs))
	for _, p := range compare("local", fmt.Sprintf("--threshold %v %s", trimThreshold, t.records)) {
		if p.edit == p.editB && !sameScene(p.a, p.b) {
			matches[p.edit]++
		}
	}
	frames := 0.0
	for j, d := range designs {
		if d.kind == phoneShot || d.kind == desktopShot {
			share := 100 * float64(matches[j]) / (perDesign * (perDesign - 1) / 2)
			mean, worst, frames = mean+share, max(worst, share), frames+1
		}
	}
	return mean / frames, worst
}

func everyday(corel string) {
	leftAlone()
	measure.Heading(fmt.Sprintf("Everyday edits: %d designs, each of %d photos", len(designs), perDesign))
	makeEveryday(corel)
	plain, trimmed := try("local", "", trimThreshold), try("local", "--trim", trimThreshold)
	plainPDQ, trimmedPDQ := try("pdq", "", threshold("pdq")), try("pdq", "--trim", threshold("pdq"))
	printRates(&plain, &trimmed, &plainPDQ, &trimmedPDQ)

	fmt.Println()
	measure.AtLeast("local --trim, found", trimmed.rate("", 0, len(designs)), 96, "%")
	measure.AtLeast("local --trim, found in held-out designs", trimmed.rate("", len(tuned), len(designs)), 96, "%")
	millions := float64(len(designs)*perDesign*(corelSize-1)) / 1e6
	measure.AtMost("local --trim, false matches in a million pairs", sum(trimmed.wrong)/millions, 5, "")
	measure.Figure("local, false matches in a million pairs", sum(plain.wrong)/millions, "")
	mean, worst := trimmed.lookAlikeShots()
	measure.AtMost("local --trim, unrelated screenshots that match", mean, 1, "%")
	measure.AtMost("local --trim, those in the worst frame", worst, 1, "%")
	mean, _ = plain.lookAlikeShots()
	measure.Figure("local, unrelated screenshots that match", mean, "%")
	trimCost("local", trimmed.cpu, plain.cpu)
	trimCost("pdq", trimmedPDQ.cpu, plainPDQ.cpu)
}

func printRates(trials ...*trial) {
	row := func(name, kind string, first, end int) {
		fmt.Printf("%-56s", name)
		for _, t := range trials {
			fmt.Printf(" %7.1f", t.rate(kind, first, end))
		}
		fmt.Println()
	}
	fmt.Printf("%-56s %7s %7s %7s %7s\n", "found, in %; * is held out", "local", "--trim", "pdq", "--trim")
	var kinds []string
	for j, d := range designs {
		name := d.kind + ": " + d.name
		if j >= len(tuned) {
			name += " *"
		}
		row(name, "", j, j+1)
		if !slices.Contains(kinds, d.kind) {
			kinds = append(kinds, d.kind)
		}
	}
	fmt.Println()
	for _, kind := range kinds {
		row(kind, kind, 0, len(designs))
		row(kind+" *", kind, len(tuned), len(designs))
	}
	row("all", "", 0, len(designs))
	row("all *", "", len(tuned), len(designs))
}

// leftAlone counts the full-frame photos whose records --trim changes.
func leftAlone() {
	measure.Heading("The 1,000 with --trim, against themselves without it")
	same, found := 0, 0
	for _, p := range compare("local", fmt.Sprintf("--threshold %v trimmed-local.mp local.mp", trimThreshold)) {
		if p.a == p.b {
			found++
		}
		if p.a == p.b && p.score == 1 {
			same++
		}
	}
	measure.Figure("local, records that change", float64(corelSize-same), "")
	measure.Figure("local, records that no longer match", float64(corelSize-found), "")
}
