// Irisextract turns eye images and iris templates into vectors.
package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/iris/input"
	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/pkg/iris"
)

func main() {
	tool.Tool{
		Name:     "irisextract",
		Summary:  "turn eye images and iris templates into vectors",
		Synopsis: []string{"[--overlay DIR] [--min-usable SHARE] [OPTION...] [PATH...]", "--layout RINGSxANGLESxBITS [--invert-mask] [OPTION...] [PATH...]"},
		About: "Finds the iris in each near-infrared image of an eye, masks its lids, lashes and reflections, and writes a code of " +
			"2,048 bits. `jaccard` and `psica-alice` then give the distance between two codes, and say whether they match.\n\n" +
			"An input may also be an open-iris template in JSON, or with `--layout` a code and mask written in 0 and 1.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "overlay", Usage: "draw what was found in each image, refused ones too, as a PNG file in `DIR`"},
			&cli.Float64Flag{Name: "min-usable", Value: iris.DefaultMinUsable, Usage: "refuse an iris if less than this `SHARE` of it, from 0 to 1, is usable"},
			&cli.StringFlag{Name: "layout", Usage: "read text files as a code and then a mask, each of `RINGSxANGLESxBITS` digits"},
			&cli.BoolFlag{Name: "invert-mask", Usage: "with --layout, take 1 in the mask for a hidden bit, not a valid one"},
			extract.MaxPixelsFlag(picture.DefaultMaxPixels),
		}, extract.Flags()...),
		Sections: sections,
		Examples: examples,
		Run:      run,
	}.Main()
}

func run(c *cli.Context) (err error) {
	if err := tool.Needs(c, "layout", "invert-mask"); err != nil {
		return err
	}
	options := input.Options{
		Bits:      iris.BitsOptions{InvertMask: c.Bool("invert-mask"), MinUsable: c.Float64("min-usable")},
		MaxPixels: c.Int64("max-pixels"),
	}
	if share := options.Bits.MinUsable; !(share >= 0 && share <= 1) {
		return tool.Usagef("--min-usable: %v is not a share from 0 to 1, such as 0.4", share)
	}
	if c.IsSet("layout") {
		if options.Bits.Layout, err = iris.ParseLayout(c.String("layout")); err != nil {
			return tool.Usagef("--layout: %v", err)
		}
	}
	if dir := c.String("overlay"); c.IsSet("overlay") {
		if dir == "" {
			return tool.Usagef("--overlay: the name of the folder is empty")
		}
		if options.Overlays, err = overlay.NewFolder(dir); err != nil {
			return fmt.Errorf("--overlay: %w", fault.FileError(dir, err))
		}
	}
	return extract.Run(c, options.Read)
}
