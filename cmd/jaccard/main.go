// Jaccard compares records in the clear.
package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

func main() {
	tool.Tool{
		Name:     "jaccard",
		Summary:  "compare records in the clear",
		Synopsis: []string{"[OPTION...] [A [B]]", "--describe [--history FILE] [FILE...]"},
		About: `Scores each record in the file A against each in B. A missing A, or ` + "`-`" + `, is stdin. Where
sets meet sketches, the sets are sketched to match.

With one input it scores every pair in it once; with ` + "`--top`" + `, or ` + "`--by`" + ` a_in_b or b_in_a, it scores
each record against all the others.

Nothing is private here: use it on your own data, and to see what a private run would give.`,
		Flags: slices.Concat(results.Flags(), ruleflag.Flags(), []cli.Flag{
			&cli.BoolFlag{
				Name:  "join",
				Usage: "give a row only for each pair that shares a key; if there is none, the exit status is 1",
			},
			&cli.Float64Flag{
				Name:  "yes-no",
				Usage: "give no score, only the answer that psica-bob --yes-no `T` would, with B as his records",
			},
			&cli.BoolFlag{
				Name:  "describe",
				Usage: "list the files' records, numbered as Bob would, and compare nothing",
			},
			&cli.StringFlag{
				Name: "history", Action: tool.NotEmpty("history"),
				Usage: "with --describe, show the numbers of psica-bob --history `FILE`",
			},
		}),
		Sections: []tool.Section{results.Section()},
		Examples: []tool.Example{
			{Purpose: "Compare two documents", Command: "trigram a.txt b.txt | jaccard"},
			{Purpose: "Find near copies in a folder", Command: "trigram --words papers/ | jaccard --threshold 0.1"},
			{
				Purpose: "Find texts inside longer ones",
				Command: "trigram --words papers/ | jaccard --by a_in_b --threshold 0.5",
			},
			{
				Purpose: "See what a private join would find",
				Command: "trigram --words ours/ | minhash --join 0.3 | jaccard --join - theirs.mp",
			},
			{
				Purpose: "Show the three nearest stored records",
				Command: "trigram doc.txt | jaccard --top 3 - stored.mp",
			},
		},
		Statuses: []tool.Status{tool.NoMatch},
		Run:      run,
	}.Main()
}
