// Trigram turns documents and DNA into sets of n-grams.
package main

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"sync"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/internal/read/pdfengine"
	"github.com/espresso-psi/espresso/pkg/ngram"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	endWorkers := pdfengine.UseProcesses()
	tool.Tool{
		Name:    "trigram",
		Summary: "turn documents and DNA into sets of n-grams",
		Synopsis: []string{
			"[-n N] [--words] [OPTION...] [PATH...]", "--dna [-n N] [OPTION...] [PATH...]",
			"--words -n N --passages FILE [OPTION...] [PATH...]",
		},
		About: "Writes one set for each file: every run of N characters, or of N words, in its text. It reads PDF, " +
			"DOCX, ODT, HTML and plain text, and with `--dna` FASTA and FASTQ. Any of them may be compressed, " +
			"or in a zip archive.",
		Flags:    slices.Concat(flags(), sharedFlags()),
		Sections: sections,
		Examples: examples,
		Statuses: []tool.Status{tool.NoMatch},
		Run: func(c *cli.Context) error {
			defer endWorkers()
			return run(c)
		},
	}.Main()
}

func flags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{
			Name: "n", DefaultText: "3, or 21 with --dna", Action: tool.Between("n", 1, ngram.MaxN),
			Usage: "take runs of `N` characters, words or bases",
		},
		&cli.BoolFlag{Name: "words", Usage: "take runs of words, which tell long documents apart far better"},
		&cli.BoolFlag{Name: "dna", Usage: "take k-mers from FASTA or FASTQ"},
		&cli.IntFlag{
			Name: "scaled", DefaultText: "1", Action: tool.Between("scaled", 1, 1e9),
			Usage: "keep one item in `N`, chosen by its hash, for large inputs; scores become estimates",
		},
		&cli.IntFlag{
			Name: "min-count", DefaultText: "1", Action: tool.AtLeast("min-count", 1),
			Usage: "keep the items that occur at least `N` times, to drop sequencing errors",
		},
		&cli.BoolFlag{
			Name:  "plain",
			Usage: "take a text file as it stands, though it looks like HTML, RTF, FASTA or the like",
		},
		tool.OneOf(&cli.StringFlag{
			Name: "margin-numbers", DefaultText: "drop those that surely number lines",
			Usage: "what to do with numbers in a PDF's margin: `CHOICE` is keep or drop",
		}, string(ngram.KeepNumbers), string(ngram.DropNumbers)),
		&cli.StringFlag{
			Name:  "until",
			Usage: "leave out a document from the last line that matches `REGEX`, such as '^References$'",
		},
		&cli.StringFlag{
			Name: "passages", Action: tool.NotEmpty("passages"),
			Usage: "print the passages that the shared items in `FILE` make up. It has the rows of psica-alice --items --format json",
		},
		extract.EncodingFlag(),
		extract.MergeFlag(),
		extract.ExceptFlag(),
		&cli.DurationFlag{
			Name: "pdf-timeout", Value: document.DefaultPDFTimeout, Action: tool.NotNegative("pdf-timeout"),
			Usage: "refuse a PDF that takes longer than `DURATION` to read; 0 sets no limit",
		},
		extract.LineFlag(),
	}
}

func sharedFlags() []cli.Flag {
	shared := extract.Flags()
	shared[slices.IndexFunc(shared, func(f cli.Flag) bool { return f.Names()[0] == "format" })] = formatFlag()
	return shared
}

func options(c *cli.Context) (ngram.Options, error) {
	limits := extract.Limits(c)
	o := ngram.Options{
		N: c.Int("n"), Scaled: c.Int("scaled"), MinCount: c.Int("min-count"),
		Encoding: c.String("encoding"), Plain: c.Bool("plain"),
		MaxSize: limits.Size, MaxUnpacked: limits.Unpacked, MaxLine: limits.Piece, MaxDepth: limits.Depth,
		PDFTimeout: cmp.Or(c.Duration("pdf-timeout"), -1), MarginNumbers: ngram.MarginNumbers(c.String("margin-numbers")),
	}
	if c.Bool("words") {
		o.Unit = ngram.Word
	} else if c.Bool("dna") {
		o.Unit = ngram.DNA
	}
	_, err := extract.Encoding(c)
	return o, cmp.Or(tool.Exclusive(c, "dna", "words"), tool.Exclusive(c, "dna", "plain"),
		tool.Exclusive(c, "dna", "until"), checkPassages(c), err)
}

// A job is one run of the tool.
type job struct {
	c       *cli.Context
	options ngram.Options
	ending  *ending
	advised sync.Map
}

func run(c *cli.Context) (err error) {
	j := &job{c: c}
	if j.options, err = options(c); err != nil {
		return err
	}
	if j.ending, err = newEnding(c); err != nil {
		return err
	}
	defer j.ending.report()
	if c.IsSet("passages") {
		return j.passages()
	}
	if j.options.Unit == ngram.DNA {
		hugepages.WidenPipe(os.Stdout)
	}
	if !c.Bool("merge") {
		return extract.Run(c, j.record)
	}
	var all ngram.Merger
	add := func(in extract.Input) error {
		return j.with(in, func(o ngram.Options) error { return all.Add(in.File, o) })
	}
	return extract.RunMerging(c, j.record, &extract.Merger{Add: add, Record: all.Record})
}

// with calls read with the options for one input.
func (j *job) with(in extract.Input, read func(ngram.Options) error) error {
	o := j.options
	o.RefuseLaTeX, o.Warn = in.Convertible, in.Warn
	o.Advise = func(advice string) {
		if _, said := j.advised.LoadOrStore(advice, nil); !said {
			tool.Advise(in.Name + " " + advice)
		}
	}
	if in.Except { // an item need occur there only once, and anywhere
		o.MinCount = 1
		return read(o)
	}
	return j.ending.watch(in.Name, func(last func(string) bool) error {
		o.Until = last
		return read(o)
	})
}

func (j *job) record(in extract.Input) ([]record.Record, error) {
	var r record.Record
	err := j.with(in, func(o ngram.Options) (err error) {
		r, err = ngram.Read(in.File, o)
		return err
	})
	if in.Except && errors.Is(err, ngram.ErrNoneKept) {
		return nil, nil
	}
	return []record.Record{r}, err
}
