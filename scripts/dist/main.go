// Dist builds the release archives, the Debian packages and their checksums in
// dist/. The same sources and Go version always give the same bytes.
//
// It runs from the repository's root, after "make build". Arguments such as
// linux/amd64 choose among the systems.
package main

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// nfpm makes the .deb. It is installed on demand, to stay out of the product's module.
const nfpm = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"

var systems = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64", "windows/arm64"}

// stamp is the time of every packed file.
var stamp = must(time.Parse(time.DateOnly, tool.ReleaseDate))

func main() {
	log.SetFlags(0)
	if len(os.Args) > 1 {
		systems = os.Args[1:]
	}
	check(os.RemoveAll("dist"))
	check(os.Mkdir("dist", 0o755))
	for _, system := range systems {
		goos, goarch, _ := strings.Cut(system, "/")
		build(goos, goarch)
	}
	var sums strings.Builder
	for _, path := range must(filepath.Glob("dist/*")) {
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(must(os.ReadFile(path))), filepath.Base(path))
	}
	check(os.WriteFile("dist/SHA256SUMS", []byte(sums.String()), 0o644))
	fmt.Print(sums.String())
}

func build(goos, goarch string) {
	name := fmt.Sprintf("espresso-%s-%s-%s", tool.Version, goos, goarch)
	tree := filepath.Join("dist", name)
	defer func() { check(os.RemoveAll(tree)) }()
	// Every setting that changes the code is fixed, whatever the caller's environment says.
	env := []string{"GOOS=" + goos, "GOARCH=" + goarch, "CGO_ENABLED=0", "GOAMD64=v1", "GOARM64=v8.0",
		"GOFLAGS=-tags=urfave_cli_no_docs"}
	run(env, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w -buildid=", "-o", tree+"/bin/", "./cmd/...")
	run(nil, "sh", "scripts/install-share.sh", "bin", tree)
	check(os.WriteFile(tree+"/share/doc/espresso/THIRD-PARTY-LICENSES", licences(env), 0o644))
	if goos == "windows" {
		writeZip(tree)
		return
	}
	writeTarGz(tree)
	if goos == "linux" {
		writeDeb(tree, goarch)
	}
}

// writeDeb rearranges the tree as Debian wants it.
func writeDeb(tree, goarch string) {
	check(os.Rename(tree+"/share/zsh/site-functions", tree+"/share/zsh/vendor-completions"))
	for _, page := range must(filepath.Glob(tree + "/share/man/*/*")) {
		run(nil, "gzip", "-9n", page)
	}
	check(os.MkdirAll(tree+"/lib/systemd/system", 0o755))
	check(os.WriteFile(tree+"/lib/systemd/system/psica-bob.service", must(os.ReadFile("deploy/psica-bob.service")), 0o644))
	// nfpm takes each file's own time and mode.
	check(filepath.WalkDir(tree, func(path string, entry fs.DirEntry, err error) error {
		return errors.Join(err, os.Chmod(path, mode(tree, path, entry)), os.Chtimes(path, stamp, stamp))
	}))
	tools := must(filepath.Abs(".cache"))
	run([]string{"GOBIN=" + tools}, "go", "install", nfpm)
	env := []string{"TREE=" + tree, "ARCH=" + goarch, "VERSION=" + tool.Version,
		fmt.Sprint("SOURCE_DATE_EPOCH=", stamp.Unix())}
	run(env, filepath.Join(tools, "nfpm"), "package", "--config", "scripts/dist/nfpm.yaml", "--packager", "deb",
		"--target", "dist")
}

func run(env []string, program string, args ...string) string {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), env...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		log.Fatalf("%s: %v", cmd, err)
	}
	return string(out)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}
