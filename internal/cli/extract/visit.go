package extract

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Visit is for a tool that makes no records of its inputs. It passes each to read, which is
// called concurrently, and the errors in order to fail. named is true of a path that the
// user gave, and false of one that was found in a folder or an archive.
func Visit(c *cli.Context, read func(Input) error, fail func(name string, named bool, err error)) error {
	sources, err := find(c)
	if err != nil {
		return err
	}
	if err := checkName(c, len(sources)); err != nil {
		return err
	}
	r := newReader(c, func(in Input) ([]record.Record, error) { return nil, read(in) })
	r.merging = true
	return r.each(sources, func(o outcome) error {
		if o.err != nil {
			fail(o.name, o.named, o.err)
		}
		return checkName(c, len(o.members))
	})
}

// Excepted returns the items of --except, which must have the recipe.
func Excepted(c *cli.Context, extract Func, recipe string) (*record.Set, error) {
	e, err := readExcepted(c, newReader(c, extract))
	switch {
	case err != nil:
		return nil, err
	case e.recipe == "":
		return new(record.SetBuilder).Set(), nil
	case e.recipe != recipe:
		return nil, fault.WithHint(fmt.Errorf("--except has the recipe %q, and the inputs have %q", e.recipe, recipe),
			"give --except the files themselves, or records made with the same options")
	}
	return e.items, nil
}
