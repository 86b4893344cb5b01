package main

import (
	"bufio"
	"math/rand/v2"
	"path/filepath"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/fixture"
)

// againstRelease compares trigram with that in a folder of earlier binaries.
func againstRelease(dir string, runs int) {
	earlier := filepath.Join(measure.Install(dir), "trigram")
	compare := func(file string, runs int) (now, then measure.Run) {
		medians := measure.Medians(runs, silenced([]string{"trigram " + file, earlier + " " + file})...)
		show("trigram "+file, medians[0])
		show("the same, with the earlier release", medians[1])
		return medians[0], medians[1]
	}
	measure.Heading("Against an earlier release: a text of 30 kB, and a PDF of 200 pages")
	create("doc.txt", prosy(30e3))
	now, then := compare("doc.txt", 30*runs)
	measure.AtMost("added to start-up", measure.Milliseconds(now.Wall-then.Wall), 2, "ms")

	create("book.pdf", book)
	measure.Medians(1, silenced([]string{"trigram book.pdf", earlier + " book.pdf"})...) // which compiles the engines
	now, then = compare("book.pdf", runs)
	measure.Figure("ratio of CPU times", now.CPU.Seconds()/then.CPU.Seconds(), "")
}

func book(w *bufio.Writer, r *rand.Rand) {
	pages := make([]string, 200)
	for i := range pages {
		lines := make([]string, 50)
		for j := range lines {
			for len(lines[j]) < 75 {
				lines[j] += word(r) + " "
			}
		}
		pages[i] = fixture.Lines(lines...)
	}
	_, _ = w.WriteString(fixture.PDF(pages...))
}
