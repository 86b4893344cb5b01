package main

import (
	"fmt"
	"log"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/cpupath"
)

// targets are the most CPU that each path may take, as a share of the baseline's.
var targets = map[string]float64{cpupath.IFMA: 1. / 10, cpupath.AVX2: 1. / 3, cpupath.Portable: 1}

// query compares the CPU time of both roles on each path with the baseline's.
func query(root string, paths []string) {
	const n, rounds = 100_000, 3
	for file, first := range map[string]int{"hers.mp": 0, "his.mp": n / 2} {
		const numbers = `awk 'BEGIN { for (i = %d; i < %d; i++) printf "%%d\n", i }' | itemset -o %s`
		measure.Shell(fmt.Sprintf(numbers, first, first+n, file))
	}
	lines := []string{fmt.Sprint(build(root, "", "./bench/baseline"), "/baseline ", n)}
	for _, path := range paths {
		setting := "GODEBUG=" + godebug[path]
		if path == cpupath.Portable {
			setting = fmt.Sprintf("PATH='%s':$PATH", build(root, "purego", "./cmd/psica-alice", "./cmd/psica-bob"))
		}
		version := measure.Shell(setting + " psica-bob --version").Stdout
		if !strings.HasSuffix(version, "arithmetic: "+path+"\n") {
			log.Fatalf("%s is not on the %s path", strings.TrimSpace(version), path)
		}
		// Alice waits for Bob, so her CPU time includes his.
		const ask = " psica-alice --no-header --fields intersection --exec 'psica-bob his.mp' hers.mp"
		lines = append(lines, setting+ask)
	}

	// All take turns, so that the machine's moods fall on them alike.
	times := make([][]time.Duration, len(lines))
	for range rounds {
		for i, line := range lines {
			run := measure.Shell(line)
			if run.Stdout != fmt.Sprintln(n/2) {
				log.Fatalf("%s counted %s", line, run.Stdout)
			}
			times[i] = append(times[i], run.CPU)
		}
	}
	perPair := func(i int) float64 {
		slices.Sort(times[i])
		return times[i][rounds/2].Seconds() * 1e6 / n
	}

	measure.Heading("100,000 × 100,000 items on each path")
	measure.Figure("baseline: CPU for a pair of items", perPair(0), "µs")
	for i, path := range paths {
		measure.Figure(path+": CPU of both roles for a pair of items", perPair(i+1), "µs")
		measure.AtMost("  as a share of the baseline's", perPair(i+1)/perPair(0), targets[path], "×")
	}
}

// build compiles packages of the repository into a new folder, which it returns.
func build(root, tags string, packages ...string) string {
	dir, err := filepath.Abs("built-" + tags)
	measure.Check(err)
	cmd := exec.Command("go", append([]string{"build", "-tags", tags, "-o", dir + "/"}, packages...)...)
	cmd.Dir = root
	measure.Start(cmd)()
	return measure.Install(dir)
}
