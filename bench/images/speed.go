package main

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/jpeg"
	"os"
	"slices"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/splitmix"
	"github.com/espresso-psi/espresso/internal/testkit/scene"
)

// decodeOnly makes this program the baseline: a process that decodes a JPEG and ends.
const decodeOnly = "--decode-only"

func decode(path string) image.Image {
	data, err := os.ReadFile(path)
	measure.Check(err)
	m, err := jpeg.Decode(bytes.NewReader(data))
	measure.Check(err)
	return m
}

func save(path string, m image.Image, quality int) int {
	var file bytes.Buffer
	measure.Check(jpeg.Encode(&file, m, &jpeg.Options{Quality: quality}))
	measure.Check(os.WriteFile(path, file.Bytes(), 0o600))
	return file.Len()
}

// grainy adds a sensor's noise, without which a drawing is a far smaller file than a photo.
func grainy(m *image.RGBA) *image.RGBA {
	var random splitmix.Stream
	for i := 0; i < len(m.Pix); i += 4 {
		grain := random.Below(13) - 6
		for c, v := range m.Pix[i : i+3] {
			m.Pix[i+c] = byte(min(max(int(v)+grain, 0), 0xff))
		}
	}
	return m
}

// medianCPU runs the command lines in turn, so that noise falls on them alike.
func medianCPU(n int, lines ...string) []time.Duration {
	times := make([][]time.Duration, len(lines))
	for range n {
		for i, line := range lines {
			times[i] = append(times[i], measure.Shell(line).CPU)
		}
	}
	medians := make([]time.Duration, len(lines))
	for i := range times {
		slices.SortFunc(times[i], cmp.Compare)
		medians[i] = times[i][n/2]
	}
	return medians
}

func largePhoto() {
	size := save("large.jpg", grainy(scene.Draw(1, 4000, 3000)), 90)
	measure.Heading(fmt.Sprintf("A 12-megapixel JPEG of %.1f MB, CPU time of a whole process", float64(size)/1e6))
	self, err := os.Executable()
	measure.Check(err)
	lines := []string{safetext.Quote(self) + " " + decodeOnly + " large.jpg"}
	for _, f := range features {
		lines = append(lines, "imgfeat --features "+f+" large.jpg")
	}
	for _, f := range features {
		lines = append(lines, "imgfeat --trim --features "+f+" large.jpg")
	}
	times := medianCPU(15, lines...)
	measure.Figure("decoding alone, with image/jpeg", measure.Milliseconds(times[0]), "ms")
	for i, f := range features {
		measure.Figure(f, measure.Milliseconds(times[i+1]), "ms")
		measure.AtMost(f+", against decoding alone", float64(times[i+1])/float64(times[0]), 1.3, "×")
		trimCost(f, times[len(features)+i+1], times[i+1])
	}
}

func smallPhotos() {
	const n = 200
	measure.Heading(fmt.Sprintf("%d JPEGs of 384×256, CPU time for each", n))
	measure.Check(os.Mkdir("small", 0o700))
	for i := range n {
		save(fmt.Sprintf("small/%d.jpg", i), grainy(scene.Draw(uint64(i), 384, 256)), 85)
	}
	for _, f := range features {
		perImage(f, medianCPU(3, "imgfeat --features "+f+" small -o small.mp")[0]/n)
	}
}

func trimCost(features string, with, without time.Duration) {
	measure.AtMost(features+", with --trim against without", float64(with)/float64(without), 4.0/3, "×")
}

func perImage(features string, cpu time.Duration) {
	if features == "local" {
		measure.AtMost(features, measure.Milliseconds(cpu), 15, "ms")
	} else {
		measure.Figure(features, measure.Milliseconds(cpu), "ms")
	}
}
