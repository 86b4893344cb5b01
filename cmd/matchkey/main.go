// Matchkey turns the rows of a table of people into key records, for a join.
package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

func main() {
	tool.Tool{
		Name:    "matchkey",
		Summary: "turn the rows of a table of people into keys that outlast typing errors",
		Synopsis: []string{
			"--suggest --column C,C... [OPTION...] [PATH...]",
			"--keys FILE [--column C,C...] [--id C] [--guard P] [OPTION...] [PATH...]",
			"--keys FILE [--column C,C...] [--id C] --links FILE [OPTION...] [PATH...]",
		},
		About: about,
		Flags: flags(),
		Groups: []tool.Group{
			{Title: "Choosing keys", Flags: suggestFlags()},
			{Title: "Reading tables", Flags: slices.Concat(extract.TableFlags(), []cli.Flag{extract.LineFlag()}), Rare: true},
			{Title: "Input and output", Flags: extract.Flags()},
		},
		Sections: sections,
		Examples: examples,
		Run:      run,
	}.Main()
}

func flags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "suggest", Usage: "choose keys for your own table, and write a key file"},
		&cli.StringFlag{Name: "keys", Action: tool.NotEmpty("keys"), Usage: "write a record for each row, by the keys in `FILE`"},
		tool.Repeated(&cli.GenericFlag{Name: "column",
			Usage: "take the columns `C`, by name or by number from 1. Commas part them. With --keys they are needed " +
				"only where your names differ from the key file's, and go in its order. a+b+c is several as one, " +
				"first(c) and last(c) are words of one, and - is one that you lack"}),
		&cli.StringFlag{Name: "id", Action: tool.NotEmpty("id"),
			Usage: "name each record by the column `C`, and not FILE:ROW"},
		&cli.Float64Flag{Name: "guard", DefaultText: "none", Action: isShare("guard", "0.001 for one guess in a thousand"),
			Usage: "for the side that serves: leave out each key that one blind guess hits with a chance above `P`"},
		tool.Repeated(&cli.GenericFlag{Name: "except", Usage: "leave out the rows whose --id is listed in `FILE`, one to a line"}),
		&cli.StringFlag{Name: "links", Action: tool.NotEmpty("links"),
			Usage: "read a join's JSON rows from `FILE`, and write your table as CSV with a link, a verdict and a reason for each row"},
		tool.OneOf(&cli.StringFlag{Name: "dates", DefaultText: "detected",
			Usage: "read 01/02/03 in the `ORDER` dmy, mdy or ymd"}, "dmy", "mdy", "ymd"),
		tool.Repeated(&cli.GenericFlag{Name: "null",
			Usage: "count the value `TEXT` as blank. The usual placeholders, such as unknown and 1900-01-01, always do"}),
	}
}

func suggestFlags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{Name: "false-links", DefaultText: "0.01, besides twins and namesakes",
			Usage: "let at most the share `P` of strangers get a link. With less, more true links are missed, and keys are " +
				"harder to guess",
			Action: isShare("false-links", "0.01 for one stranger in a hundred")},
		&cli.StringFlag{Name: "kinds", DefaultText: "detected",
			Usage: "say what the columns hold, as a `LIST` in their order. Each is given, surname, name, date, sex, phone, " +
				"address, email, id or text"},
	}
}

func isShare(flag, example string) func(*cli.Context, float64) error {
	return func(_ *cli.Context, p float64) error {
		if !(0 < p && p < 1) {
			return tool.Usagef("--%s %v: must be between 0 and 1, as in %s", flag, p, example)
		}
		return nil
	}
}
