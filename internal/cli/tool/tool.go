// Package tool gives every command the same habits: how flags are read, how
// help and errors look, and what the exit status means.
package tool

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/espresso-psi/espresso/internal/base/cpupath"
	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/setting"
)

// The toolkit's version, and the date that its manual and its packages bear.
const (
	Version     = "1.3.0"
	ReleaseDate = "2026-12-25"
)

// A Tool describes one command. Its help, manual page and completions all come
// from here. In prose, `backquotes` mark literal text, a blank line ends a
// paragraph, and a paragraph indented by a tab is shown as it stands.
type Tool struct {
	Name     string
	Summary  string   // what it does, in one line with no capital or full stop
	Synopsis []string // the ways to call it, without its name
	About    string   // a paragraph or two, for both the help and the manual
	// Flags give their defaults in Value or DefaultText. The first `WORD` in a
	// Usage names the flag's argument. The help shows a Usage's first sentence, which
	// should fit in 54 columns, and the manual shows them all.
	Flags    []cli.Flag // the everyday ones
	Groups   []Group    // the others
	Sections []Section  // for the manual alone
	Examples []Example
	// Statuses are the exit statuses, beyond 0 and 2, that the tool can end with.
	Statuses []Status
	Run      func(c *cli.Context) error
}

// A Group is some flags under a heading.
type Group struct {
	Title string
	Flags []cli.Flag
	// Rare flags are named in the help, and explained in the manual alone.
	Rare bool
}

// A Section is a headed part of a manual page.
type Section struct{ Title, Text string }

// An Example is a command line and its purpose.
type Example struct{ Purpose, Command string }

// A Status is an exit status. Returned from Run, it ends the tool without a message.
type Status int

// The exit statuses.
const (
	Done       Status = 0
	NoMatch    Status = 1
	BadInput   Status = 2
	PeerFailed Status = 3
)

func (s Status) Error() string {
	return [...]string{
		Done:       "Done.",
		NoMatch:    "No row passed `--threshold` or `--matches`, or a join found none.",
		BadInput:   "Bad usage or input.",
		PeerFailed: "The peer or the network failed, or the peer refused.",
	}[s]
}

// name is the running tool's, for its messages.
var name = "espresso"

// Main runs the tool with the process's arguments, and exits.
func (t Tool) Main() {
	name, setting.AsFlags = t.Name, true
	err := t.run(os.Args[1:])
	status, silent := errors.AsType[Status](err)
	if err != nil && !silent {
		Report(err)
		status = BadInput
		if fault.IsRemote(err) {
			status = PeerFailed
		}
	}
	// The next tool of a pipeline need not wait for this one's memory to be freed.
	_ = os.Stdout.Close()
	os.Exit(int(status))
}

// groups returns all of the tool's flags, with those that every tool has. The first
// group has no title.
func (t Tool) groups() []Group {
	common := []cli.Flag{
		&cli.BoolFlag{Name: "help", Aliases: []string{"h"}, Usage: "print a summary of the options"},
		&cli.BoolFlag{Name: "version", Usage: "print the version, and the arithmetic path in use"},
		OneOf(&cli.StringFlag{
			Name: "generate", Usage: "print the manual page or shell completions. `WHAT` is man, bash, zsh or fish",
		}, "man", "bash", "zsh", "fish"),
	}
	if len(t.Groups) == 0 {
		return []Group{{Flags: slices.Concat(t.Flags, common)}}
	}
	return slices.Concat([]Group{{Flags: t.Flags}}, t.Groups, []Group{{Title: "About the tool", Flags: common, Rare: true}})
}

func (t Tool) flags() []cli.Flag {
	var all []cli.Flag
	for _, g := range t.groups() {
		all = append(all, g.Flags...)
	}
	return all
}

func (t Tool) run(args []string) error {
	flags := t.flags()
	args, err := flagsFirst(flags, args)
	if err != nil {
		return err
	}
	// The library's own App.Run is passed by. It would print usage to stdout, and
	// its help templates keep the linker from dropping any unused method, which
	// makes every tool larger and slower to start.
	set := flag.NewFlagSet(t.Name, flag.ContinueOnError)
	set.SetOutput(io.Discard)
	set.Usage = func() {}
	for _, f := range flags {
		if err := f.Apply(set); err != nil {
			return err
		}
	}
	if err := set.Parse(args); err != nil {
		return explainFlag(err)
	}
	c := cli.NewContext(&cli.App{}, set, nil)
	for _, f := range flags {
		if action, ok := f.(cli.ActionableFlag); ok && c.IsSet(f.Names()[0]) {
			if err := action.RunAction(c); err != nil {
				return err
			}
		}
	}
	return t.act(c)
}

func (t Tool) act(c *cli.Context) error {
	var text string
	switch {
	case c.Bool("help"):
		text = t.help()
	case c.Bool("version"):
		text = fmt.Sprintf("%s (espresso) %s, %s/%s, arithmetic: %s\n", t.Name, Version, runtime.GOOS,
			runtime.GOARCH, cpupath.Path())
	case c.IsSet("generate"):
		text = t.generate(c.String("generate"))
	default:
		return t.Run(c)
	}
	_, err := os.Stdout.WriteString(text)
	return err
}

// Usagef returns an error in the way that the tool was called.
func Usagef(format string, args ...any) error {
	return fault.WithHint(fmt.Errorf(format, args...), name+" --help")
}

// Report prints err, and its hint if it has one, to stderr.
func Report(err error) {
	text := name + ": " + safetext.Line(err.Error()) + "\n"
	if hint := fault.Hint(err); hint != "" {
		text += "hint: " + safetext.Line(hint) + "\n"
	}
	say(text)
}

// Warn prints a warning to stderr.
func Warn(message string) { say(name + ": warning: " + safetext.Line(message) + "\n") }

// Advise prints a hint for a person at a terminal, and nothing under cron.
func Advise(hint string) {
	if IsTerminal(os.Stderr) {
		say("hint: " + safetext.Line(hint) + "\n")
	}
}

// Note tells a person at a terminal what is going on, and says nothing under cron.
func Note(message string) {
	if IsTerminal(os.Stderr) {
		say(name + ": " + safetext.Line(message) + "\n")
	}
}

// IsTerminal reports whether f is a terminal.
func IsTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// AskPassphrase asks at the terminal for that of the key in a file.
func AskPassphrase(path string) ([]byte, error) {
	tty, err := os.OpenFile("/dev/tty", os.O_RDWR, 0)
	if err != nil {
		return nil, err
	}
	defer tty.Close()
	_, _ = fmt.Fprintf(tty, "Passphrase for %s: ", path)
	passphrase, err := term.ReadPassword(int(tty.Fd()))
	_, _ = fmt.Fprintln(tty)
	return passphrase, err
}
