// Images measures imgfeat: its speed on pictures that it draws and, given the
// folder of Corel 1000 (0.jpg to 999.jpg), its accuracy too.
//
//	make build && go run ./bench/images [[-everyday] COREL]
package main

import (
	"flag"
	"log"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

var features = []string{"hsv", "local", "pdq"}

func main() {
	if len(os.Args) == 3 && os.Args[1] == decodeOnly {
		decode(os.Args[2])
		return
	}
	onlyEveryday := flag.Bool("everyday", false, "measure only the everyday edits of COREL")
	flag.Parse()
	if flag.NArg() > 1 || *onlyEveryday && flag.NArg() == 0 {
		log.Fatal("usage: images [[-everyday] COREL]")
	}
	corel := ""
	if flag.NArg() == 1 {
		var err error
		corel, err = filepath.Abs(flag.Arg(0))
		measure.Check(err)
		_, err = os.Stat(corelPath(corel, corelSize-1))
		measure.Check(err)
	}
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()
	if !*onlyEveryday {
		largePhoto()
		smallPhotos()
	}
	if corel == "" {
		return
	}
	extractCorel(corel)
	if !*onlyEveryday {
		accuracy(corel)
	}
	everyday(corel)
}
