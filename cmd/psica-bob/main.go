// Psica-bob answers private queries on a collection of records.
package main

import (
	"math"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/server"
	"github.com/espresso-psi/espresso/internal/link/transport"
)

func main() {
	tool.Tool{
		Name:    "psica-bob",
		Summary: "answer private queries on a collection of records",
		Synopsis: []string{
			"--listen ADDR [--once] [--key FILE --allow FILE] [OPTION...] [FILE...]",
			"[OPTION...] FILE...",
			"--prepare -o FILE [--sample K --seed S] [--pad N] [FILE...]",
		},
		About: `Serves the records in the FILEs, or on stdin, to ` + "`psica-alice`" + `. She learns how similar each of her records is to
each of his; he learns how many she has and their sizes. Without ` + "`--listen`" + ` he answers one query on stdin and stdout,
as under ssh.

Holding sets, he also answers any sketch of them. Every answer tells Alice something, so choose who may ask, and how often.`,
		Flags:    flags(),
		Sections: sections,
		Examples: []tool.Example{
			{Purpose: "Serve a folder of papers on this machine", Command: "trigram --words papers/ | psica-bob --listen 127.0.0.1:7000"},
			{Purpose: "Serve known partners across a network", Command: "psica-bob --listen :7000 --key bob --allow partners.pub \\\n  --max-queries 100/day --log queries.jsonl customers.mp"},
			{Purpose: "Answer a request that came as a file", Command: "psica-bob papers.mp < request > response"},
		},
		Statuses: []tool.Status{tool.PeerFailed},
		Run:      run,
	}.Main()
}

func flags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "listen", Usage: "serve on the TCP address `ADDR`, such as 127.0.0.1:7000; with port 0, on a free one"},
		&cli.BoolFlag{Name: "once", Usage: "stop listening after one query"},
		&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
		&cli.StringFlag{Name: "allow", Usage: "answer only the public keys in `FILE`, one to a line as in authorized_keys"},
		&cli.BoolFlag{Name: "public", Usage: "listen beyond loopback with no --allow, and answer anyone in plain text"},
		&cli.BoolFlag{Name: "reveal-names", Usage: "show Alice the records' names, in place of #1, #2 and so on"},
		&cli.BoolFlag{Name: "reveal-size", Usage: "show the sets' sizes in a sketch query, so that she can estimate the intersection"},
		&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30), Usage: "round each set's visible size up to a multiple of `N`; she then gets the intersection and no Jaccard index, and he refuses sketches"},
		&cli.IntFlag{Name: "min-items", Action: tool.AtLeast("min-items", 0), Usage: "refuse a query with a record of fewer than `N` items, sketch values or positions; this catches mistakes, but she can always add made-up items"},
		&cli.IntFlag{Name: "max-items", Value: 10_000_000, Action: tool.AtLeast("max-items", 1), Usage: "refuse a query of more than `N` items in all its records"},
		&cli.IntFlag{Name: "max-work", Value: min(10_000_000_000, math.MaxInt), Action: tool.AtLeast("max-work", 1), Usage: "refuse a query that costs more than `N` group operations, about one for each item of each pair of records"},
		&cli.IntFlag{Name: "max-rotations", DefaultText: "any", Action: tool.AtLeast("max-rotations", 0), Usage: "refuse a query that turns vectors more than `N` steps each way, since each turn tells her more"},
		&cli.IntFlag{Name: "max-concurrent", Value: 16, Action: tool.AtLeast("max-concurrent", 1), Usage: "tell Alice that he is busy while `N` queries are running"},
		&cli.GenericFlag{Name: "max-queries", Value: &server.Rate{}, Usage: "allow each key, or else each address, `N/PERIOD` records, such as 100/day or 5/10m"},
		&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"), DefaultText: transport.DefaultTimeout.String() + " when listening, else none", Usage: "drop a peer that is silent, or only trickles, for `DURATION`"},
		&cli.StringFlag{Name: "log", Usage: "add a JSON line for each query to `FILE`"},
		&cli.StringFlag{Name: "shard", Usage: "serve part `I/N` of the collection: every Nth record from the Ith, counting from 1"},
		&cli.GenericFlag{Name: "prepare-memory", Value: new(bytesize.Size(256 << 20)), Usage: "when idle, make fresh keys and tags for the next query in at most `SIZE` of memory; 0 turns this off"},
		&cli.BoolFlag{Name: "prepare", Usage: "write keys and tags to -o, to be served later; this is quicker, but lets Alice link her queries"},
		tool.OutputFlag(),
		&cli.IntFlag{Name: "sample", Action: tool.AtLeast("sample", 1), Usage: "prepare vectors for queries that sample `K` positions"},
		&cli.Uint64Flag{Name: "seed", DefaultText: "a fresh one", Usage: "prepare for the positions that the number `S` chooses"},
		&cli.IntFlag{Name: "rotations", DefaultText: "as the extractor set", Action: tool.AtLeast("rotations", 0), Usage: "prepare for up to `N` turns each way"},
	}
}

var sections = []tool.Section{{Title: "Listening", Text: `Once he is ready he writes "listening on HOST:PORT" to stderr. After that he writes there only
about connections that went wrong, and about reloads.

` + "`SIGHUP`" + ` reads the FILEs and the ` + "`--allow`" + ` list again. If either is bad he keeps the old one; a list with no keys shuts
everyone out. ` + "`SIGTERM`" + ` and ` + "`SIGINT`" + ` stop him once the running queries have ended, and a second signal stops him at once.

` + "`--max-queries`" + ` counts each of Alice's records, from the moment that he accepts her query. The counts survive a reload but
not a restart. Without keys, an IPv6 /64 is one address.`}, {Title: "Prepared files", Text: `With a prepared file he does no work for his own items at query
time. It holds secret keys, so guard it like the records. It answers only the form that it was made from: prepare
sketches to serve sketches, and give Alice the ` + "`--sample`" + ` and ` + "`--seed`" + ` of prepared vectors.

Serving it reuses its keys. Even an honest Alice can then tell which of his tags match in more than one of her queries
or records, and so, by varying her input, which of her items he holds. The keys and tags that he makes when idle are
used once, and give nothing away.`}, {Title: "The log", Text: `Each line has time, address, records and items (Alice's), served (his records), seconds, and
outcome, which is ok, refused or failed. Where they apply it has key, name (the key's comment), protocol, kind, code
and reason. It never holds an item or a score. The file is opened anew for each line, so it can be rotated at any time.`}}
