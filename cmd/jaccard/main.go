// Jaccard compares records in the clear.
package main

import (
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

func main() {
	tool.Tool{
		Name:     "jaccard",
		Summary:  "compare records in the clear",
		Synopsis: []string{"[OPTION...] [A [B]]", "--describe [FILE...]"},
		About: `Scores each record in the file A against each in B. With one input it scores every pair in it once. A missing
A, or ` + "`-`" + `, is stdin. Where sets meet sketches, the sets are sketched to match.

Nothing is private here: use it on your own data, and to see what a private run would give.`,
		Flags: slices.Concat(results.Flags(), results.RuleFlags(), []cli.Flag{
			&cli.BoolFlag{Name: "describe", Usage: "list the records that the files hold, and compare nothing"},
		}),
		Sections: []tool.Section{results.Section()},
		Examples: []tool.Example{
			{Purpose: "Compare two documents", Command: "trigram a.txt b.txt | jaccard"},
			{Purpose: "Find near copies in a folder", Command: "trigram --words papers/ | jaccard --threshold 0.1"},
			{Purpose: "Show the three nearest stored records", Command: "trigram doc.txt | jaccard --top 3 - stored.mp"},
		},
		Statuses: []tool.Status{tool.NoMatch},
		Run:      run,
	}.Main()
}

func run(c *cli.Context) error {
	if c.Bool("describe") {
		return results.Describe(c)
	}
	out, err := results.NewWriter(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	inputs, err := load(c)
	if err != nil {
		return err
	}
	a, b := inputs[0], inputs[len(inputs)-1]
	if out.Rule, err = results.NewRule(c, a[0]); err != nil {
		return err
	}
	progress := tool.NewProgress("comparing")
	defer progress.Close()
	emit := func(r similarity.Row) error {
		progress.Set(int64(r.IndexA*len(b)+r.IndexB), int64(len(a)*len(b)))
		return out.Write(r)
	}
	if out.Plot.Within = len(inputs) == 1; out.Plot.Within {
		err = out.Rule.CompareWithin(c.Context, a, emit)
	} else {
		err = out.Rule.Compare(c.Context, a, b, emit)
	}
	if err != nil {
		return err
	}
	return out.Close()
}

// load returns the one or two collections, all of one form.
func load(c *cli.Context) ([][]record.Record, error) {
	paths := recordio.OrStdin(c.Args().Slice())
	switch {
	case len(paths) > 2:
		return nil, fault.WithHint(errors.New("more than two inputs"), "join the files of records first: cat *.mp | jaccard")
	case slices.Equal(paths, []string{"-", "-"}):
		return nil, tool.Usagef("stdin is named more than once")
	}
	inputs := make([][]record.Record, len(paths))
	for i, path := range paths {
		var err error
		if inputs[i], err = recordio.Load(path); err != nil {
			return nil, err
		}
	}
	if len(inputs) == 1 && len(inputs[0]) == 1 {
		return nil, fault.WithHint(errors.New(recordio.Name(paths[0])+": only one record, so nothing to compare it with"),
			"give two: trigram A B | jaccard, or trigram A | jaccard - B.mp")
	}
	return inputs, recordio.Unify(c.Context, inputs...)
}
