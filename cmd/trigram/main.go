// Trigram turns documents and DNA into sets of n-grams.
package main

import (
	"io"
	"os"
	"slices"
	"sync"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/pkg/ngram"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	tool.Tool{
		Name:     "trigram",
		Summary:  "turn documents and DNA into sets of n-grams",
		Synopsis: []string{"[-n N] [--words] [OPTION...] [PATH...]", "--dna [-n N] [OPTION...] [PATH...]"},
		About: `Writes one set for each file: every run of N characters, or of N words, in its text. It reads PDF, DOCX, ODT, HTML
and plain text, and with ` + "`--dna`" + ` FASTA and FASTQ. Any of them may be inside gzip or zstd.`,
		Flags: slices.Concat([]cli.Flag{
			&cli.IntFlag{Name: "n", DefaultText: "3, or 21 with --dna", Action: tool.Between("n", 1, ngram.MaxN), Usage: "take runs of `N` characters, words or bases"},
			&cli.BoolFlag{Name: "words", Usage: "take runs of words, which tell long documents apart far better"},
			&cli.BoolFlag{Name: "dna", Usage: "take k-mers from FASTA or FASTQ"},
			&cli.BoolFlag{Name: "plain", Usage: "take a text file as it stands, though it looks like HTML, RTF, FASTA or the like"},
			extract.EncodingFlag(),
			extract.MergeFlag(),
			extract.ExceptFlag(),
			extract.LineFlag(),
		}, extract.Flags()),
		Sections: []tool.Section{{Title: "Documents", Text: `
A file's format and encoding are told from its content, not its name. Footnotes, tables, text boxes, headers and footers
count; comments, deleted text, scripts and styles do not. A scan with no text, a locked file and a format that is not listed
above are refused. An unsure guess at an encoding is said on stderr.

Text is normalised by NFKC and case-folded, and only letters, marks and digits are kept. Runs of characters cross word
breaks. In scripts that are written without spaces, each character is a word.

Long documents in one language share most of their character trigrams, related or not. Compare those with ` + "`--words`."},
			{Title: "DNA", Text: `
A k-mer and its reverse complement are one item. None spans an N or two sequences. Comparisons gain the field ` + "`ani`."},
			extract.Section},
		Examples: []tool.Example{
			{Purpose: "Compare two documents", Command: "trigram a.txt b.docx | jaccard"},
			{Purpose: "Find the papers in a folder that share passages", Command: "trigram --words papers/ | jaccard --threshold 0.1"},
			{Purpose: "Sketch a genome", Command: "trigram --dna ecoli.fna.gz | minhash -k 1000 --scheme fast -o ecoli.mp"},
		},
		Run: run,
	}.Main()
}

func run(c *cli.Context) error {
	if err := tool.Exclusive(c, "dna", "words"); err != nil {
		return err
	}
	if err := tool.Exclusive(c, "dna", "plain"); err != nil {
		return err
	}
	encoding, err := extract.Encoding(c)
	if err != nil {
		return err
	}
	unit, n, read := ngram.Char, 3, document.Text
	if c.Bool("words") {
		unit = ngram.Word
	} else if c.Bool("dna") {
		unit, n, read = ngram.DNA, 21, document.Sequences
		hugepages.WidenPipe(os.Stdout)
	}
	if c.IsSet("n") {
		n = c.Int("n")
	}
	var advice sync.Once
	return extract.Run(c, func(in extract.Input) ([]record.Record, error) {
		file, err := container.Open(in.File, extract.Limits(c))
		if err != nil {
			return nil, err
		}
		defer file.Close()
		grams, err := ngram.New(unit, n)
		if err != nil {
			return nil, err
		}
		text := counter{Writer: grams}
		if unit != ngram.Char {
			text.characters = enough
		}
		if err := read(&text, file, document.Options{Encoding: encoding, Plain: c.Bool("plain"), Warn: in.Warn}); err != nil {
			return nil, err
		}
		r, err := grams.Record()
		if unit == ngram.Char && n <= 3 && text.saturates(r.Size()) {
			advice.Do(func() {
				tool.Advise(in.Name + " is long, and long documents share most of their character trigrams, related or not: try --words")
			})
		}
		return []record.Record{r}, err
	})
}

const enough = 1 << 18

// A counter counts the characters that pass through it, until it has enough.
type counter struct {
	io.Writer
	characters int
}

func (c *counter) Write(p []byte) (int, error) {
	if c.characters < enough {
		c.characters += utf8.RuneCount(p)
	}
	return c.Writer.Write(p)
}

// saturates reports whether the text is long, and has long since stopped giving new grams.
func (c *counter) saturates(grams int) bool {
	return grams > 0 && c.characters >= max(10_000, 3*grams)
}
