package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/report"
	"github.com/espresso-psi/espresso/internal/cli/rowprint"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/internal/read/gram"
	"github.com/espresso-psi/espresso/internal/read/margin"
	"github.com/espresso-psi/espresso/internal/read/passage"
	"github.com/espresso-psi/espresso/pkg/ngram"
)

// formatFlag takes the place of the one that other extractors have.
func formatFlag() cli.Flag {
	return tool.OneOf(&cli.StringFlag{
		Name: "format", DefaultText: "msgpack, or with --passages tsv; text on a terminal",
		Usage: "how to write: `FORMAT` is msgpack or json, or with --passages also tsv, csv or html",
	}, "msgpack", "json", "tsv", "csv", "html")
}

func checkPassages(c *cli.Context) error {
	format, extension := c.String("format"), strings.ToLower(filepath.Ext(c.String("output")))
	switch {
	case !c.IsSet("passages") && (format == "tsv" || format == "csv" || format == "html"):
		return tool.Usagef("--format %s: needs --passages; records are msgpack or json", format)
	case !c.IsSet("passages"):
		return nil
	case format != "html" && (extension == ".html" || extension == ".htm"): // a browser would take the text for markup
		return tool.Usagef("-o %s: for a web page, add --format html", c.String("output"))
	case c.String("passages") == "-" && (c.NArg() == 0 && !c.IsSet("files-from") ||
		slices.Contains(slices.Concat(c.Args().Slice(), tool.Strings(c, "except"), []string{c.String("files-from")}), "-")):
		return tool.Usagef("--passages -: the rows are on stdin, so name the documents")
	}
	return cmp.Or(tool.Exclusive(c, "passages", "dna"), tool.Exclusive(c, "passages", "merge"),
		tool.Exclusive(c, "passages", "min-count"))
}

// A search looks for the shared items in her documents.
type search struct {
	*job
	items *passage.Items

	lock   sync.Mutex
	found  map[string]passage.Found // by the rows' name for a document
	failed map[string]bool          // the names of inputs that were reported as bad
	faults []string
	missed bool // a path that the user named is not there
}

func (j *job) passages() error {
	s := &search{job: j, found: map[string]passage.Found{}, failed: map[string]bool{}}
	if err := s.loadItems(); err != nil {
		return err
	}
	if err := extract.Visit(j.c, s.read, s.fail); err != nil {
		return err
	}
	r := report.New(s.pairs())
	if r.Faults = s.faults; len(s.faults) > 0 && r.Empty() {
		return tool.BadInput
	}
	if old, err := os.Stat(j.c.String("output")); s.missed && err == nil && old.Mode().IsRegular() {
		return fmt.Errorf("%s is left as it was, since an input is missing", j.c.String("output"))
	}
	if err := s.write(r); err != nil {
		return err
	}
	switch {
	case len(s.faults) > 0:
		return tool.BadInput
	case r.Empty():
		return tool.NoMatch
	}
	return nil
}

func (s *search) loadItems() error {
	path, in := s.c.String("passages"), os.Stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("--passages %w", fault.FileError(path, err))
		}
		defer file.Close()
		in = file
	}
	name := "--passages " + recordio.Name(path)
	recipe := gram.Recipe{Unit: string(cmp.Or(s.options.Unit, ngram.Char)), N: cmp.Or(s.options.N, 3), Scaled: s.options.Scaled}
	var err error
	if s.items, err = passage.ReadItems(in, recipe, func(doubt string) { tool.Warn(name + ": " + doubt) }); err != nil {
		return fault.FileError(name, err)
	}
	excepted, err := extract.Excepted(s.c, s.record, recipe.String())
	if err != nil {
		return err
	}
	for item := range excepted.All() {
		s.items.Except(item)
	}
	return nil
}

func (s *search) nameOf(input string) string {
	return s.items.NameOf(cmp.Or(s.c.String("name"), input))
}

func (s *search) read(in extract.Input) error {
	name := s.nameOf(in.Name)
	if name == "" {
		return nil
	}
	return s.with(in, func(o ngram.Options) error {
		text, err := s.text(in.File, o)
		if err != nil {
			return err
		}
		found := s.items.Find(name, text)
		s.lock.Lock()
		defer s.lock.Unlock()
		if twin, seen := s.found[name]; !seen || found.Lost < twin.Lost { // an archive can have two of one name
			s.found[name] = found
		}
		return nil
	})
}

// text reads a file as ngram.Read does.
func (s *search) text(r io.Reader, o ngram.Options) (*passage.Text, error) {
	file, err := container.Open(r, extract.Limits(s.c))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	encoding, err := extract.Encoding(s.c)
	if err != nil {
		return nil, err
	}
	return passage.ReadText(file, document.Options{
		Encoding: encoding, Plain: o.Plain, RefuseLaTeX: o.RefuseLaTeX, PDFTimeout: o.PDFTimeout,
		MarginNumbers: margin.Choice(o.MarginNumbers), Warn: o.Warn, Advise: o.Advise,
	}, o.Until)
}

// fail passes over a bad file that the rows do not need.
func (s *search) fail(input string, named bool, err error) {
	within := filepath.Clean(input) + string(filepath.Separator)
	holds := func(name string) bool { return strings.HasPrefix(filepath.Clean(name), within) }
	if named || s.nameOf(input) != "" || slices.ContainsFunc(s.items.Documents(), holds) {
		s.failed[s.nameOf(input)], s.missed = true, s.missed || named && errors.Is(err, fs.ErrNotExist)
		s.fault(err)
	}
}

func (s *search) fault(err error) {
	tool.Report(err)
	s.faults = append(s.faults, err.Error())
}

// pairs returns those of every document, and reports the ones that are not as they were.
func (s *search) pairs() (pairs []passage.Pair) {
	var missing []string
	for _, name := range s.items.Documents() {
		found, read := s.found[name]
		if !read && !s.failed[name] {
			missing = append(missing, name)
		}
		if found.Lost > 0 {
			s.fault(fault.WithHint(
				fmt.Errorf("%s: %d of its %d shared phrases are not in it, so it has changed since the query, or is read otherwise",
					name, found.Lost, found.Phrases),
				"give the file as it was, with the options that made its record, or ask again"))
		}
		pairs = append(pairs, found.Pairs...)
	}
	if len(missing) > 0 {
		const mostNamed = 10
		if len(missing) > mostNamed {
			missing = append(missing[:mostNamed], fmt.Sprintf("and %d more", len(missing)-mostNamed))
		}
		s.fault(fault.WithHint(errors.New("the rows name documents that are not among the inputs: "+strings.Join(missing, ", ")),
			"give the same paths as when the records were made, from the same folder"))
	}
	return pairs
}

func (s *search) write(r *report.Report) error {
	format := s.c.String("format")
	if format == "html" {
		out, err := tool.OpenOutput(s.c)
		if err != nil {
			return err
		}
		defer out.Discard()
		if err := r.HTML(out); err != nil {
			return err
		}
		return out.Commit()
	}
	out, err := rowprint.Open(s.c)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := r.Rows(out, format == "json" || format == "msgpack"); err != nil {
		return err
	}
	if err := out.Close(); err != nil {
		return err
	}
	if n, example := r.Common(); n > 0 {
		tool.Warn(fmt.Sprintf("rows of text that many documents on each side share, as they would a footer: %d, such as %q; "+
			"to leave it out, save it in a file and add --except FILE", n, safetext.Shorten(example, 80)))
	}
	return nil
}
