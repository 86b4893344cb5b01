package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A comparer is a rule or a decision.
type comparer interface {
	Compare(ctx context.Context, a, b []record.Record, emit func(similarity.Row) error) error
	CompareWithin(ctx context.Context, records []record.Record, emit func(similarity.Row) error) error
}

func run(c *cli.Context) error {
	if c.Bool("describe") {
		return describe(c)
	}
	out, err := results.NewWriter(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	inputs, err := load(c)
	if err != nil {
		return err
	}
	a, b := inputs[0], inputs[len(inputs)-1]
	how, err := newComparer(c, out, a, b)
	if err != nil {
		return err
	}
	progress := tool.NewProgress("comparing")
	defer progress.Close()
	within := len(inputs) == 1
	emit := func(r similarity.Row) error {
		progress.Set(int64(r.IndexA*len(b)+r.IndexB), int64(len(a)*len(b)))
		if within && r.IndexA == r.IndexB {
			return nil
		}
		return out.Write(r)
	}
	switch {
	case !within:
		out.AddPairs(len(a) * len(b))
		err = how.Compare(c.Context, a, b, emit)
	case out.Within():
		out.AddPairs(len(a) * (len(a) - 1))
		err = how.Compare(c.Context, a, a, emit)
	default:
		out.AddPairs(len(a) * (len(a) - 1) / 2)
		err = how.CompareWithin(c.Context, a, emit)
	}
	if err != nil {
		return err
	}
	progress.Close()
	return out.Close()
}

// newComparer reads the rule from the flags, and tells out of it.
func newComparer(c *cli.Context, out *results.Writer, a, b []record.Record) (comparer, error) {
	if !c.IsSet("yes-no") {
		rule, err := ruleflag.Rule(c, a[0])
		if err != nil {
			return nil, err
		}
		return rule, out.Expect(rule)
	}
	// The decision is Bob's, and so is the range of rotations.
	rule, err := ruleflag.Rule(c, b[0])
	if err != nil {
		return nil, err
	}
	decision, err := rule.YesNo(c.Float64("yes-no"))
	if err != nil {
		return nil, fmt.Errorf("--yes-no: %w", err)
	}
	if err := decision.CheckLength(); err != nil {
		tool.Warn("Bob would refuse this: " + err.Error())
	}
	return decision, out.Expect(rule)
}

// load returns the one or two collections, all of one form.
func load(c *cli.Context) ([][]record.Record, error) {
	paths := recordio.OrStdin(c.Args().Slice())
	switch {
	case len(paths) > 2:
		return nil, fault.WithHint(errors.New("more than two inputs"), "join the files of records first: cat *.mp | jaccard")
	case slices.Equal(paths, []string{"-", "-"}):
		return nil, tool.Usagef("stdin is named more than once")
	}
	inputs := make([][]record.Record, len(paths))
	for i, path := range paths {
		var err error
		if inputs[i], err = recordio.Load(path); err != nil {
			return nil, err
		}
	}
	if len(inputs) == 1 && len(inputs[0]) == 1 {
		return nil, fault.WithHint(errors.New(recordio.Name(paths[0])+": only one record, so nothing to compare it with"),
			"give two: trigram A B | jaccard, or trigram A | jaccard - B.mp")
	}
	return inputs, recordio.Unify(c.Context, inputs...)
}
