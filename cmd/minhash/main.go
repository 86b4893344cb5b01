// Minhash shrinks sets to sketches.
package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/minhash"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	tool.Tool{
		Name:     "minhash",
		Summary:  "shrink sets to sketches, which are quicker to compare",
		Synopsis: []string{"[-k K] [--seed S] [--scheme SCHEME] [--bits B] [OPTION...] [FILE...]", "--join T [--seed S] [OPTION...] [FILE...]"},
		About: `Reads sets and writes a sketch of each. Two sketches with the same K, seed and scheme give an
estimate of their sets' Jaccard index, at a cost that no longer depends on the sets' sizes. A Bob who holds sets answers
any sketch.`,
		Flags: append([]cli.Flag{
			&cli.IntFlag{Name: "k", Value: 100, Action: tool.Between("k", 1, record.MaxLength),
				Usage: "keep `K` values; the estimate's standard error is at most 0.5/√K"},
			&cli.Uint64Flag{Name: "seed", DefaultText: "zero", Usage: "choose the hash functions by the number `S`"},
			tool.OneOf(&cli.StringFlag{Name: "scheme", Value: "multi",
				Usage: "how to draw the values: `SCHEME` is multi, fast or bottom"}, "multi", "fast", "bottom"),
			&cli.IntFlag{Name: "bits", Action: tool.Between("bits", 1, 8),
				Usage: "keep `B` bits of each value, from 1 to 8; with 4, a private search of a large " +
					"collection costs far less"},
			&cli.Float64Flag{Name: "join",
				Usage: "write keys for a join, which find 99% of the pairs whose Jaccard index is `T`, and more above it"},
		}, recordio.Flags()...),
		Sections: []tool.Section{{Title: "Schemes", Text: schemes}, {Title: "B-bit sketches", Text: bBit}, {Title: "Bands", Text: bands}},
		Examples: []tool.Example{
			{Purpose: "Estimate privately how alike a document and Bob's are",
				Command: "trigram doc.txt | minhash -k 100 | psica-alice host:7000"},
			{Purpose: "Search a large collection",
				Command: "trigram --words doc.pdf | minhash -k 400 --bits 4 | psica-alice --sealed host:7000"},
			{Purpose: "Find the near copies between two collections",
				Command: "trigram --words ours/ | minhash --join 0.3 | psica-alice --join host:7000"},
			{Purpose: "Sketch a genome",
				Command: "trigram --dna ecoli.fna.gz | minhash -k 1000 --scheme fast -o ecoli.mp"},
		},
		Run: run,
	}.Main()
}

const schemes = "`multi`" + ` hashes each item K times. It is the default, and quick enough for documents.

` + "`fast`" + ` hashes each item once, and suits genomes and large K. Its estimate is as good or better, so on sets not
much larger than K its interval is wider than it need be.

` + "`bottom`" + ` keeps the K least values of one hash, and is exact while two sets together have fewer than K items.
Scoring it needs the values themselves, so only ` + "`jaccard`" + ` takes it, and it has no b-bit form.`

const bBit = `
With ` + "`--bits`" + ` a sketch is a vector, which the two roles compare by a protocol that does no public-key work for
each of Bob's records. It moves K × (2^B - 1) bytes a record, twice that if K is above 255. Four bits lose little
accuracy, except near an index of zero. The input may also be sketches, whose K, seed and scheme are then kept.`

const bands = "With `--join T` each set becomes a key record. A key is a band: a few values of a sketch, hashed " +
	"together. Both parties must give the same T. From 0.29 up a record has at most 200 keys; below that their number, " +
	"and the cost of a join, grows quickly.\n\n" +
	"A shared band shows that the other party holds its items. So it warns of bands that are easy to guess: those of " +
	"short pieces of text, and those of small sets."

// A step is a record on its way through the tool, or why there is none.
type step struct {
	record record.Record
	err    error
	size   int // of the set that it was made from
}

func run(c *cli.Context) error {
	if c.IsSet("bits") && c.String("scheme") == string(record.Bottom) {
		return tool.Usagef("--bits: needs the scheme multi or fast, whose values are aligned")
	}
	if err := checkJoin(c); err != nil {
		return err
	}
	convert, watch := sketch, bandWatch{similarity: c.Float64("join")}
	if c.IsSet("join") {
		convert = band
	}
	out, err := recordio.NewWriter(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	inputs := func(yield func(step) bool) {
		for _, path := range recordio.OrStdin(c.Args().Slice()) {
			for r, err := range recordio.Stream(path) {
				if !yield(step{record: r, err: err}) {
					return
				}
			}
		}
	}
	for s := range parallel.Map(inputs, func(s step) step { return convert(c, s) }) {
		if s.err != nil {
			out.Fail(s.err)
			continue
		}
		watch.see(s)
		if err := out.Write(s.record); err != nil {
			return err
		}
	}
	watch.close()
	return out.Close()
}

func sketch(c *cli.Context, in step) step {
	if in.err != nil {
		return in
	}
	from := in.record.Form()
	p := minhash.Params{Scheme: record.Scheme(c.String("scheme")),
		K: c.Int("k"), Seed: c.Uint64("seed"), Bits: c.Int("bits")}
	if from.Kind == record.KindSketch && p.Bits > 0 {
		if !c.IsSet("k") {
			p.K = from.Length
		}
		if !c.IsSet("seed") {
			p.Seed = from.Seed
		}
		if !c.IsSet("scheme") {
			p.Scheme = from.Scheme
		}
	}
	r, err := minhash.Derive(c.Context, in.record, p.Form(from.Recipe))
	if err != nil {
		err = fault.WithHint(fmt.Errorf("%s: %w", in.record.Name, err),
			"give minhash sets; sketches and vectors go straight to jaccard or psica-alice")
	}
	return step{record: r, err: err}
}
