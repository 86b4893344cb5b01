// Package recordio reads and writes the records of a command line: it finds
// them, explains what is wrong with them, and shows them as JSON or to a person.
package recordio

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
)

// StdinName stands for standard input in names and messages.
const StdinName = "stdin"

// OrStdin returns paths, or "-" if there are none.
func OrStdin(paths []string) []string {
	if len(paths) == 0 {
		return []string{"-"}
	}
	return paths
}

// Name returns a path as messages show it.
func Name(path string) string {
	if path == "-" {
		return StdinName
	}
	return path
}

// Stream yields the records of a file, or of stdin for "-". An error names the
// file and ends the sequence. A stream with no records is an error.
func Stream(path string) iter.Seq2[record.Record, error] {
	return func(yield func(record.Record, error) bool) {
		in, err := Open(path)
		if err != nil {
			yield(record.Record{}, err)
			return
		}
		defer in.Close()
		Decode(path, in)(yield)
	}
}

// Open opens a file of records, or stdin for "-".
func Open(path string) (io.ReadCloser, error) {
	if path == "-" {
		if tool.IsTerminal(os.Stdin) {
			return nil, fault.WithHint(errors.New("stdin: expected records, but it is a terminal"),
				"name a file of records, or pipe them in: trigram FILE | "+self())
		}
		return io.NopCloser(os.Stdin), nil
	}
	f, err := os.Open(path)
	if err != nil {
		return nil, fault.FileError(path, err)
	}
	if info, err := f.Stat(); err == nil && info.IsDir() {
		_ = f.Close()
		return nil, fault.WithHint(fmt.Errorf("%s: is a directory, not a file of records", path), extractFirst(path))
	}
	return f, nil
}

// Decode is Stream for a file that is already open.
func Decode(path string, in io.Reader) iter.Seq2[record.Record, error] {
	return func(yield func(record.Record, error) bool) {
		in := bufio.NewReader(in)
		if err := mistaken(path, in); err != nil {
			yield(record.Record{}, err)
			return
		}
		r := record.NewReader(in)
		for n := 1; ; n++ {
			rec, err := r.Read()
			if err != nil {
				if err != io.EOF || n == 1 { //nolint:errorlint // Read returns io.EOF bare.
					yield(rec, explain(path, err))
				}
				return
			}
			if rec.Name == "" {
				rec.Name = fmt.Sprintf("%s#%d", Name(path), n)
			}
			if !yield(rec, nil) {
				return
			}
		}
	}
}

func explain(path string, err error) error {
	hint := ""
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		if errors.Is(err, io.EOF) {
			err = errors.New("no records: the stream is empty")
		}
		hint = "make the file again"
		if path == "-" {
			hint = "see whether the command before this one failed"
		}
	case errors.Is(err, record.ErrNotRecords):
		hint = extractFirst(path)
	}
	return fault.WithHint(fault.FileError(Name(path), err), hint)
}

// extractFirst is the hint for a user who left the extractor out.
func extractFirst(path string) string {
	extractor, others := "trigram", "itemset for lists, imgfeat for images, irisextract for eyes"
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv", ".tsv", ".xlsx", ".jsonl":
		extractor, others = "itemset --column NAME", "trigram for documents"
	case ".jpg", ".jpeg", ".png", ".gif", ".webp", ".bmp", ".tif", ".tiff":
		extractor, others = "imgfeat", "irisextract for eyes"
	case ".fa", ".fna", ".fasta", ".fq", ".fastq":
		extractor, others = "trigram --dna", "trigram for documents"
	}
	if path == "-" {
		path = "FILE"
	}
	return fmt.Sprintf("run an extractor first, and give %s its output: %s %s -o records.mp (or %s)",
		self(), extractor, safetext.Quote(path), others)
}

func self() string { return strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe") }

// A Pile gathers records in pages, where append would copy a large collection
// five times over. The zero value is empty.
type Pile struct{ pages [][]record.Record }

// Add puts r on the pile.
func (p *Pile) Add(r record.Record) {
	if n := len(p.pages); n == 0 || len(p.pages[n-1]) == cap(p.pages[n-1]) {
		p.pages = append(p.pages, make([]record.Record, 0, 16<<min(n, 6)))
	}
	page := &p.pages[len(p.pages)-1]
	*page = append(*page, r)
}

// Records returns them all, in order.
func (p *Pile) Records() []record.Record { return slices.Concat(p.pages...) }

// Load returns every record in the files, or the first error: a comparison
// with part of a collection would pass for one with all of it.
func Load(paths ...string) ([]record.Record, error) {
	var pile Pile
	for _, path := range OrStdin(paths) {
		for rec, err := range Stream(path) {
			if err != nil {
				return nil, err
			}
			pile.Add(rec)
		}
	}
	return pile.Records(), nil
}
