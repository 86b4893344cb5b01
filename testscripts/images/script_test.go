// Package images_test tries imgfeat, and the audio and video recipes, as a user would.
package images_test

import (
	"bytes"
	"image"
	"image/png"
	"os"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"golang.org/x/text/encoding/unicode"

	"github.com/espresso-psi/espresso/internal/testkit/scene"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	tools := []string{"imgfeat", "itemset", "jaccard", "minhash", "psica-alice", "psica-bob"}
	script.Run(t, tools, map[string]script.Command{"draw": draw, "windows": windows}, "PICTURES="+script.Root(t)+"/examples/pictures")
}

// draw FILE SEED WIDTH HEIGHT writes a scene as a PNG. Seed 0 is a blank.
func draw(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 4 {
		ts.Fatalf("usage: draw FILE SEED WIDTH HEIGHT")
	}
	number := func(i int) int {
		n, err := strconv.Atoi(args[i])
		ts.Check(err)
		return n
	}
	var m image.Image = image.NewGray(image.Rect(0, 0, number(2), number(3)))
	if seed := number(1); seed != 0 {
		m = scene.Draw(uint64(seed), number(2), number(3))
	}
	var file bytes.Buffer
	ts.Check(png.Encode(&file, m))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), file.Bytes(), 0o600))
}

// windows FROM TO copies text as PowerShell saves it: UTF-16 with a byte-order mark and CRLF.
func windows(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 2 {
		ts.Fatalf("usage: windows FROM TO")
	}
	text := bytes.ReplaceAll([]byte(ts.ReadFile(args[0])), []byte("\n"), []byte("\r\n"))
	text, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[1]), text, 0o600))
}
