package extract

import (
	"bytes"
	"io"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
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

// PartConverter returns a function that runs the command of --convert on an image
// that lies within a file, and returns what it prints. It is nil without that flag.
func PartConverter(c *cli.Context) func(part []byte) ([]byte, error) {
	if c.String("convert") == "" {
		return nil
	}
	return func(part []byte) (converted []byte, err error) {
		r := newReader(c, func(in Input) (_ []record.Record, err error) {
			converted, err = io.ReadAll(in.File)
			return nil, err
		})
		r.merging = true // so that no records are expected
		var o outcome
		defer o.release()
		name := "part" + extensionOf(part)
		path, err := r.keep(bytes.NewReader(part), name, &o)
		if err == nil {
			err = r.convert(source{name: name}, path, &o)
		}
		return converted, err
	}
}

// extensionOf serves converters such as opj_decompress, which go by a file's name.
func extensionOf(image []byte) string {
	switch {
	case bytes.HasPrefix(image, []byte("\x00\x00\x00\x0cjP  ")):
		return ".jp2"
	case bytes.HasPrefix(image, []byte("\xff\x4f\xff\x51")):
		return ".j2k"
	}
	return ""
}
