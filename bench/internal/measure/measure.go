// Package measure times the real binaries for the benchmarks, and prints each
// figure beside its target.
package measure

import (
	"bytes"
	"cmp"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"
)

// Check ends the benchmark if err is not nil.
func Check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// Setup makes a scratch folder the working directory, and puts the binaries of
// "make build" first on PATH. It must be called from the repository's root.
// It returns that root, and a function that removes the folder.
func Setup() (root string, cleanUp func()) {
	log.SetFlags(0)
	root, err := os.Getwd()
	Check(err)
	dir, err := os.MkdirTemp("", "espresso-bench-")
	Check(err)
	Check(os.Chdir(dir))
	Check(os.Setenv("PATH", Install(filepath.Join(root, "bin"))+string(filepath.ListSeparator)+os.Getenv("PATH")))
	return root, func() { Check(os.RemoveAll(dir)) }
}

// Install copies a folder of binaries, as installing them does, and returns the
// copy. A file that the linker has just written lies in the page cache in small
// pieces, and starts milliseconds slower than it ever will again.
func Install(from string) string {
	to, err := os.MkdirTemp(".", "bin-")
	Check(err)
	entries, err := os.ReadDir(from)
	Check(err)
	for _, e := range entries {
		Start(exec.Command("install", filepath.Join(from, e.Name()), to))()
	}
	to, err = filepath.Abs(to)
	Check(err)
	return to
}

// A Run is the outcome and cost of a process, with the children that it waited for.
type Run struct {
	Wall, CPU time.Duration
	// Memory is the largest resident size of any one of them, in bytes; 0 where the
	// system does not say. Linux counts from the size of this process at the start.
	Memory         int64
	Stdout, Stderr string
}

// Start starts a command, and returns the function that waits for it to succeed.
// Streams that the command does not already have are captured.
func Start(cmd *exec.Cmd) (wait func() Run) {
	var stdout, stderr bytes.Buffer
	if cmd.Stdout == nil {
		cmd.Stdout = &stdout
	}
	if cmd.Stderr == nil {
		cmd.Stderr = &stderr
	}
	start := time.Now()
	Check(cmd.Start())
	return func() Run {
		if err := cmd.Wait(); err != nil {
			log.Fatalf("%s: %v\n%s", cmd, err, stderr.String())
		}
		state := cmd.ProcessState
		return Run{time.Since(start), state.UserTime() + state.SystemTime(), peakMemory(state),
			stdout.String(), stderr.String()}
	}
}

// Shell runs a command line in sh.
func Shell(line string) Run { return Start(exec.Command("sh", "-c", line))() }

// Medians runs the command lines in turn, n times over, so that noise falls on
// them alike. It returns for each the run with the median wall time.
func Medians(n int, lines ...string) []Run {
	runs := make([][]Run, len(lines))
	for range n {
		for i, line := range lines {
			runs[i] = append(runs[i], Shell(line))
		}
	}
	medians := make([]Run, len(lines))
	for i := range runs {
		slices.SortFunc(runs[i], func(a, b Run) int { return cmp.Compare(a.Wall, b.Wall) })
		medians[i] = runs[i][n/2]
	}
	return medians
}

// Heading starts a group of figures.
func Heading(title string) { fmt.Printf("\n%s\n%s\n", title, strings.Repeat("-", len([]rune(title)))) }

// Machine prints what the figures are measured on.
func Machine() {
	model := runtime.GOARCH
	if info, err := os.ReadFile("/proc/cpuinfo"); err == nil {
		if _, rest, ok := strings.Cut(string(info), "model name\t: "); ok {
			model, _, _ = strings.Cut(rest, "\n")
		}
	}
	fmt.Printf("%s, %d cores, %s, %s\n", model, runtime.NumCPU(), runtime.GOOS, runtime.Version())
}

// Figure prints a measurement that has no target.
func Figure(what string, value float64, unit string) {
	fmt.Printf("%-66s %10s %s\n", what, number(value), unit)
}

// AtMost prints a measurement, and whether it keeps within its target.
func AtMost(what string, value, target float64, unit string) {
	verdict(what, value, unit, "at most", target, value <= target)
}

// AtLeast prints a measurement, and whether it reaches its target.
func AtLeast(what string, value, target float64, unit string) {
	verdict(what, value, unit, "at least", target, value >= target)
}

func verdict(what string, value float64, unit, relation string, target float64, met bool) {
	word := "met"
	if !met {
		word = "MISSED"
	}
	Figure(what, value, fmt.Sprintf("%-5s (target %s %s: %s)", unit, relation, number(target), word))
}

func number(v float64) string {
	if v >= 1000 {
		return fmt.Sprintf("%.0f", v)
	}
	return fmt.Sprintf("%.3g", v)
}

// Milliseconds returns d as a figure.
func Milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }
