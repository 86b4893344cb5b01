package extract

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
)

// MaxPixelsFlag returns the --max-pixels flag. The caller brings the default, so
// that extractors of text link no image decoder.
func MaxPixelsFlag(byDefault int64) cli.Flag {
	return &cli.Int64Flag{
		Name: "max-pixels", Value: byDefault, Usage: "refuse an image of more than `N` pixels, before decoding it",
		Action: func(_ *cli.Context, n int64) error {
			if n < 1 {
				return tool.Usagef("--max-pixels %d: must be at least 1", n)
			}
			return nil
		},
	}
}
