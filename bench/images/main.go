// Images measures imgfeat: its speed on pictures that it draws and, given the
// folder of Corel 1000 (0.jpg to 999.jpg), its accuracy too.
//
//	make build && go run ./bench/images [COREL]
package main

import (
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
	if len(os.Args) > 2 {
		log.Fatal("usage: images [COREL]")
	}
	corel := ""
	if len(os.Args) == 2 {
		var err error
		corel, err = filepath.Abs(os.Args[1])
		measure.Check(err)
		_, err = os.Stat(corelPath(corel, corelSize-1))
		measure.Check(err)
	}
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()
	largePhoto()
	smallPhotos()
	if corel != "" {
		accuracy(corel)
	}
}
