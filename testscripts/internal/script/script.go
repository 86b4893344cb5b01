// Package script runs testscript files against the built binaries.
//
// Beyond testscript's own commands, a script has:
//
//	run 'COMMAND LINE'        run it in sh; the last command must succeed
//	exits N 'COMMAND LINE'    run it in sh; the last command must exit with N
//	serve NAME ARG...         start psica-bob --listen 127.0.0.1:0 ARG...; $NAME is his address
//	signal NAME HUP|TERM|KILL signal that Bob
//	await NAME REGEXP         wait until his stderr matches
//	ended NAME N              wait until he exits, which must be with N
//	need WHAT...              end as package need does, unless each is there: a program, data, reported or sshd
//
// $ROOT is the repository. $DATA is the folder of the public data, from ESPRESSO_DATA.
// The condition [ipv6] holds where that can be used.
package script

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/espresso-psi/espresso/internal/testkit/need"
)

// A Command is a script command.
type Command = func(ts *testscript.TestScript, neg bool, args []string)

// Root returns the repository's folder.
func Root(t *testing.T) string {
	t.Helper()
	out, err := exec.Command("go", "env", "GOMOD").Output()
	if err != nil {
		t.Fatal(err)
	}
	return filepath.Dir(strings.TrimSpace(string(out)))
}

// Tools are all the toolkit's.
var Tools = []string{"trigram", "itemset", "matchkey", "imgfeat", "irisextract", "minhash", "jaccard", "psica-alice", "psica-bob"}

// Build compiles the tools with the given build tags, and returns their folder.
func Build(t *testing.T, tags string, tools ...string) string {
	t.Helper()
	WatchSources(t)
	bin := t.TempDir()
	build := exec.Command("go", "build", "-tags", tags, "-o", bin+string(filepath.Separator))
	for _, tool := range tools {
		build.Args = append(build.Args, "./cmd/"+tool)
	}
	build.Dir, build.Env = Root(t), append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("building %v: %v\n%s", tools, err, out)
	}
	return bin
}

// WatchSources has a test run again when they change. The test cache knows only the
// files that the test itself looks at.
func WatchSources(t *testing.T) {
	t.Helper()
	for _, dir := range []string{"cmd", "internal", "pkg"} {
		_ = filepath.Walk(filepath.Join(Root(t), dir), func(string, os.FileInfo, error) error { return nil })
	}
}

// Run builds the tools and runs the scripts in testdata with them on PATH. The
// scripts get the extra commands, and the extra variables, each NAME=VALUE.
func Run(t *testing.T, tools []string, extra map[string]Command, variables ...string) {
	t.Helper()
	root, bin := Root(t), Build(t, "", tools...)
	data := os.Getenv(need.DataVariable)
	cache := t.TempDir() // shared by the scripts, so that what is slow to start does so once
	commands := map[string]Command{"run": run, "exits": exits, "serve": serve, "signal": signal,
		"await": await, "ended": ended}
	commands["need"] = needs
	maps.Copy(commands, extra)
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata",
		Cmds:                commands,
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", bin+string(filepath.ListSeparator)+env.Getenv("PATH"))
			env.Vars = append(append(env.Vars, "ROOT="+root, "DATA="+data, "XDG_CACHE_HOME="+cache), variables...)
			env.Values[bobsKey{}] = &bobs{bin: bin, byName: map[string]*bob{}}
			env.Values[testKey{}] = env.T()
			return nil
		},
		Condition: holds,
	})
}

func holds(condition string) (bool, error) {
	if condition != "ipv6" {
		return false, fmt.Errorf("unknown condition %q", condition)
	}
	l, err := net.Listen("tcp", "[::1]:0")
	return err == nil && l.Close() == nil, nil
}

func needs(ts *testscript.TestScript, _ bool, wanted []string) {
	t := ts.Value(testKey{}).(testscript.T)
	for _, what := range wanted {
		switch what {
		case "data":
			need.Data(t)
		case "reported": // these are not published, so a copy of the public data may well lack them
			if _, err := os.Stat(filepath.Join(need.Data(t), what)); err != nil {
				t.Skip("the unpublished pictures in the data's folder reported are absent")
			}
		case "sshd":
			need.Program(t, "/usr/sbin/sshd")
			// As root it needs the folder that its package's service makes.
			if _, err := os.Stat("/run/sshd"); err != nil && os.Getuid() == 0 {
				need.Absent(t, "/run/sshd")
			}
		default:
			need.Program(t, what)
		}
	}
}

type testKey struct{}

// FreePort returns a loopback port on which nothing listens.
func FreePort() (string, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return strconv.Itoa(l.Addr().(*net.TCPAddr).Port), l.Close()
}

func run(ts *testscript.TestScript, neg bool, args []string) {
	exits(ts, neg, append([]string{"0"}, args...))
}

func exits(ts *testscript.TestScript, neg bool, args []string) {
	if neg || len(args) != 2 {
		ts.Fatalf("usage: exits N 'COMMAND LINE'")
	}
	checkStatus(ts, ts.Exec("sh", "-c", args[1]), args[0])
	if stderr := ts.ReadFile("stderr"); strings.Contains(stderr, "\ngoroutine ") {
		ts.Fatalf("a stack trace reached the user")
	}
}

func checkStatus(ts *testscript.TestScript, err error, want string) {
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(status) != want {
		ts.Fatalf("exit status %d, want %s", status, want)
	}
}
