// Package docs_test runs the commands of the README and the how-tos as they are
// written, and checks the output that the pages show.
package docs_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/espresso-psi/espresso/internal/testkit/need"
	"github.com/espresso-psi/espresso/testscripts/internal/script"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// blocks returns a section's commands, and the output that it shows. In a block
// marked "text noisy", the numbers differ from run to run.
func blocks(section string) (commands, output string, noisy bool) {
	for _, block := range regexp.MustCompile("(?s)```([\\w ]+)\n(.*?)```").FindAllStringSubmatch(section, -1) {
		switch language, text := block[1], block[2]; language {
		case "sh": // make is what runs this test, and .ci/run calls its other targets
			commands += regexp.MustCompile(`(?m)^make .*`).ReplaceAllString(text, "")
		case "crontab":
			commands += strings.SplitN(text, " ", 6)[5]
		case "text", "text noisy":
			output, noisy = output+text, noisy || language != "text"
		}
	}
	return strings.TrimSpace(commands), output, noisy
}

func words(output string, noisy bool) []string {
	if noisy {
		output = regexp.MustCompile(`(^|\s)[0-9.]+\b`).ReplaceAllString(output, " N")
	}
	return strings.Fields(output)
}

func TestCommands(t *testing.T) {
	root, bin := script.Root(t), script.Build(t, "", script.Tools...)
	// run starts in a copy of the examples, or in the folder above it.
	run := func(t *testing.T, dir, commands string) string {
		if strings.Contains(commands, "ssh-keygen") {
			need.Program(t, "ssh-keygen")
		}
		home := t.TempDir()
		must(0, os.CopyFS(filepath.Join(home, "examples"), os.DirFS(filepath.Join(root, "examples"))))
		// The port is all that changes, since 7000 may be taken.
		commands = strings.ReplaceAll(commands, ":7000", ":"+must(script.FreePort()))
		var stderr strings.Builder
		if strings.Contains(commands, "--listen") && !strings.Contains(commands, "--once") {
			commands += "\nkill $!"
		}
		sh := exec.Command("sh", "-ec", "trap 'kill $! 2>/dev/null || :' EXIT\n"+commands+"\nwait $!")
		sh.Dir, sh.Stderr = filepath.Join(home, dir), &stderr
		sh.Env = append(os.Environ(), "HOME="+home, "PATH="+bin+string(filepath.ListSeparator)+os.Getenv("PATH"))
		out, err := sh.Output()
		if err != nil || !regexp.MustCompile(`\A(listening on \S+\n)*\z`).MatchString(stderr.String()) {
			t.Fatalf("%v\n%s", err, &stderr)
		}
		return string(out)
	}
	for page, dir := range map[string]string{
		"README.md": ".", "docs/how-to.md": "examples", "docs/linking.md": "examples",
		"docs/passages.md": "examples", "docs/images.md": "examples",
	} {
		ran := 0
		for section := range strings.SplitSeq(string(must(os.ReadFile(filepath.Join(root, page)))), "\n## ") {
			title, _, _ := strings.Cut(section, "\n")
			if commands, want, noisy := blocks(section); commands != "" {
				ran++
				t.Run(title, func(t *testing.T) {
					if got := run(t, dir, commands); want == "" || !slices.Equal(words(got, noisy), words(want, noisy)) {
						t.Errorf("the page shows:\n%s\nand the commands print:\n%s", want, got)
					}
				})
			}
		}
		if ran == 0 {
			t.Errorf("%s has no commands", page)
		}
	}
	t.Run("demo", func(t *testing.T) {
		if out := run(t, ".", "sh examples/demo.sh &"); !strings.Contains(out, "papers/grinding.txt\texact\t") {
			t.Errorf("the demo printed:\n%s", out)
		}
	})
	t.Run("completions", func(t *testing.T) { checkCompletions(t, bin) })
}

// checkCompletions asks bash and fish for completions, and has zsh parse its own.
func checkCompletions(t *testing.T, bin string) {
	for shell, c := range map[string]struct{ line, want string }{
		"bash": {`eval "$(minhash --generate bash)"; _espresso_minhash minhash --sch x; echo $COMPREPLY; _espresso_minhash minhash b --scheme; echo $COMPREPLY`, "--scheme\nbottom"},
		"fish": {`minhash --generate fish | source; complete -C 'minhash --scheme b' | cut -f1`, "bottom"},
		"zsh": {`_arguments() { print -l -- $@ }; eval "$(minhash --generate zsh)" | grep -o '(multi.*'`,
			"(multi fast bottom)"},
	} {
		t.Run(shell, func(t *testing.T) {
			need.Program(t, shell)
			line := c.line
			for _, tool := range script.Tools {
				line += "; " + tool + " --generate " + shell + " | " + shell + " -n"
			}
			cmd := exec.Command(shell, "-c", line)
			cmd.Env = []string{"HOME=" + t.TempDir(), "PATH=" + bin + string(filepath.ListSeparator) + os.Getenv("PATH")}
			if out, err := cmd.CombinedOutput(); err != nil || strings.TrimSpace(string(out)) != c.want {
				t.Errorf("%v: %s", err, out)
			}
		})
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	root := script.Root(t)
	for _, page := range append(must(filepath.Glob(filepath.Join(root, "docs", "*.md"))), append(must(filepath.Glob(filepath.Join(root, "docs", "*", "*.md"))),
		must(filepath.Glob(filepath.Join(root, "*.md")))...)...) {
		for _, link := range regexp.MustCompile(`\]\(([^):#]+)[#)]`).FindAllStringSubmatch(string(must(os.ReadFile(page))),
			-1) {
			if _, err := os.Stat(filepath.Join(filepath.Dir(page), link[1])); err != nil {
				t.Errorf("%s: %v", page, err)
			}
		}
	}
}
