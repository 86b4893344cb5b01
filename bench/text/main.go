// Text times trigram and itemset beside the programs that people would otherwise use.
//
//	make build && go run ./bench/text [-data DIR] [-release DIR] [-only PART]
package main

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/need"
)

const noMash = "mash is not installed, so there is nothing to compare with (Debian: apt install mash)"

func main() {
	data := flag.String("data", os.Getenv(need.DataVariable),
		"look in `DIR` for genomes/ecoli.fna.gz and books/*.txt")
	release := flag.String("release", "", "also compare with the binaries of an earlier release, in `DIR`")
	only := flag.String("only", "", "run one `PART`: genome, scaled, coverage, prose, passages, lists, start-up or release")
	runs := flag.Int("runs", 7, "take the median of `N` runs")
	flag.Parse()
	dir, err := filepath.Abs(*data)
	measure.Check(err)
	earlier, err := filepath.Abs(*release)
	measure.Check(err)
	root, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()
	part := func(name string, run func()) {
		if *only == "" || *only == name {
			run()
		}
	}
	part("scaled", func() { largeGenomes(min(*runs, 3)) })
	part("genome", func() { genome(dir, *runs) })
	part("coverage", coverage)
	part("prose", func() { prose(dir, *runs) })
	part("passages", func() { passages(dir) })
	part("lists", func() { lists(*runs) })
	part("start-up", func() { startUp(root, 30**runs) })
	if *release != "" {
		part("release", func() { againstRelease(earlier, *runs) })
	}
}

// sideBySide prints the wall time of each of our commands and of theirs, and holds
// the first ratio to a target.
func sideBySide(runs int, target float64, theirs string, ours ...string) {
	medians := measure.Medians(runs, append(silenced(ours), theirs+" >/dev/null")...)
	rival := medians[len(ours)]
	for i, line := range ours {
		show(line, medians[i])
	}
	show(theirs, rival)
	measure.AtMost("ratio of wall times, first to last", medians[0].Wall.Seconds()/rival.Wall.Seconds(), target, "")
}

func silenced(lines []string) (quiet []string) {
	for _, line := range lines {
		quiet = append(quiet, line+" >/dev/null")
	}
	return quiet
}

func show(line string, run measure.Run) {
	measure.Figure(line, measure.Milliseconds(run.Wall),
		fmt.Sprintf("ms    (CPU %.0f ms, %d MB)", measure.Milliseconds(run.CPU), run.Memory>>20))
}

func genome(data string, runs int) {
	if ecoli, err := os.ReadFile(filepath.Join(data, "genomes", "ecoli.fna.gz")); err == nil {
		measure.Heading("Sketching a genome: E. coli K-12, gzipped")
		measure.Check(os.WriteFile("g.fna.gz", ecoli, 0o600))
	} else {
		measure.Heading("Sketching a genome: 4.6 million generated bases, gzipped (no E. coli in the data folder)")
		create("g.fna.gz", writeGenome)
	}
	const ours = "trigram --dna g.fna.gz | minhash -k 1000 --scheme fast"
	if _, err := exec.LookPath("mash"); err != nil {
		show(ours, measure.Medians(runs, ours+" >/dev/null")[0])
		fmt.Println(noMash)
		return
	}
	sideBySide(runs, 2, "mash sketch -k 21 -s 1000 -o g g.fna.gz", ours)
}

func prose(data string, runs int) {
	const theirs = `tr -cs '[:alnum:]' '\n' <%s | sort -u`
	// sort is at its quickest in the C locale.
	measure.Check(os.Setenv("LC_ALL", "C"))
	compare := func(file string) {
		sideBySide(runs, 1, fmt.Sprintf(theirs, file), "trigram "+file, "trigram --words "+file)
	}
	var books []byte
	paths, _ := filepath.Glob(filepath.Join(data, "books", "*.txt"))
	for _, path := range paths {
		book, err := os.ReadFile(path)
		measure.Check(err)
		books = append(books, book...)
	}
	if len(books) > 0 {
		measure.Heading(fmt.Sprintf("Plain text: %d books, %.1f MB, LC_ALL=C", len(paths), float64(len(books))/1e6))
		measure.Check(os.WriteFile("books.txt", books, 0o600))
		compare("books.txt")
	}
	measure.Heading("Plain text: 20 MB of generated words, LC_ALL=C")
	create("words.txt", prosy(20e6))
	compare("words.txt")
}

func lists(runs int) {
	measure.Heading("A list: 1,000,000 mail addresses")
	create("mail.txt", rows("", address))
	create("mail.csv", rows("id,email,city\n", customer))
	sideBySide(runs, 1, "LC_ALL=C sort -u mail.txt", "itemset mail.txt", "itemset --column email mail.csv")
	measure.Heading("A list: 1,000,000 numbers")
	create("ids.txt", rows("", id))
	sideBySide(runs, 1, "LC_ALL=C sort -u ids.txt", "itemset ids.txt")
}

func startUp(root string, runs int) {
	measure.Heading("Start-up: a text of 30 kB")
	create("doc.txt", prosy(30e3))
	here, err := os.Getwd()
	measure.Check(err)
	// Both are built here, so that they differ in the engine alone.
	for name, tags := range map[string]string{"trigram": "", "trigram-nopdf": "nopdf"} {
		build := exec.Command("go", "build", "-tags", tags, "-o", filepath.Join(here, name), "./cmd/trigram")
		build.Dir, build.Env = root, append(os.Environ(), "CGO_ENABLED=0")
		measure.Start(build)()
	}
	medians := measure.Medians(runs, "./trigram doc.txt >/dev/null", "./trigram-nopdf doc.txt >/dev/null")
	show("trigram doc.txt", medians[0])
	show("the same, built without the PDF engine", medians[1])
	measure.AtMost("added by the PDF engine", measure.Milliseconds(medians[0].Wall-medians[1].Wall), 5, "ms")
}
