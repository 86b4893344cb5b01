// Irisextract turns eye images and iris templates into vectors.
package main

import (
	"fmt"
	"math"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/internal/iris/overlay"
	"github.com/espresso-psi/espresso/pkg/iris"
)

func main() {
	tool.Tool{
		Name:    "irisextract",
		Summary: "turn eye images and iris templates into vectors",
		Synopsis: []string{
			"[--overlay DIR] [--min-usable SHARE] [OPTION...] [PATH...]",
			"--layout RINGSxANGLESxBITS [--invert-mask] [OPTION...] [PATH...]",
		},
		About: "Finds the iris in each image of an eye, masks its lids, lashes and reflections, and writes a code of " +
			"2,048 bits. `jaccard` and `psica-alice` then give the distance between two codes, " +
			"and say whether they match.\n\n" +
			"An input may also be an ISO/IEC 19794-6 record of images, an open-iris template in JSON, " +
			"or with `--layout` a code and mask written in 0 and 1.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{
				Name: "overlay", Usage: "draw what was found in each image, refused ones too, as a PNG file in `DIR`",
			},
			&cli.Float64Flag{
				Name: "min-usable", Value: iris.DefaultMinUsable,
				Usage: "refuse an iris if less than this `SHARE` of it, from 0 to 1, is usable",
			},
			&cli.StringFlag{
				Name: "layout", Usage: "read text files as a code and then a mask, each of `RINGSxANGLESxBITS` digits",
			},
			&cli.BoolFlag{
				Name: "invert-mask", Usage: "with --layout, take 1 in the mask for a hidden bit, not a valid one",
			},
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
	share := c.Float64("min-usable")
	if !(share >= 0 && share <= 1) {
		return tool.Usagef("--min-usable: %v is not a share from 0 to 1, such as 0.4", share)
	}
	r := reader{options: iris.Options{
		MinUsable: max(share, math.SmallestNonzeroFloat64), // 0 would stand for the default
		MaxPixels: c.Int64("max-pixels"), InvertMask: c.Bool("invert-mask"), Convert: extract.PartConverter(c),
	}}
	if c.IsSet("layout") {
		if r.options.Layout, err = iris.ParseLayout(c.String("layout")); err != nil {
			return tool.Usagef("--layout: %v", err)
		}
	}
	dir := c.String("overlay")
	if c.IsSet("overlay") {
		if dir == "" {
			return tool.Usagef("--overlay: the name of the folder is empty")
		}
		if r.overlays, err = overlay.NewFolder(dir); err != nil {
			return fmt.Errorf("--overlay: %w", fault.FileError(dir, err))
		}
	}
	if err := extract.Run(c, r.read); err != nil || !r.refusedPart.Load() {
		return err
	}
	return tool.BadInput
}
