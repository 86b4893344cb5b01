package results

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Describe prints a row for each record in the files that c names, in the
// format of results.
func Describe(c *cli.Context) error {
	for _, flag := range []string{"fields", "threshold", "top", "plot", "sample", "seed", "rotations"} {
		if err := tool.Exclusive(c, "describe", flag); err != nil {
			return err
		}
	}
	w, err := NewWriter(c)
	if err != nil {
		return err
	}
	defer w.Discard()
	columns := []field{{name: "name"}, {name: "kind"}, {name: "recipe"}, {name: "size"}, {name: "form"}}
	var status error
	for _, path := range recordio.OrStdin(c.Args().Slice()) {
		for r, err := range recordio.Stream(path) {
			if err != nil {
				tool.Report(err)
				status = tool.BadInput
				break
			}
			if w.format == nil {
				w.format = newFormat(w.formatName, &w.buffer, columns, w.header)
			}
			w.format.row(describe(r))
		}
	}
	if w.format == nil {
		return status
	}
	if err := w.Close(); err != nil {
		return err
	}
	return status
}

func describe(r record.Record) []value {
	size := integerValue(similarity.Maybe[int]{Value: r.Size(), Known: r.Size() > 0})
	return []value{textValue(r.Name), textValue(string(r.Kind())), textValue(r.Recipe), size, textValue(r.Form().String())}
}
