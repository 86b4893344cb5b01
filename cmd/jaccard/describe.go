package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/history"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/rowprint"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
)

// describe prints a row for each record in the files that c names.
func describe(c *cli.Context) error {
	for _, flag := range []string{
		"fields", "threshold", "top", "by", "matches", "plot", "sample", "seed", "rotations", "yes-no", "join", "one-to-one",
	} {
		if err := tool.Exclusive(c, "describe", flag); err != nil {
			return err
		}
	}
	if err := tool.Apart(c, "history", "output"); err != nil {
		return err
	}
	out, err := rowprint.Open(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	out.Start([]string{"name", "kind", "recipe", "size", "form", "number"})
	if c.IsSet("history") {
		return describeRemembered(c, out)
	}
	var status error
	count := 0
	for _, path := range recordio.OrStdin(c.Args().Slice()) {
		for r, err := range recordio.Stream(path) {
			if err != nil {
				tool.Report(err)
				status = tool.BadInput
				break
			}
			// Bob numbers on through all his files, so a bad one leaves the rest unknown.
			count++
			number := ""
			if status == nil {
				number = "#" + strconv.Itoa(count)
			}
			if err := out.Print(description(r, number)); err != nil {
				return err
			}
		}
	}
	if count == 0 {
		return status
	}
	return cmp.Or(out.Close(), status)
}

// describeRemembered reads the records as Bob does, all together, and leaves the history as it is.
func describeRemembered(c *cli.Context, out *rowprint.Printer) error {
	records, err := recordio.Load(c.Args().Slice()...)
	if err != nil {
		return err
	}
	served := slices.Clone(records)
	if err := recordio.Unify(c.Context, served); err != nil {
		return err
	}
	numbers, err := history.Numbers(c.String("history"), served)
	if err != nil {
		return err
	}
	unknown := 0
	for i, r := range records {
		number := "#" + strconv.Itoa(numbers[i])
		if numbers[i] == 0 {
			number, unknown = "", unknown+1
		}
		if err := out.Print(description(r, number)); err != nil {
			return err
		}
	}
	if unknown > 0 {
		tool.Warn(fmt.Sprintf("%d of the records have no number, since Bob has not yet loaded them as they are now", unknown))
	}
	return out.Close()
}

func description(r record.Record, number string) []rowprint.Cell {
	var size rowprint.Cell
	if r.Size() > 0 {
		size = rowprint.Integer(r.Size())
	}
	text := rowprint.Text
	return []rowprint.Cell{
		text(r.Name), text(string(r.Kind())), text(r.Recipe), size, text(r.Form().String()), text(number),
	}
}
