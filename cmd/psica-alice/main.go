// Psica-alice learns how similar her records are to Bob's, privately.
package main

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/transport"
)

func main() {
	tool.Tool{
		Name:    "psica-alice",
		Summary: "learn privately how similar your records are to Bob's",
		Synopsis: []string{
			"[OPTION...] ADDR[,ADDR...] [FILE]",
			"[OPTION...] --exec CMD [FILE]",
			"[OPTION...] --request STATE [FILE]",
			"[OPTION...] --finish STATE [RESPONSE]",
		},
		About: `Scores each record in FILE, or on stdin, against each that ` + "`psica-bob`" + ` serves. Bob sees no item and no score.
Sets give the exact Jaccard index, sketches an estimate, and vectors a distance.

Bob is at the TCP address ADDR, or is run by the command CMD. Where there is no two-way connection, ` + "`--request`" + ` writes
the request to stdout and its keys to STATE, and ` + "`--finish`" + ` reads the response.`,
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "exec", Usage: "run the shell command `CMD`, and talk to it on its stdin and stdout"},
			&cli.StringFlag{Name: "request", Usage: "only write the request, and keep its secret keys in the file `STATE`"},
			&cli.StringFlag{Name: "finish", Usage: "only read the response to the request of `STATE`, and then remove that file"},
			&cli.DurationFlag{Name: "wait", Action: tool.NotNegative("wait"), Usage: "keep trying for `DURATION`, such as 30s, while Bob is absent or busy"},
			&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"), DefaultText: transport.DefaultTimeout.String() + ", or none with --finish", Usage: "give up when Bob is silent for `DURATION`; he signals twice a second while he works, and 0 waits for ever"},
			&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
			&cli.StringFlag{Name: "peer", Usage: "talk only to a Bob whose public key is in `FILE`"},
			&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30), Usage: "round the size of each set, as Bob sees it, up to a multiple of `N`"},
			&cli.IntFlag{Name: "blind-sketch", Action: tool.Between("blind-sketch", 1, 1<<20), Usage: "estimate from sketches of `K` values, drawn so that you cannot tell which of your items they hold"},
		}, ruleflag.Flags(), results.Flags(), []cli.Flag{
			&cli.BoolFlag{Name: "stats", Usage: "write bytes_sent, bytes_received and seconds to stderr, as a line of JSON"},
		}),
		Sections: []tool.Section{{Title: "Vectors", Text: `Vectors are compared exactly unless ` + "`--sample`" + ` is given. That is the quickest to compute, but Bob
sends a table for each record: 1.5 kB for a 4-bit sketch of 100 values, and 180 kB for an iris. On a slow link sample
instead: ` + "`--sample 25`" + ` moves about 22 kB for an iris, and is much less accurate. Unless ` + "`--threshold`" + ` is given, a sampled pair's
match is left empty where its interval reaches both sides of the extractor's threshold.

A pair whose masks overlap too little has no distance and is never a match.`}, {Title: "Several Bobs", Text: `Given several addresses she asks them all at once, and fails if any
fails. If they are the shards of a collection (` + "`psica-bob --shard`" + `), all must be there, and the rows are those that one
Bob would give. Otherwise each b starts with its Bob's address.`}, results.Section()},
		Examples: []tool.Example{
			{Purpose: "Estimate from a sketch", Command: "trigram doc.txt | minhash -k 100 | psica-alice 127.0.0.1:7000"},
			{Purpose: "Compare exactly, over ssh", Command: "trigram doc.txt | psica-alice --exec 'ssh bob psica-bob papers.mp'"},
			{Purpose: "Go through netcat", Command: "psica-alice --request st doc.mp | nc bob 7000 | psica-alice --finish st"},
			{Purpose: "Check an eye against a watch-list, over TLS", Command: "irisextract eye.bmp | psica-alice --key alice --peer bob.pub bob:7000"},
		},
		Statuses: []tool.Status{tool.NoMatch, tool.PeerFailed},
		Run:      run,
	}.Main()
}
