// Psica-bob answers private queries on a collection of records.
package main

import (
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/budget"
	"github.com/espresso-psi/espresso/internal/link/transport"
)

func main() {
	tool.Tool{
		Name:    "psica-bob",
		Summary: "answer private queries on a collection of records",
		Synopsis: []string{
			"--listen ADDR [--once] [--key FILE --allow FILE] [OPTION...] [FILE...]",
			"[OPTION...] FILE... < REQUEST",
			"--inspect [OPTION...] FILE... < REQUEST",
			"--prepare -o FILE [--sample K --seed S] [--pad N] [FILE...]",
		},
		About:    about,
		Flags:    slices.Concat(answerFlags(), linkFlags(), limitFlags(), prepareFlags()),
		Sections: sections,
		Examples: examples,
		Statuses: []tool.Status{tool.PeerFailed},
		Run:      run,
	}.Main()
}

func answerFlags() []cli.Flag {
	return []cli.Flag{
		&cli.Float64Flag{Name: "yes-no",
			Usage: "say only whether each pair of b-bit sketches is at least `T` similar, or each pair of other vectors " +
				"at most T apart; implies --sealed"},
		&cli.Float64Flag{Name: "noise",
			Usage: "add random noise to each count of shared items: at an `EPS` of 1 it is off by about 1, and at 0.1 " +
				"by about 10; implies --sealed and --max-records 1"},
		&cli.BoolFlag{Name: "sealed",
			Usage: "answer only sealed queries, from which Alice learns no more than scores even if she has changed " +
				"her program"},
		&cli.BoolFlag{Name: "reveal-items", Usage: "let psica-alice --items see exactly which of her items are shared"},
		&cli.BoolFlag{Name: "reveal-names", Usage: "show Alice the records' names, in place of #1, #2 and so on"},
		&cli.BoolFlag{Name: "reveal-size",
			Usage: "show the sets' sizes in a sketch query, so that she can estimate the intersection"},
		&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30),
			Usage: "round each set's visible size up to a multiple of `N`; she then gets the intersection and no " +
				"Jaccard index, and he refuses sketches"},
		&cli.BoolFlag{Name: "inspect",
			Usage: "describe the request on stdin, and what his answer would tell her, without answering it"},
	}
}

func linkFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "listen",
			Usage: "serve on the TCP address `ADDR`, such as 127.0.0.1:7000; with port 0, on a free one"},
		&cli.BoolFlag{Name: "once", Usage: "stop listening after one query"},
		&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
		tool.Repeated(&cli.GenericFlag{Name: "allow",
			Usage: "answer only the public keys in `FILE`, one to a line as in authorized_keys"}),
		&cli.BoolFlag{Name: "public", Usage: "listen beyond loopback with no --allow, and answer anyone in plain text"},
		&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"),
			DefaultText: transport.DefaultTimeout.String() + " when listening, else none",
			Usage:       "drop a peer that is silent, or only trickles, for `DURATION`"},
		&cli.StringFlag{Name: "shard",
			Usage: "serve part `I/N` of the collection: every Nth record from the Ith, counting from 1"},
		&cli.StringFlag{Name: "shard-key", Action: tool.NotEmpty("shard-key"),
			Usage: "let shards on different machines show that they serve one version of the collection, by the " +
				"same secret bytes in `FILE`"},
		tool.OutputFlag(),
	}
}

func limitFlags() []cli.Flag {
	return []cli.Flag{
		tool.Repeated(&cli.GenericFlag{Name: "max-queries", Value: new(budget.Rates),
			Usage: "allow each asker `N/PERIOD` records, such as 100/day, 5/10m or 10/ever"}),
		&cli.StringFlag{Name: "ledger", Action: tool.NotEmpty("ledger"),
			Usage: "keep the counts of --max-queries in `FILE`, so that they last and every Bob who names it shares them"},
		&cli.StringFlag{Name: "asker", Action: tool.NotEmpty("asker"),
			Usage: "count and log queries under `NAME`, where no TLS key says who is asking"},
		&cli.StringFlag{Name: "log", Action: tool.NotEmpty("log"),
			Usage: "add a JSON line for each query to `FILE`, before answering it"},
		&cli.IntFlag{Name: "max-records", DefaultText: "any, or 1 with --noise", Action: tool.AtLeast("max-records", 1),
			Usage: "refuse a query of more than `N` records"},
		&cli.IntFlag{Name: "min-items", Action: tool.AtLeast("min-items", 0),
			Usage: "refuse a query with a record of fewer than `N` items, sketch values or positions; this catches " +
				"mistakes, but she can always add made-up items"},
		&cli.IntFlag{Name: "max-items", Value: 10_000_000, Action: tool.AtLeast("max-items", 1),
			Usage: "refuse a query of more than `N` items in all its records; a sealed set of v items counts as " +
				"1.8v + 1,400"},
		&cli.IntFlag{Name: "max-work", Value: min(10_000_000_000, math.MaxInt), Action: tool.AtLeast("max-work", 1),
			Usage: "refuse a query that costs more than `N` group operations, about one for each item of each pair " +
				"of records"},
		&cli.IntFlag{Name: "max-rotations", DefaultText: "any", Action: tool.AtLeast("max-rotations", 0),
			Usage: "refuse a query that turns vectors more than `N` steps each way, since each turn tells her more"},
		&cli.IntFlag{Name: "max-concurrent", Value: 16, Action: tool.AtLeast("max-concurrent", 1),
			Usage: "tell Alice that he is busy while `N` queries are running"},
	}
}

func prepareFlags() []cli.Flag {
	return []cli.Flag{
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
