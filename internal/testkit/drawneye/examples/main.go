// Examples draws the eyes in examples/eyes. Run it from the repository's root:
//
//	go run ./internal/testkit/drawneye/examples
package main

import (
	"bytes"
	"image/png"
	"log"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
)

func main() {
	for name, eye := range map[string]drawneye.Eye{
		"watchlist/person-1.png": drawneye.Capture(1, 1),
		"watchlist/person-2.png": drawneye.Capture(2, 1),
		"watchlist/person-3.png": drawneye.Capture(3, 1),
		"watchlist/person-4.png": drawneye.Capture(4, 1),
		"probe.png":              drawneye.Capture(3, 2),
	} {
		eye.Noise = 0 // noise would double the files' size
		var encoded bytes.Buffer
		check((&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&encoded, eye.Draw()))
		path := filepath.Join("examples", "eyes", name)
		check(os.MkdirAll(filepath.Dir(path), 0o755))
		check(os.WriteFile(path, encoded.Bytes(), 0o644))
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
