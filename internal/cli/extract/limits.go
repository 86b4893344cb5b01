package extract

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/container"
)

// LineFlag returns the --max-line flag, for an extractor that reads text.
func LineFlag() cli.Flag {
	return sizeFlag("max-line", bytesize.Size(container.DefaultPiece).String(),
		"refuse a row of a list, or a piece of markup, longer than `SIZE`")
}

func limitFlags() []cli.Flag {
	unpacked := fmt.Sprintf("%v, or %d times its packed size if that is more",
		bytesize.Size(container.FreeUnpacked), container.DefaultRatio)
	return []cli.Flag{
		sizeFlag("max-size", bytesize.Size(container.DefaultSize).String(), "refuse a file larger than `SIZE`"),
		sizeFlag("max-unpacked", unpacked, "refuse a file that unpacks, or is converted, to more than `SIZE`"),
		&cli.IntFlag{
			Name: "max-depth", Value: container.DefaultDepth, Action: tool.Between("max-depth", 1, 1000),
			Usage: "refuse more than `N` layers of compression and zip archives",
		},
	}
}

// Limits returns the limits that a command line sets.
func Limits(c *cli.Context) container.Limits {
	return container.Limits{
		Size:     sizeOf(c, "max-size"),
		Unpacked: sizeOf(c, "max-unpacked"),
		Piece:    sizeOf(c, "max-line"),
		Depth:    c.Int("max-depth"),
	}
}

func sizeFlag(name, byDefault, usage string) cli.Flag {
	return &cli.GenericFlag{
		Name: name, Value: new(bytesize.Size), DefaultText: byDefault, Usage: usage,
		Action: func(c *cli.Context, _ any) error {
			if sizeOf(c, name) == 0 {
				return tool.Usagef("--%s: must be more than 0", name)
			}
			return nil
		},
	}
}

// sizeOf returns 0 for a flag that was not given, or that the tool does not have.
func sizeOf(c *cli.Context, flag string) int64 {
	if size, ok := c.Generic(flag).(*bytesize.Size); ok {
		return int64(*size)
	}
	return 0
}
