package ngram

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/setting"
	"github.com/espresso-psi/espresso/internal/read/charset"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/document"
	"github.com/espresso-psi/espresso/internal/read/margin"
	"github.com/espresso-psi/espresso/internal/read/until"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Options say how to read a file. Each field is a flag of trigram, and its zero value
// is that flag's default.
type Options struct {
	Unit Unit // Char by default
	N    int  // 3 by default, or 21 for DNA
	// Scaled keeps one item in so many, chosen by its hash. It is part of the recipe.
	Scaled int
	// MinCount keeps the items that occur at least so many times. It is not part of the
	// recipe. With 0, sequencing reads draw a warning, and with 1 they do not.
	MinCount int
	// Until, if set, is asked of each line of a document that is not blank, less the space
	// around it. The text is left out from the last line that it accepts. It is not part of the recipe.
	Until func(line string) bool

	Encoding string // of a text file; told from its content by default
	// Plain takes a text file as it stands, though it looks like HTML, RTF or FASTA.
	Plain bool
	// RefuseLaTeX is for a caller that can convert LaTeX, which is otherwise plain text.
	RefuseLaTeX bool

	// The limits on one file: three in bytes, and one in layers of compression.
	MaxSize, MaxUnpacked, MaxLine int64
	MaxDepth                      int
	// PDFTimeout limits the PDF engine's time on one file. If negative, nothing does, and
	// PDFs are read much faster: under a limit, the engine looks at the time in every loop.
	PDFTimeout time.Duration
	// MarginNumbers settles what becomes of numbers in a PDF's margin. By default those
	// that surely number its lines are left out, and a doubt draws a warning.
	MarginNumbers MarginNumbers

	// Warn, if set, hears why a record may be wrong, or memory run short. Advise hears
	// of options that would suit the file better, in words that follow its name.
	Warn, Advise func(message string)
}

// MarginNumbers says what to do with numbers in a PDF's margin. It is not part of the recipe.
type MarginNumbers string

// The choices, apart from the default.
const (
	KeepNumbers MarginNumbers = "keep" // every number counts
	DropNumbers MarginNumbers = "drop" // those that may be line numbers are left out too
)

// ErrNoneKept is wrapped by the error for a sound input of which Scaled or MinCount
// keeps no item.
var ErrNoneKept = errors.New("none of its items is kept")

// Read returns the record that trigram makes of a file, but with no name. The file
// may be PDF, DOCX, ODT, HTML or plain text, or for DNA FASTA or FASTQ, and may be
// compressed. A zip archive of such files is refused: pass its members one by one.
func Read(r io.Reader, o Options) (record.Record, error) {
	o, err := o.complete()
	if err != nil {
		return record.Record{}, err
	}
	found, err := o.tally(r, new(memoryWatch))
	if err != nil {
		return record.Record{}, err
	}
	return o.record(found)
}

// A Merger makes one record of many files, as trigram --merge does. An item's
// occurrences in all of them count towards MinCount. The zero value is ready, and
// safe for concurrent use.
type Merger struct {
	lock    sync.Mutex
	options Options // of the first file
	all     tally
	memory  memoryWatch
}

// Add reads a file as Read does. One that gives an error adds nothing. Unit, N, Scaled
// and MinCount must be the same for every file.
func (m *Merger) Add(r io.Reader, o Options) error {
	o, err := o.complete()
	if err != nil {
		return err
	}
	var memory memoryWatch
	found, err := o.tally(r, &memory)
	if err != nil {
		return err
	}
	m.lock.Lock()
	defer m.lock.Unlock()
	first := m.options
	switch {
	case m.all == nil:
		m.options, m.all = o, found
	case o.Unit != first.Unit, o.N != first.N, o.Scaled != first.Scaled, max(o.MinCount, 1) != max(first.MinCount, 1):
		return errors.New("its options choose other items than those of the files before it")
	default:
		m.all.absorb(found)
	}
	m.memory.warned = m.memory.warned || memory.warned
	m.memory.check(m.all.peak(), o)
	return nil
}

// Record returns the record of the files added so far, and empties the Merger.
func (m *Merger) Record() (record.Record, error) {
	m.lock.Lock()
	defer m.lock.Unlock()
	all := m.all
	if all == nil {
		return record.Record{}, errors.New("no file has been added")
	}
	m.all = nil
	return m.options.record(all)
}

// complete fills in the defaults.
func (o Options) complete() (Options, error) {
	o.Unit, o.Scaled = cmp.Or(o.Unit, Char), cmp.Or(o.Scaled, 1)
	if o.Unit == DNA {
		o.N = cmp.Or(o.N, 21)
	}
	o.N = cmp.Or(o.N, 3)
	for _, listener := range []*func(string){&o.Warn, &o.Advise} {
		if *listener == nil {
			*listener = func(string) {}
		}
	}
	if min(int64(o.Scaled), int64(o.MinCount), int64(o.MaxDepth), o.MaxSize, o.MaxUnpacked, o.MaxLine) < 0 {
		return o, errors.New("the scale, the least count and the limits must not be negative")
	}
	if !slices.Contains([]MarginNumbers{"", KeepNumbers, DropNumbers}, o.MarginNumbers) {
		return o, fmt.Errorf("the choice for margin numbers is %q, not keep or drop", o.MarginNumbers)
	}
	if o.Until != nil && o.Unit == DNA {
		return o, fmt.Errorf("%v is for documents, and not for DNA", setting.Until)
	}
	_, err := o.encoding()
	return o, cmp.Or(check(o.Unit, o.N), err)
}

func (o Options) encoding() (charset.Encoding, error) {
	if o.Encoding == "" {
		return charset.Encoding{}, nil
	}
	return charset.Lookup(o.Encoding)
}

func (o Options) tally(r io.Reader, memory *memoryWatch) (tally, error) {
	file, err := container.Open(r, container.Limits{
		Size: o.MaxSize, Unpacked: o.MaxUnpacked, Piece: o.MaxLine, Depth: o.MaxDepth,
	})
	if err != nil {
		return nil, err
	}
	defer file.Close()
	encoding, err := o.encoding()
	if err != nil {
		return nil, err
	}
	read := document.Text
	if o.Unit == DNA {
		read = document.Sequences
	}
	w := watcher{options: o, grams: newCollector(o.Unit, o.N, newSieve(o.Scaled, o.MinCount)), memory: memory}
	text := until.NewWriter(&w, o.Until)
	err = read(text, file, document.Options{
		Encoding: encoding, Plain: o.Plain, RefuseLaTeX: o.RefuseLaTeX, PDFTimeout: o.PDFTimeout,
		MarginNumbers: margin.Choice(o.MarginNumbers), Warn: o.Warn, Advise: o.Advise,
	})
	if err != nil {
		return nil, err
	}
	if err := text.End(o.Warn); err != nil {
		return nil, err
	}
	return w.finish()
}

func (o Options) record(found tally) (record.Record, error) {
	r := record.Record{Recipe: recipe(o.Unit, o.N, o.Scaled), Set: found.set()}
	if c := found.census(); o.Unit == DNA && r.Set.Len() > 0 && c.tooCostly() {
		o.Warn(fmt.Sprintf("%v %d drops %d%% of the k-mers, which lowers every score: "+
			"it is for reads that cover a genome several times, so leave it out for an assembly",
			setting.MinCount, o.MinCount, 100*c.dropped/c.seen))
	}
	switch {
	case r.Set.Len() > 0:
		return r, nil
	case o.MinCount <= 1:
		return record.Record{}, fault.WithHint(fmt.Errorf("%w: it is too short for %v %d", ErrNoneKept, setting.Scaled, o.Scaled),
			"give a lower "+setting.Scaled.String()+", or none")
	case o.Scaled == 1:
		return record.Record{}, fault.WithHint(fmt.Errorf("%w: none occurs %d times", ErrNoneKept, o.MinCount),
			setting.MinCount.String()+" is for reads that cover a genome several times, not for an assembly")
	}
	return record.Record{}, fault.WithHint(
		fmt.Errorf("%w: of those that %v %d samples, none occurs %d times", ErrNoneKept, setting.Scaled, o.Scaled, o.MinCount),
		"give a lower "+setting.MinCount.String()+" or "+setting.Scaled.String())
}
