package main

import (
	"cmp"
	"fmt"
	"math"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/server"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/sealed"
)

func run(c *cli.Context) error {
	if err := checkFlags(c); err != nil {
		return err
	}
	if c.Bool("balance") {
		return balance(c)
	}
	config, err := configure(c)
	if err != nil {
		return err
	}
	from := source{
		paths: recordio.OrStdin(c.Args().Slice()), config: config,
		digest: c.IsSet("log") || c.IsSet("shard") || c.Bool("prepare"),
	}
	if info, err := os.Stat(from.paths[0]); err == nil && info.Size() > 1<<20 {
		hugepages.Reserve()
	}
	spareMemoryInJoins(c)
	switch {
	case c.IsSet("listen"):
		return listen(c, from)
	case c.Bool("prepare"):
		return prepare(c, from)
	case c.Bool("inspect"):
		return inspect(c, from)
	}
	return filter(c, from)
}

func checkFlags(c *cli.Context) error {
	err := cmp.Or(
		tool.Exclusive(c, "listen", "prepare", "inspect", "balance"),
		tool.Exclusive(c, "prepare", "join"),
		tool.Needs(c, "join", "fast"),
		tool.Needs(c, "ledger", "balance"),
		tool.Needs(c, "balance", "format", "no-header"),
		tool.Exclusive(c, "listen", "output"),
		tool.Exclusive(c, "allow", "public"),
		tool.Exclusive(c, "prepare", "yes-no"),
		tool.Exclusive(c, "prepare", "noise"),
		tool.Exclusive(c, "sealed", "reveal-items", "prepare"),
		tool.Exclusive(c, "noise", "reveal-size"),
		tool.Exclusive(c, "prepare", "ledger"),
		tool.Exclusive(c, "prepare", "history"),
		tool.Apart(c, "ledger", "history", "log"),
		tool.Apart(c, "ledger", "history", "output"),
		tool.Needs(c, "listen", "once", "key", "public", "max-concurrent", "prepare-memory"),
		tool.Needs(c, "prepare", "sample", "seed", "rotations"),
		tool.Needs(c, "output", "prepare"),
		tool.Needs(c, "allow", "key"),
		tool.Needs(c, "max-queries", "ledger"),
	)
	if !c.Bool("balance") { // which takes the askers' names from it
		err = cmp.Or(err, tool.Needs(c, "listen", "allow"), tool.Needs(c, "key", "allow"))
	}
	if c.IsSet("output") { // or else stdout may well be his log
		err = cmp.Or(err, tool.Apart(c, "log", "shard-key", "output"))
	}
	eps := c.Float64("noise")
	switch {
	case err != nil:
		return err
	case c.IsSet("max-queries") && !c.IsSet("listen") && !c.IsSet("ledger"):
		return tool.Usagef("--max-queries: needs --listen or --ledger, or the count would end with this one query")
	case c.IsSet("noise") && !(eps >= sealed.MinEpsilon && eps <= sealed.MaxEpsilon):
		return tool.Usagef("--noise %v: must be from %v, the most noise, to %v", eps, sealed.MinEpsilon, sealed.MaxEpsilon)
	}
	return nil
}

func configure(c *cli.Context) (config protocol.Config, err error) {
	config = protocol.Config{
		RevealNames: c.Bool("reveal-names"), RevealSize: c.Bool("reveal-size"), Pad: c.Int("pad"),
		MinItems: c.Int("min-items"), MaxItems: int64(c.Int("max-items")), MaxWork: int64(c.Int("max-work")),
		MaxRecords: c.Int("max-records"), Noise: c.Float64("noise"), History: c.String("history"),
	}
	if !c.IsSet("max-items") {
		config.MaxItems = math.MinInt64
	}
	if c.IsSet("max-rotations") {
		config.MaxRotations = new(c.Int("max-rotations"))
	}
	if c.IsSet("yes-no") {
		config.YesNo = new(c.Float64("yes-no"))
	}
	for flag, answers := range map[string]protocol.Protocols{
		"sealed": protocol.Sealed, "join": protocol.Join, "fast": protocol.FastJoin, "reveal-items": protocol.Items,
	} {
		if c.Bool(flag) {
			config.Answers |= answers
		}
	}
	if config.Answers == protocol.Items {
		config.Answers |= protocol.Unsealed | protocol.Sealed
	}
	if config.Shard, err = parseShard(c); err != nil {
		return config, err
	}
	err = config.Validate()
	if err != nil && fault.Hint(err) == "" {
		err = tool.Usagef("%w", err)
	}
	return config, err
}

// announce tells a person what he serves, and to whom.
func announce(c *cli.Context, bob *protocol.Bob) {
	tool.Note(fmt.Sprintf("serving %s; budget: %s", bob, cmp.Or(limitsOf(c).String(), "none")))
}

// openBooks returns what he is to keep of queries, and warns of a budget that will not last.
func openBooks(c *cli.Context) (server.Books, error) {
	books := server.Books{Budget: newBudget(c), Log: server.Log(c.String("log")), Note: tool.Note}
	switch {
	case c.IsSet("ledger"):
	case c.IsSet("noise"):
		tool.Warn("noise averages out over many answers, and nothing keeps count of them; add --max-queries N/ever --ledger FILE")
	case limitsOf(c).rates.Lasting():
		tool.Warn("--max-queries N/ever is forgotten at a restart; add --ledger FILE")
	}
	return books, books.Log.Check()
}

func prepare(c *cli.Context, from source) error {
	records, config, err := from.records(c.Context)
	if err != nil {
		return err
	}
	rule, err := ruleflag.Rule(c, records[0])
	if err != nil {
		return err
	}
	bob, err := protocol.NewBob(records, config)
	if err != nil {
		return err
	}
	out, err := tool.OpenOutput(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	if out.IsTerminal() {
		return tool.Usagef("--prepare: will not write binary data to a terminal")
	}
	progress := tool.NewProgress("preparing")
	defer progress.Close()
	if err := bob.WritePrepared(c.Context, out, rule, progress.Set); err != nil {
		return err
	}
	tool.Warn(reuseWarning)
	if rule.Sample > 0 && !c.IsSet("seed") {
		tool.Warn(fmt.Sprintf("Alice must ask with --sample %d --seed %d", rule.Sample, rule.Seed))
	}
	return out.Commit()
}
