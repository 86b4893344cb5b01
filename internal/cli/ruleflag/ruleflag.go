// Package ruleflag reads the flags that amend the rule of a comparison.
package ruleflag

import (
	"crypto/rand"
	"encoding/binary"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// Flags returns the flags that Rule reads.
func Flags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{
			Name: "sample", Action: tool.AtLeast("sample", 1),
			Usage: "estimate the distance of vectors from `K` of their positions",
		},
		&cli.Uint64Flag{
			Name: "seed", DefaultText: "a fresh one",
			Usage: "choose the sampled positions by the number `S`",
		},
		&cli.IntFlag{
			Name: "rotations", DefaultText: "as the extractor set", Action: tool.AtLeast("rotations", 0),
			Usage: "turn vectors up to `N` steps each way, and keep the least distance",
		},
	}
}

// Rule returns the rule for records like first, as the flags amend it.
func Rule(c *cli.Context, first record.Record) (similarity.Rule, error) {
	rule := similarity.NewRule(first)
	if err := tool.Needs(c, "sample", "seed"); err != nil {
		return rule, err
	}
	rule.Sample, rule.Seed = c.Int("sample"), c.Uint64("seed")
	if rule.Sample > 0 && !c.IsSet("seed") {
		var seed [8]byte
		rand.Read(seed[:])
		rule.Seed = binary.BigEndian.Uint64(seed[:])
	}
	if c.IsSet("rotations") {
		rule.Rotations = c.Int("rotations")
	}
	if err := rule.Validate(); err != nil {
		return rule, tool.Usagef("%s: %w", first.Name, err)
	}
	return rule, nil
}
