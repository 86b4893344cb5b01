// Itemset turns lists and tables into sets.
package main

import (
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
	"github.com/espresso-psi/espresso/internal/read/items"
	"github.com/espresso-psi/espresso/internal/read/table"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	tool.Tool{
		Name:     "itemset",
		Summary:  "turn lists and tables into sets",
		Synopsis: []string{"[--column C]... [--exact | --digits] [OPTION...] [PATH...]"},
		About: `Writes one set for each file: an item for each line of a list, or with ` + "`--column`" + ` for each row of a table in CSV, TSV,
XLSX or JSON Lines. Items are trimmed, normalised by NFKC and case-folded. Any file may be inside gzip or zstd.`,
		Flags: slices.Concat([]cli.Flag{
			repeated{&cli.StringSliceFlag{Name: "column",
				Usage: "take the column `C`: a name in any letter case, or a number from 1; repeat it for a compound key"}},
			&cli.BoolFlag{Name: "exact", Usage: "keep each value as it is, with its case and its spaces"},
			&cli.BoolFlag{Name: "digits", Usage: "keep only the digits of each value, as for telephone numbers"},
			&cli.BoolFlag{Name: "lines", Usage: "take each whole line as an item, though the file looks like a table"},
			&cli.StringFlag{Name: "sheet", DefaultText: "the only one that fits", Usage: "read the sheet `SHEET` of a workbook, by name or number"},
			&cli.StringFlag{Name: "separator", DefaultText: "detected", Usage: "split rows at `CHAR`, or at the word tab or space"},
			&cli.BoolFlag{Name: "header", Usage: "with columns chosen by number, leave out the table's first row"},
			&cli.BoolFlag{Name: "no-header", Usage: "with columns chosen by number, take every row"},
			extract.EncodingFlag(),
			extract.MergeFlag(),
			extract.ExceptFlag(),
			extract.LineFlag(),
		}, extract.Flags()),
		Sections: []tool.Section{{Title: "Tables", Text: `
The format, the encoding, the separator and the header are told from the content. Titles above the header, blank rows and
blank cells are passed over. An unsure guess is said on stderr, with the option that settles it. A table given with no
` + "`--column`" + ` is refused, and its columns are listed.

The same values give the same set from any format, whatever their column is called. The parts of a compound key count in
the order given. In a workbook, a date is read as 2024-01-31 and a number in full, with the zeros that its format puts
before it. In JSON Lines, ` + "`--column user.email`" + ` reaches a nested key.`}, extract.Section},
		Examples: []tool.Example{
			{Purpose: "Count privately the customers that we share with Bob", Command: "itemset --column email customers.xlsx | psica-alice host:7000"},
			{Purpose: "Match people by two columns", Command: "itemset --column surname --column born a.csv b.csv | jaccard"},
			{Purpose: "Compare features that another program extracts", Command: "strings app.bin | itemset --lines --exact --name app -o app.mp"},
		},
		Run: run,
	}.Main()
}

func run(c *cli.Context) error {
	options, err := tableOptions(c)
	if err != nil {
		return err
	}
	mode := items.Fold
	if c.Bool("exact") {
		mode = items.Exact
	} else if c.Bool("digits") {
		mode = items.Digits
	}
	if options.Encoding.IsBytes() && mode != items.Exact {
		return tool.Usagef("--encoding bytes: needs --exact")
	}
	return extract.Run(c, func(in extract.Input) ([]record.Record, error) {
		file, err := container.Open(in.File, extract.Limits(c))
		if err != nil {
			return nil, err
		}
		defer file.Close()
		o, set := options, items.Builder{Mode: mode, Warn: in.Warn}
		o.Warn = in.Warn
		if err := table.Read(file, o, set.Add); err != nil {
			return nil, err
		}
		r, err := set.Record()
		return []record.Record{r}, err
	})
}

func tableOptions(c *cli.Context) (o table.Options, err error) {
	for _, pair := range [][]string{{"exact", "digits"}, {"lines", "column"}, {"header", "no-header"}} {
		if err := tool.Exclusive(c, pair...); err != nil {
			return o, err
		}
	}
	if err := tool.Needs(c, "column", "separator", "header", "no-header"); err != nil {
		return o, err
	}
	o = table.Options{Columns: *c.Generic("column").(*values), Commas: true, Lines: c.Bool("lines"), Sheet: c.String("sheet")}
	if c.Bool("header") {
		o.Header = table.HasHeader
	} else if c.Bool("no-header") {
		o.Header = table.NoHeader
	}
	for _, column := range o.Columns {
		if strings.TrimSpace(strings.ReplaceAll(column, ",", "")) == "" {
			return o, tool.Usagef("--column: needs a name, or a number from 1")
		}
		if o.Header == table.NoHeader && strings.Trim(column, "0123456789, ") != "" {
			return o, tool.Usagef("--column %q: with --no-header, a column has only its number", column)
		}
	}
	if c.IsSet("separator") {
		separator := strings.NewReplacer("tab", "\t", `\t`, "\t", "space", " ").Replace(c.String("separator"))
		if len(separator) != 1 || separator[0] >= 0x80 || strings.ContainsAny(separator, "\"\r\n") {
			return o, tool.Usagef("--separator %q: must be one ASCII character, or the word tab or space", c.String("separator"))
		}
		o.Separator = separator[0]
	}
	o.Encoding, err = extract.Encoding(c)
	return o, err
}
