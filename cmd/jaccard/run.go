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
	"github.com/espresso-psi/espresso/internal/cli/shortlist"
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
	if err := tool.Needs(c, "describe", "history"); err != nil {
		return err
	}
	if c.Bool("describe") {
		return describe(c)
	}
	for _, flag := range []string{"yes-no", "sample", "seed", "rotations"} {
		if err := tool.Exclusive(c, "join", flag); err != nil {
			return err
		}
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
	job := shortlist.Job{A: inputs[0], B: inputs[len(inputs)-1]}
	if len(inputs) == 1 {
		job.Pairs = shortlist.Once
		if out.Within() {
			job.Pairs = shortlist.BothWays
		}
	}
	if err := recordio.CheckJoin(job.A[0], c.Bool("join")); err != nil {
		return err
	}
	if c.Bool("join") {
		return join(c.Context, job, out)
	}
	job.Field, job.Threshold = out.Threshold()
	out.AddPairs(job.Pairs.Count(len(job.A), len(job.B)))
	how, err := newComparer(c, out, job.A, job.B)
	if err != nil {
		return err
	}
	if err := compare(c.Context, how, job, out); err != nil {
		return err
	}
	return out.Close()
}

func join(ctx context.Context, job shortlist.Job, out *results.Writer) error {
	rule := similarity.NewRule(job.A[0])
	if err := out.ExpectJoin(rule); err != nil {
		return err
	}
	progress := tool.NewProgress("joining")
	defer progress.Close()
	crowded, err := rule.Join(ctx, job.A, job.B, writeRows(job, progress, out))
	if err != nil {
		return err
	}
	recordio.WarnOfCrowdedKeys(crowded, "records")
	return out.Close()
}

// writeRows returns the function that takes the job's rows.
func writeRows(job shortlist.Job, progress *tool.Progress, out *results.Writer) func(similarity.Row) error {
	return func(r similarity.Row) error {
		progress.Set(int64(r.IndexA*len(job.B)+r.IndexB), int64(len(job.A)*len(job.B)))
		if !job.Pairs.Has(r.IndexA, r.IndexB) {
			return nil
		}
		return out.Write(r)
	}
}

func compare(ctx context.Context, how comparer, job shortlist.Job, out *results.Writer) error {
	progress := tool.NewProgress("comparing")
	defer progress.Close()
	emit := writeRows(job, progress, out)
	if rule, scores := how.(similarity.Rule); scores {
		job.Rule = rule
		if list := shortlist.New(job); list != nil {
			return list.Compare(ctx, emit)
		}
	}
	if job.Pairs == shortlist.Once {
		return how.CompareWithin(ctx, job.A, emit)
	}
	return how.Compare(ctx, job.A, job.B, emit)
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
		return nil, fault.WithHint(errors.New("more than two inputs"),
			"join the files of records first: cat *.mp | jaccard")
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
		return nil, fault.WithHint(
			errors.New(recordio.Name(paths[0])+": only one record, so nothing to compare it with"),
			"give two: trigram A B | jaccard, or trigram A | jaccard - B.mp")
	}
	return inputs, recordio.Unify(c.Context, inputs...)
}
