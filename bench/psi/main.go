// Psi measures the two roles, as real processes over loopback TCP. Its arguments
// choose among the suites: sets, vectors, sealed-sketches, sealed-irises,
// sealed-sets, joins, large-join, huge-join, fast-join, fast-people, update, noise, prepared,
// paper and peers.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/need"
)

// root is the repository, and books the folder of public test books, which may be absent.
var root, books string

func main() {
	data := flag.String("data", os.Getenv(need.DataVariable), "the folder of public test data")
	documents := flag.Int("documents", targetDocuments, "the number a side in fast-join")
	people := flag.Int("people", targetPeople, "the number a side in fast-people")
	flag.Parse()
	books, _ = filepath.Abs(filepath.Join(*data, "books"))
	var cleanUp func()
	root, cleanUp = measure.Setup()

	measure.Machine()
	version := measure.Shell("psica-bob --version").Stdout
	fmt.Print(version)
	if !strings.Contains(version, "ifma") {
		fmt.Println("This processor lacks AVX-512 IFMA, for which the targets here are set.")
	}
	suites := map[string]func(){
		"sets": sets, "vectors": vectors, "sealed-sketches": onEveryPath(path.sealedSketches),
		"sealed-irises": onEveryPath(path.sealedIrises), "sealed-sets": onEveryPath(path.sealedSets), "noise": noise,
		"joins": onEveryPath(path.joins), "large-join": func() { largeJoin() }, "huge-join": hugeJoin,
		"fast-join": func() { fastJoin(*documents) }, "fast-people": func() { fastPeople(*people) },
		"update": update, "prepared": prepared, "paper": paper, "peers": peers,
	}
	chosen := flag.Args()
	if len(chosen) == 0 {
		chosen = strings.Fields("sets vectors sealed-sketches sealed-irises sealed-sets joins large-join fast-join fast-people update noise prepared paper peers")
	}
	for _, name := range chosen {
		if suites[name] == nil {
			log.Fatalf("there is no suite %q", name)
		}
		suites[name]()
	}
	cleanUp()
}

// build compiles packages of the repository into a folder here, which it returns. Flags may come before them.
func build(folder string, packages ...string) string {
	dir, err := filepath.Abs(folder)
	measure.Check(err)
	cmd := exec.Command("go", append([]string{"build", "-o", dir + "/"}, packages...)...)
	cmd.Dir = root
	measure.Start(cmd)()
	return measure.Install(dir) + "/"
}
