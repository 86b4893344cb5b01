// Psica-bob answers private queries on a collection of records.
package main

import (
	"math"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/cli/tool"
)

func main() {
	tool.Tool{
		Name:    "psica-bob",
		Summary: "answer private queries on a collection of records",
		Synopsis: []string{
			"--listen ADDR [--once] [--key FILE --allow FILE] [OPTION...] [FILE...]",
			"[OPTION...] FILE... < REQUEST",
			"--inspect [OPTION...] FILE... < REQUEST",
			"--balance --max-queries N/PERIOD --ledger FILE [OPTION...]",
			"--prepare -o FILE [--sample K --seed S] [--pad N] [FILE...]",
		},
		About: about,
		Flags: everydayFlags(),
		Groups: []tool.Group{
			{Title: "What Alice learns", Flags: answerFlags()},
			{Title: "Who may ask, and how often", Flags: askerFlags()},
			{Title: "Limits", Flags: limitFlags()},
			{Title: "The rows of --balance", Flags: formatFlags(), Rare: true},
			{Title: "Shards and prepared files", Flags: scaleFlags(), Rare: true},
		},
		Sections: sections,
		Examples: examples,
		Statuses: []tool.Status{tool.PeerFailed},
		Run:      run,
	}.Main()
}

func everydayFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "listen",
			Usage: "serve on the TCP address `ADDR`, such as 127.0.0.1:7000. With port 0 he takes a free one"},
		&cli.BoolFlag{Name: "once", Usage: "stop listening after one query"},
		&cli.BoolFlag{Name: "inspect",
			Usage: "describe the request on stdin, and do not answer it. This also says what his answer would tell her"},
		tool.OutputFlag(),
	}
}

func answerFlags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{Name: "yes-no",
			Usage: "say only whether each pair passes the threshold `T`. A pair of b-bit sketches passes if it is at least " +
				"T similar, and a pair of other vectors if it is at most T apart. This implies --sealed"},
		&cli.Float64Flag{Name: "noise",
			Usage: "make each count of shared items off by about 1/`EPS`. The noise is random: about 1 at an EPS of 1, " +
				"and about 10 at 0.1. This implies --sealed and --max-records 1"},
		&cli.BoolFlag{Name: "sealed",
			Usage: "give only scores, even if she has changed her program. He then answers only sealed queries"},
		&cli.BoolFlag{Name: "join",
			Usage: "answer only joins: which of his records have her keys. For plain sets he needs --reveal-items too"},
		&cli.BoolFlag{Name: "fast",
			Usage: "with --join, answer fast joins as well. They are far less work for large collections, but give an Alice " +
				"who changes her program about twice the guesses"},
		&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30),
			Usage: "round each set's visible size up to a multiple of `N`. She then gets the intersection and no " +
				"Jaccard index, and he refuses sketches"},
		&cli.BoolFlag{Name: "reveal-names", Usage: "show the records' names, in place of #1, #2 and so on"},
		&cli.BoolFlag{Name: "reveal-size",
			Usage: "show the sets' sizes in a sketch query. She can then estimate the intersection"},
		&cli.BoolFlag{Name: "reveal-items",
			Usage: "let her see exactly which of her items are shared. She asks with psica-alice --items"},
	}
}

func askerFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
		tool.Repeated(&cli.GenericFlag{Name: "allow",
			Usage: "answer only the public keys in `FILE`. It has one to a line, as in authorized_keys"}),
		&cli.BoolFlag{Name: "public",
			Usage: "answer anyone on the network, in plain text. He needs this or --allow to listen beyond loopback"},
		tool.Repeated(&cli.GenericFlag{Name: "max-queries", Value: new(limits),
			Usage: "allow each asker `N/PERIOD` records: 100/day, 10/ever. A period can also be a duration, as in 5/10m"}),
		&cli.StringFlag{Name: "ledger", Action: tool.NotEmpty("ledger"),
			Usage: "keep the counts of --max-queries in `FILE`. They then last, and every Bob who names it shares them"},
		&cli.StringFlag{Name: "history", Action: tool.NotEmpty("history"),
			Usage: "remember his records in `FILE`, as they come and go. Their numbers then last, Alice need ask only about " +
				"what is new, and a limit counts for each of his records"},
		&cli.BoolFlag{Name: "balance",
			Usage: "print what each asker has used and has left. There is a row for each asker in the ledger and each " +
				"limit, and nothing is served"},
		&cli.StringFlag{Name: "asker", Action: tool.NotEmpty("asker"),
			Usage: "count and log queries under `NAME`. This is for where no TLS key says who is asking. Under ssh, " +
				"give her key's fingerprint, and she has one budget by either way"},
		&cli.StringFlag{Name: "log", Action: tool.NotEmpty("log"),
			Usage: "add a JSON line for each query to `FILE`. It is written before he answers"},
	}
}

func limitFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "max-records", Action: tool.AtLeast("max-records", 1),
			Usage: "refuse a query of more than `N` records. The default is any number, or 1 with --noise"},
		&cli.IntFlag{Name: "min-items", Action: tool.AtLeast("min-items", 0),
			Usage: "refuse a query with a record of fewer than `N` items. Sketch values and positions count as items. " +
				"This catches mistakes, but she can always add made-up items"},
		&cli.IntFlag{Name: "max-items", Value: 10_000_000, Action: tool.AtLeast("max-items", 1),
			Usage: "refuse a query of over `N` items. The items of all its records count, and a sealed set of v items " +
				"counts as 1.8v + 1,400. With --join the default is at least twice his own number of keys"},
		&cli.IntFlag{Name: "max-work", Value: min(10_000_000_000, math.MaxInt), Action: tool.AtLeast("max-work", 1),
			Usage: "refuse over `N` operations. A query costs about one group operation for each item of each pair " +
				"of records"},
		&cli.IntFlag{Name: "max-rotations", Action: tool.AtLeast("max-rotations", 0),
			Usage: "refuse to turn vectors more than `N` steps each way. Each turn tells her more. The default is any number"},
		&cli.IntFlag{Name: "max-concurrent", Value: 16, Action: tool.AtLeast("max-concurrent", 1),
			Usage: "run at most `N` queries at once. While that many are running, he tells Alice that he is busy"},
		&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"), DefaultText: "1m; none on stdin",
			Usage: "drop a silent peer. He waits for `DURATION`, and also drops one that only trickles. 0 waits for ever, " +
				"as he does by default without --listen"},
	}
}

func scaleFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "shard",
			Usage: "serve part `I/N` of the collection: every Nth record from the Ith, counting from 1"},
		&cli.StringFlag{Name: "shard-key", Action: tool.NotEmpty("shard-key"),
			Usage: "let Bobs on different machines show that they serve one version of the collection, by the " +
				"same secret bytes in `FILE`"},
		&cli.GenericFlag{Name: "prepare-memory", Value: new(bytesize.Size(256 << 20)),
			Usage: "when idle, make fresh keys and tags for the next unsealed query in at most `SIZE` of memory; " +
				"0 turns this off"},
		&cli.BoolFlag{Name: "prepare",
			Usage: "write keys and tags to -o, to be served later; this is quicker, but lets Alice link her queries"},
		&cli.IntFlag{Name: "sample", Action: tool.AtLeast("sample", 1),
			Usage: "prepare vectors for queries that sample `K` positions"},
		&cli.Uint64Flag{Name: "seed", DefaultText: "a fresh one",
			Usage: "prepare for the positions that the number `S` chooses"},
		&cli.IntFlag{Name: "rotations", DefaultText: "as the extractor set", Action: tool.AtLeast("rotations", 0),
			Usage: "prepare for up to `N` turns each way"},
	}
}
