// Package release_test builds an earlier release from git, and runs its tools
// against today's. Its scripts find them in $OLD.
package release_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func TestScripts(t *testing.T) {
	need.Program(t, "git")
	root, source := script.Root(t), t.TempDir()
	commit, err := os.ReadFile(root + "/scripts/first-release")
	if err != nil {
		t.Fatal(err)
	}
	unpack := exec.Command("sh", "-c", `git cat-file -e "$1" && git archive "$1" | tar -x -C "$2"`, "sh",
		strings.TrimSpace(string(commit)), source)
	unpack.Dir = root
	if unpack.Run() != nil {
		need.Absent(t, "the git history of release 1.0")
	}
	script.Run(t, script.Tools, nil, "OLD="+script.BuildIn(t, source, "", script.Tools...))
}
