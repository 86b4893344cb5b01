package main

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/budget"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

// inspect describes the request on stdin.
func inspect(c *cli.Context, from source) error {
	out, err := tool.OpenOutput(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	bob, err := loadForStdin(c, from, false)
	if err != nil {
		return err
	}
	in, err := bob.Inspect(os.Stdin)
	if err == nil && in.Refusal == nil {
		var account budget.Account
		account, err = newBudget(c).Account(c.String("asker"))
		account.Loads, account.Since = bob.Loads(), in.Since
		in.Refusal = account.Refusal(in.Summary)
	}
	if err != nil {
		return err
	}
	var text strings.Builder
	for _, line := range describe(c, in) {
		fmt.Fprintf(&text, "%-12s%s\n", line[0]+":", safetext.Line(line[1]))
	}
	if _, err := out.Write([]byte(text.String())); err != nil {
		return err
	}
	return out.Commit()
}

// describe returns a label and a text for each line.
func describe(c *cli.Context, in protocol.Inspection) (lines [][2]string) {
	add := func(label, text string) { lines = append(lines, [2]string{label, text}) }
	if in.Protocol != "" {
		add("protocol", in.Protocol)
		add("form", in.Form.String())
		add("recipe", in.Form.Recipe)
		add("records", fmt.Sprint(in.Records))
	}
	if in.Since > 0 {
		add("since", fmt.Sprintf("only your records after #%d", in.Since))
	}
	if len(in.Sizes) > 0 {
		add("sizes", describeSizes(in))
	}
	how, linked := describeJoin(c, in, add)
	if in.Refusal != nil {
		add("answer", "none; he would refuse: "+in.Refusal.Message)
		return lines
	}
	add("answer", fmt.Sprintf("about %s, on %s %d", bytesize.About(in.Bytes), how, in.Served))
	add("she learns", in.Tells)
	if c.Bool("reveal-names") {
		add("and", "the names of your records"+linked)
	}
	if c.Bool("reveal-size") && len(in.Sizes) == 0 {
		add("and", "the size of each of your sets"+linked)
	}
	if in.Caution != "" {
		add("caution", in.Caution)
	}
	return lines
}

func describeSizes(in protocol.Inspection) string {
	sizes := slices.Sorted(slices.Values(in.Sizes))
	least, most := sizes[0], sizes[len(sizes)-1]
	var text string
	switch {
	case len(sizes) == 1:
		text = countItems(most)
	case least == most:
		text = fmt.Sprintf("%s each, %d in all", countItems(most), in.Items)
	default:
		text = fmt.Sprintf("from %d to %d items, with a median of %d; %d in all", least, most, sizes[len(sizes)/2], in.Items)
	}
	if in.Sealed {
		text += fmt.Sprintf(" (a changed program could fit %d into the largest)", sealed.Cells(most))
	}
	return text
}

func countItems(n int) string {
	if n == 1 {
		return "1 item"
	}
	return fmt.Sprintf("%d items", n)
}
