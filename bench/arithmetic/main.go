// Arithmetic measures each path of the group arithmetic that this processor can
// run. Its arguments choose among the suites: query, costs and timing.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/cpupath"
)

// godebug has the setting that makes a process take each path, if it can.
var godebug = map[string]string{
	cpupath.IFMA:     "",
	cpupath.AVX2:     "cpu.avx512f=off",
	cpupath.Portable: "cpu.avx512f=off,cpu.avx2=off",
}

// inProcess are the suites that call the arithmetic themselves.
var inProcess = map[string]func(){"costs": costs, "timing": timing}

func main() {
	flag.String("data", "", "ignored: no public data is needed")
	onPath := flag.String("on", "", "run the one suite in this process, which must be on this path")
	flag.Parse()
	if *onPath != "" {
		if cpupath.Path() != *onPath {
			log.Fatalf("the path is %s, not %s", cpupath.Path(), *onPath)
		}
		inProcess[flag.Arg(0)]()
		return
	}

	root, cleanUp := measure.Setup()
	measure.Machine()
	var paths []string
	for _, path := range cpupath.All() {
		if cpupath.CanRun(path) {
			paths = append(paths, path)
		} else {
			fmt.Printf("This processor cannot run the %s path.\n", path)
		}
	}
	chosen := flag.Args()
	if len(chosen) == 0 {
		chosen = []string{"query", "costs", "timing"}
	}
	for _, suite := range chosen {
		switch {
		case suite == "query":
			query(root, paths)
		case inProcess[suite] != nil:
			for _, path := range paths {
				runOn(path, suite)
			}
		default:
			log.Fatalf("there is no suite %q", suite)
		}
	}
	cleanUp()
}

// runOn runs a suite in a new process, since a process keeps the path that it starts on.
func runOn(path, suite string) {
	self, err := os.Executable()
	measure.Check(err)
	cmd := exec.Command(self, "-on", path, suite)
	cmd.Env, cmd.Stdout = append(os.Environ(), "GODEBUG="+godebug[path]), os.Stdout
	measure.Start(cmd)()
}
