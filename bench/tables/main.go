// Tables times the start-up of itemset, which links a reader for every format, beside
// that of an earlier release.
//
//	make build && go run ./bench/tables -release DIR
package main

import (
	"errors"
	"flag"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

func main() {
	release := flag.String("release", "", "compare with the binaries of an earlier release, in `DIR`")
	runs := flag.Int("runs", 301, "take the median of `N` runs")
	flag.Parse()
	if *release == "" {
		measure.Check(errors.New("-release must name a folder of binaries"))
	}
	dir, err := filepath.Abs(*release)
	measure.Check(err)
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()

	measure.Heading("Start-up: itemset on a list of three lines")
	measure.Check(os.WriteFile("list.txt", []byte("ann@example.org\nbo@example.org\ncy@example.org\n"), 0o600))
	const list = " list.txt >/dev/null"
	medians := measure.Medians(*runs, "itemset"+list, filepath.Join(measure.Install(dir), "itemset")+list)
	measure.Figure("itemset", measure.Milliseconds(medians[0].Wall), "ms")
	measure.Figure("the same, with the earlier release", measure.Milliseconds(medians[1].Wall), "ms")
	measure.AtMost("added to start-up", measure.Milliseconds(medians[0].Wall-medians[1].Wall), 2, "ms")
}
