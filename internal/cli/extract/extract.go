// Package extract runs an extractor over the files of a command line: on every
// core, in order, and past the ones that fail.
package extract

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
)

// An Input is one file to extract from.
type Input struct {
	Name string // its path as the user gave it, or "stdin"
	// File is open at its start. It may be a pipe, which cannot seek.
	File *os.File
}

// Warn prints a warning about the input.
func (in Input) Warn(message string) { tool.Warn(in.Name + ": " + message) }

// A Func returns the records of one input, usually one. A record with no name
// takes the input's; a name that starts with ':' is added to it, as in
// "list.txt:12". Errors need not name the input. It is called concurrently.
type Func func(Input) ([]record.Record, error)

// Flags returns the flags that Run reads. An extractor of sets adds MergeFlag.
func Flags() []cli.Flag {
	return append([]cli.Flag{
		&cli.StringFlag{Name: "files-from", Usage: "also read the paths listed in `FILE`, one to a line or separated by NUL bytes; - is stdin"},
		&cli.StringFlag{Name: "name", Usage: "call the record `NAME`, in place of its path"},
	}, recordio.Flags()...)
}

// MergeFlag returns the --merge flag.
func MergeFlag() cli.Flag {
	return &cli.BoolFlag{Name: "merge", Usage: "make one set of all the inputs"}
}

// Section is the part of the manual that all extractors share.
var Section = tool.Section{Title: "Input and output", Text: `
Input is the named paths, or stdin when there are none or for ` + "`-`" + `. A directory is walked in sorted order, and
hidden files in it are passed over. Each record is named after its path. A bad file is named on stderr, the rest are
processed, and the exit status is 2.

Records go to stdout as msgpack; a terminal gets a summary. Keep them as private as the files that they came from.`}

type outcome struct {
	records []record.Record
	err     error
}

// Run applies extract to each input that c names, and writes the records.
func Run(c *cli.Context, extract Func) error {
	sources, err := find(c)
	if err != nil {
		return err
	}
	if c.IsSet("name") && len(sources) > 1 && !c.Bool("merge") {
		return tool.Usagef("--name: there are %d inputs, and it names only one record", len(sources))
	}
	out, err := recordio.NewWriter(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	progress := tool.NewProgress("reading")
	defer progress.Close()

	var all union
	keep := out.Write
	if c.Bool("merge") {
		keep = all.add
	}
	done := int64(0)
	for o := range parallel.Map(slices.Values(sources), func(s source) outcome { return s.extract(extract, c.String("name")) }) {
		if o.err != nil {
			out.Fail(o.err)
		}
		for _, r := range o.records {
			if err := keep(r); err != nil {
				return err
			}
		}
		done++
		progress.Set(done, int64(len(sources)))
	}
	if all.recipe != "" {
		if err := out.Write(record.Record{Name: mergedName(c), Recipe: all.recipe, Set: all.items.Set()}); err != nil {
			return err
		}
	}
	return out.Close()
}

func (s source) extract(extract Func, rename string) (o outcome) {
	name := recordio.Name(s.path)
	defer func() {
		// A decoder that trips on one damaged file must not cost the others.
		if p := recover(); p != nil {
			o.err = fmt.Errorf("cannot be decoded, and may be damaged: %v", p)
		}
		if o.err != nil {
			o = outcome{err: fault.FileError(name, o.err)}
		}
	}()
	if s.err != nil {
		return outcome{err: s.err}
	}
	file := os.Stdin
	if s.path != "-" {
		if file, o.err = os.Open(s.path); o.err != nil {
			return o
		}
		defer file.Close()
	}
	if o.records, o.err = extract(Input{Name: name, File: file}); o.err == nil && len(o.records) == 0 {
		o.err = errors.New("nothing to extract")
	}
	if rename == "" {
		rename = name
	}
	for i := 0; i < len(o.records) && o.err == nil; i++ {
		r := &o.records[i]
		if r.Name == "" || strings.HasPrefix(r.Name, ":") {
			r.Name = rename + r.Name
		}
		o.err = r.Validate()
	}
	return o
}

// A union is the set that --merge builds.
type union struct {
	recipe string
	items  record.SetBuilder
}

func (u *union) add(r record.Record) error {
	switch {
	case r.Set == nil:
		return fault.WithHint(fmt.Errorf("--merge: %s gives a %s, and only sets can be merged", r.Name, r.Kind()), "leave out --merge")
	case u.recipe != "" && u.recipe != r.Recipe:
		return fmt.Errorf("--merge: %s has the recipe %q, and the inputs before it %q", r.Name, r.Recipe, u.recipe)
	}
	u.recipe = r.Recipe
	for item := range r.Set.All() {
		u.items.Add(item)
	}
	return nil
}

func mergedName(c *cli.Context) string {
	switch {
	case c.String("name") != "":
		return c.String("name")
	case c.NArg() == 1 && !c.IsSet("files-from"):
		return recordio.Name(c.Args().First())
	}
	return "merged"
}

// readAll reads a small file, or stdin for "-".
func readAll(path string) ([]byte, error) {
	if path == "-" {
		return io.ReadAll(os.Stdin)
	}
	return os.ReadFile(path)
}
