// Iris times irisextract on drawn eyes, and measures its accuracy on folders of
// real ones. Run it from the repository's root, after "make build":
//
//	go run ./bench/iris [FOLDER...]
//
// Each folder has a numbered folder for each subject. In that, the two eyes are
// told apart by folders named L and R or left and right, or by file names that
// end in _L and _R. CASIA-Iris-Interval and -Lamp, IITD and MMU 1 are laid out so.
package main

import (
	"bytes"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"path/filepath"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/testkit/drawneye"
)

func main() {
	var folders []string
	for _, arg := range os.Args[1:] {
		folder, err := filepath.Abs(arg)
		measure.Check(err)
		folders = append(folders, folder)
	}
	_, cleanUp := measure.Setup()
	defer cleanUp()
	measure.Machine()
	timeExtraction()
	for _, folder := range folders {
		accuracy(folder)
	}
}

func timeExtraction() {
	measure.Heading("irisextract on drawn eyes in JPEG, CPU time for each image")
	for _, frame := range []struct {
		width, height, images int
		scale, target         float64
	}{{320, 280, 100, 1, 20}, {640, 480, 30, 1, 0}, {2560, 1920, 3, 5, 0}} {
		dir := fmt.Sprintf("%dx%d", frame.width, frame.height)
		measure.Check(os.Mkdir(dir, 0o700))
		for person := range frame.images {
			eye := drawneye.Capture(uint64(person), 1).Framed(frame.width, frame.height, float64(frame.width)/2,
				float64(frame.height)/2, frame.scale)
			save(filepath.Join(dir, fmt.Sprintf("%d.jpg", person)), eye.Draw())
		}
		cost := measure.Milliseconds(measure.Medians(3, "irisextract -o eyes.mp "+dir)[0].CPU) / float64(frame.images)
		what := fmt.Sprintf("%d×%d", frame.width, frame.height)
		if frame.target > 0 {
			measure.AtMost(what, cost, frame.target, "ms")
		} else {
			measure.Figure(what, cost, "ms")
		}
	}
}

func save(path string, img image.Image) {
	var encoded bytes.Buffer
	measure.Check(jpeg.Encode(&encoded, img, &jpeg.Options{Quality: 90}))
	measure.Check(os.WriteFile(path, encoded.Bytes(), 0o600))
}
