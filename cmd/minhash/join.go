package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/minhash"
)

func checkJoin(c *cli.Context) error {
	if !c.IsSet("join") {
		return nil
	}
	for _, flag := range []string{"k", "scheme", "bits"} {
		if err := tool.Exclusive(c, "join", flag); err != nil {
			return fault.WithHint(err, "--join T chooses the sketch by itself, so give only that")
		}
	}
	t := c.Float64("join")
	if !(t >= 0.05 && t <= 1) {
		return tool.Usagef("--join %v: must be a Jaccard index from 0.05 to 1", t)
	}
	return nil
}

func band(c *cli.Context, in step) step {
	if in.err != nil {
		return in
	}
	r, err := minhash.Bands(c.Context, in.record, c.Float64("join"), c.Uint64("seed"))
	if err != nil {
		hint := "give minhash --join the extractor's own sets"
		if form := in.record.Form(); !recipe.Joinable(form) || recipe.IsLocal(form.Recipe) {
			hint = recipe.HowToJoin(form)
		}
		err = fault.WithHint(fmt.Errorf("%s: %w", in.record.Name, err), hint)
	}
	return step{record: r, err: err, size: in.record.Size()}
}

// smallSet is the size under which a few known items make up many of a set's bands.
const smallSet = 20

// A bandWatch warns of bands that are easy to guess, or suit their sets badly.
type bandWatch struct {
	similarity float64 // as it was given
	recipe     string  // the last that was seen
	small      int
	firstSmall string
}

func (g *bandWatch) see(s step) {
	if s.record.Recipe != g.recipe {
		g.recipe = s.record.Recipe
		if warning := recipe.UnfitBands(g.recipe); warning != "" {
			tool.Warn(warning)
		}
		if bands, base := joinkey.BandsOf(g.recipe); bands.Count > joinkey.UsualBands && !recipe.IsLocal(base) {
			tool.Warn(fmt.Sprintf("--join %v takes %d keys for each record, where 0.3 takes 169; %s",
				g.similarity, bands.Count, recipe.SmallOverlaps(base)))
		}
	}
	if s.size > 0 && s.size < smallSet {
		if g.small == 0 {
			g.firstSmall = s.record.Name
		}
		g.small++
	}
}

func (g *bandWatch) close() {
	if g.small > 0 {
		tool.Warn(fmt.Sprintf("the bands of a set of under %d items are easy to guess; such sets: %d, the first being %s",
			smallSet, g.small, g.firstSmall))
	}
}
