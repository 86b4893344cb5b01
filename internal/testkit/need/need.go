// Package need lets a test depend on a program or on the public measuring data.
// Where that is absent the test skips, saying so. With CI=true it fails instead,
// since a machine that was set up for the tests must run them all.
package need

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Strict reports whether a test that lacks something must fail.
func Strict() bool { return os.Getenv("CI") == "true" }

// Absent ends a test that lacks what.
func Absent(t testing.TB, what string) {
	t.Helper()
	if Strict() {
		t.Fatalf("%s is absent, and with CI=true no test may skip", what)
	}
	t.Skipf("%s is absent", what)
}

// Program ends the test unless the program is on PATH.
func Program(t testing.TB, name string) {
	t.Helper()
	if _, err := exec.LookPath(name); err != nil {
		Absent(t, name)
	}
}

// Data returns the path of a file or folder of the public measuring data, which
// lies beside the repository.
func Data(t testing.TB, elements ...string) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(dir, "go.mod")) && dir != filepath.Dir(dir) {
		dir = filepath.Dir(dir)
	}
	path := filepath.Join(dir, "..", "shared", "data", filepath.Join(elements...))
	if !exists(path) {
		Absent(t, "the public measuring data")
	}
	return path
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
