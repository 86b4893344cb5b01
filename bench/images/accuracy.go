package main

import (
	"context"
	"fmt"
	"image"
	"image/draw"
	"log"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/base/safetext"
)

const (
	corelSize = 1000
	classSize = 100
	// Every fifth image is a query. Thresholds come from the others.
	queryStep = 5
	queries   = corelSize / queryStep
)

func corelPath(corel string, n int) string { return filepath.Join(corel, strconv.Itoa(n)+".jpg") }

// sameScene is true of an image and itself, and of Corel's one mirrored pair.
func sameScene(a, b int) bool { return a == b || min(a, b) == 935 && max(a, b) == 981 }

// A pair is a row of jaccard's. Files are named NUMBER.jpg or NUMBER-EDIT.jpg.
type pair struct {
	a, edit, b, editB int
	score             float64
}

func compare(features, arguments string) (pairs []pair) {
	score := "jaccard"
	if features == "pdq" {
		score = "distance"
	}
	numbers := func(path string) (n, edit int) {
		_, _ = fmt.Sscanf(filepath.Base(path), "%d-%d", &n, &edit) // an original has no edit
		return n, edit
	}
	// Status 1 says that no row passed.
	rows := measure.Shell("jaccard --no-header --fields a,b," + score + " " + arguments + " || [ $? = 1 ]").Stdout
	for line := range strings.Lines(rows) {
		var p pair
		var err error
		fields := strings.Split(strings.TrimSpace(line), "\t")
		p.a, p.edit = numbers(fields[0])
		p.b, p.editB = numbers(fields[1])
		p.score, err = strconv.ParseFloat(fields[2], 64)
		measure.Check(err)
		pairs = append(pairs, p)
	}
	return pairs
}

// extractCorel writes the collection's records, to hsv.mp and so on.
func extractCorel(corel string) {
	var list strings.Builder
	for n := range corelSize {
		fmt.Fprintln(&list, corelPath(corel, n))
	}
	measure.Check(os.WriteFile("corel.txt", []byte(list.String()), 0o600))
	measure.Heading("Corel 1000, CPU time for each image")
	for _, f := range features {
		command := "imgfeat --files-from corel.txt --features " + f
		run, trimmed := measure.Shell(command+" -o "+f+".mp"), measure.Shell(command+" --trim -o trimmed-"+f+".mp")
		perImage(f, run.CPU/corelSize)
		trimCost(f, trimmed.CPU, run.CPU)
	}
}

func accuracy(corel string) {
	lookAlikes()
	private(corelPath(corel, 0))
	copies(corel)
}

func lookAlikes() {
	const top = 10
	measure.Heading("Look-alikes: each image against the other 999")
	var seen [corelSize]int
	right := 0
	for _, p := range compare("hsv", fmt.Sprintf("--top %d hsv.mp hsv.mp", top+1)) {
		if p.a != p.b && seen[p.a] < top {
			seen[p.a]++
			if p.a/classSize == p.b/classSize {
				right++
			}
		}
	}
	measure.AtLeast("hsv, precision at 10", float64(right)/(top*corelSize), 0.74, "")
}

func private(query string) {
	measure.Heading("One image against the 1,000, privately, with the same rows as in the clear")
	for _, f := range features {
		measure.Shell(fmt.Sprintf("imgfeat --features %s %s -o query.mp", f, safetext.Quote(query)))
		run := measure.Shell(fmt.Sprintf("psica-alice --format json --exec 'psica-bob --reveal-names %s.mp' query.mp", f))
		if strings.Count(run.Stdout, "\n") != corelSize ||
			run.Stdout != measure.Shell("jaccard --format json query.mp "+f+".mp").Stdout {
			log.Fatalf("%s: the private rows differ from the clear ones", f)
		}
		measure.Figure(f, measure.Milliseconds(run.Wall), "ms")
	}
}

// threshold returns the next multiple of 0.005 above every score between two
// images that are no queries. PDQ has its own.
func threshold(features string) float64 {
	if features == "pdq" {
		return 31.0 / 256
	}
	const step = 0.005
	highest := 0.0
	for _, p := range compare(features, fmt.Sprintf("--threshold %v %s.mp", step, features)) {
		if p.a%queryStep != 0 && p.b%queryStep != 0 {
			highest = max(highest, p.score)
		}
	}
	return (math.Floor(highest/step) + 1) * step
}

func photo(corel string, n int) *image.RGBA {
	original := decode(corelPath(corel, n))
	m := image.NewRGBA(original.Bounds())
	draw.Draw(m, m.Rect, original, image.Point{}, draw.Src)
	return m
}

func makeCopies(corel string) {
	measure.Check(os.Mkdir("copies", 0o700))
	measure.Check(parallel.Each(context.Background(), queries, func(i int) error {
		m := photo(corel, i*queryStep)
		for j, e := range edits {
			save(fmt.Sprintf("copies/%d-%d.jpg", i*queryStep, j), e.apply(m), e.quality)
		}
		return nil
	}))
}

// A tally counts, for each edit, the copies that matched their original and
// the matches with other images.
type tally struct{ found, wrong []int }

// search counts a copy that imgfeat refuses as not found.
func search(features string, threshold float64) tally {
	t := tally{make([]int, len(edits)), make([]int, len(edits))}
	measure.Shell("imgfeat --features " + features + " copies -o copies-" + features + ".mp || [ $? = 2 ]")
	for _, p := range compare(features, fmt.Sprintf("--threshold %v copies-%s.mp %[2]s.mp", threshold, features)) {
		switch {
		case p.a == p.b:
			t.found[p.edit]++
		case !sameScene(p.a, p.b):
			t.wrong[p.edit]++
			fmt.Printf("false match: %s, %d after %s, with %d: %.4f\n", features, p.a, edits[p.edit].name, p.b, p.score)
		}
	}
	return t
}

func sum(counts []int) (total float64) {
	for _, n := range counts {
		total += float64(n)
	}
	return total
}

func copies(corel string) {
	measure.Heading("Copies: 200 edited images against the 1,000")
	makeCopies(corel)
	tallies := map[string]tally{}
	for _, f := range features {
		t := threshold(f)
		measure.Figure(f+", threshold", t, "")
		tallies[f] = search(f, t)
	}
	fmt.Printf("\n%-44s %7s %7s %7s\n", "found, in %", features[0], features[1], features[2])
	for i, e := range edits {
		fmt.Printf("%-44s", e.name)
		for _, f := range features {
			fmt.Printf(" %7.1f", 100*float64(tallies[f].found[i])/queries)
		}
		fmt.Println()
	}
	fmt.Println()
	for _, f := range features {
		t := tallies[f]
		found, wrong := 100*sum(t.found[:commonEdits])/(commonEdits*queries), sum(t.wrong[:commonEdits])
		if f == "local" {
			measure.AtLeast(f+", found over the first ten edits", found, 98, "%")
			measure.AtMost(f+", false matches over those", wrong, 0, "")
		} else {
			measure.Figure(f+", found over the first ten edits", found, "%")
			measure.Figure(f+", false matches over those", wrong, "")
		}
		measure.Figure(f+", false matches over the other edits", sum(t.wrong[commonEdits:]), "")
	}
}
