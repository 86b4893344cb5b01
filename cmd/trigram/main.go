// Trigram turns documents into sets of n-grams.
package main

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/extract"
	"github.com/espresso-psi/espresso/internal/tool"
	"github.com/espresso-psi/espresso/pkg/ngram"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	tool.Tool{
		Name:     "trigram",
		Summary:  "turn documents into sets of n-grams",
		Synopsis: []string{"[-n N] [--words] [OPTION...] [PATH...]"},
		About:    "Writes one set for each file: every run of N characters, or of N words, in its text.",
		Flags: append([]cli.Flag{
			&cli.IntFlag{Name: "n", Value: 3, Action: tool.Between("n", 1, 64), Usage: "take runs of `N` characters or words"},
			&cli.BoolFlag{Name: "words", Usage: "take runs of words"},
			extract.MergeFlag(),
		}, extract.Flags()...),
		Sections: []tool.Section{extract.Section},
		Examples: []tool.Example{{Purpose: "Compare two documents", Command: "trigram a.txt b.txt | jaccard"}},
		Run: func(c *cli.Context) error {
			return extract.Run(c, func(in extract.Input) ([]record.Record, error) {
				r, err := ngram.Extract(in.File, c.Int("n"), c.Bool("words"))
				return []record.Record{r}, err
			})
		},
	}.Main()
}
