package extract

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/read/charset"
)

// EncodingFlag returns the --encoding flag, which Encoding reads.
func EncodingFlag() cli.Flag {
	return &cli.StringFlag{Name: "encoding", DefaultText: "detected",
		Usage: "read text as `ENCODING`, such as utf-8, utf-16le, windows-1252 or shift_jis"}
}

// Encoding returns the encoding that a command line names, if any.
func Encoding(c *cli.Context) (charset.Encoding, error) {
	if !c.IsSet("encoding") {
		return charset.Encoding{}, nil
	}
	e, err := charset.Lookup(c.String("encoding"))
	if err != nil {
		return e, tool.Usagef("--encoding %q: %w", c.String("encoding"), err)
	}
	return e, nil
}
