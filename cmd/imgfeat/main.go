// Imgfeat turns images into sets of features, or into perceptual hashes.
package main

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/extract"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/image/picture"
	"github.com/espresso-psi/espresso/pkg/imgfeat"
	"github.com/espresso-psi/espresso/pkg/record"
)

func main() {
	tool.Tool{
		Name:     "imgfeat",
		Summary:  "turn images into sets of features, or perceptual hashes",
		Synopsis: []string{"[--features hsv|local|pdq] [--trim] [OPTION...] [PATH...]"},
		About: "Writes one record for each JPEG, PNG, GIF, WebP, TIFF, BMP or PNM image.\n\n" +
			"`hsv` finds pictures whose colours are alike. `local` finds copies, even cropped, mirrored or stretched " +
			"ones; add `--trim` for screenshots and collages, and compare whole sets with `--threshold 0.01`. " +
			"`pdq` is Meta's 256-bit hash, which finds copies of the whole picture; with it, an input may also " +
			"be a list of such hashes.",
		Flags: append([]cli.Flag{
			tool.OneOf(&cli.StringFlag{
				Name: "features", Value: string(imgfeat.HSV),
				Usage: "what to extract: `KIND` is hsv, local or pdq",
			}, string(imgfeat.HSV), string(imgfeat.Local), string(imgfeat.PDQ)),
			&cli.BoolFlag{
				Name: "trim", Usage: "find the picture within a screenshot, bars, a caption, a backdrop or a collage",
			},
			extract.MaxPixelsFlag(picture.DefaultMaxPixels),
			extract.MergeFlag(),
			extract.ExceptFlag(),
		}, extract.Flags()...),
		Sections: sections,
		Examples: examples,
		Run:      run,
	}.Main()
}

func run(c *cli.Context) error {
	options := imgfeat.Options{
		Features:  imgfeat.Features(c.String("features")),
		MaxPixels: c.Int64("max-pixels"),
		Trim:      c.Bool("trim"),
		Video:     c.Bool("merge"),
	}
	if c.Bool("merge") && options.Features == imgfeat.PDQ {
		return tool.Usagef("--merge: only sets can be merged, and --features pdq gives vectors")
	}
	return extract.Run(c, func(in extract.Input) ([]record.Record, error) {
		o := options
		o.Warn = in.Warn
		return imgfeat.Read(in.File, o)
	})
}
