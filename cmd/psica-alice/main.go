// Psica-alice learns how similar her records are to Bob's, privately.
package main

import (
	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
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
		About: about,
		Flags: queryFlags(),
		Groups: []tool.Group{
			{Title: "Rows", Flags: results.Flags()},
			{Title: "Reaching Bob", Flags: linkFlags()},
			{Title: "Vectors", Flags: ruleflag.Flags()},
		},
		Sections: append(sections, results.Section()),
		Examples: examples,
		Statuses: []tool.Status{tool.NoMatch, tool.PeerFailed},
		Run:      run,
	}.Main()
}

func queryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "sealed",
			Usage: "ask a sealed query, which a careful Bob demands. For vectors it is far smaller. He decides " +
				"whether the rows are scores, noisy counts, or yes or no"},
		&cli.BoolFlag{Name: "join",
			Usage: "give a row only for each pair that shares a key. The work grows with the records, and not with the " +
				"pairs. Bob must give --join too. If there is no row, the exit status is 1"},
		&cli.BoolFlag{Name: "fast",
			Usage: "with --join, use the protocol for large collections. The rows are the same. Bob must give --fast too"},
		&cli.IntFlag{Name: "batch", Action: tool.AtLeast("batch", 1),
			Usage: "ask in several queries, each charged at most `N` records"},
		&cli.StringFlag{Name: "resume", Action: tool.NotEmpty("resume"),
			Usage: "keep finished answers in `FILE`, and do not ask again. The file is as secret as her records"},
		&cli.BoolFlag{Name: "partial",
			Usage: "with --resume, print what has been paid for. She asks nothing, and says what is missing"},
		&cli.BoolFlag{Name: "items",
			Usage: "print a row for each shared item, if Bob allows it. He does so with --reveal-items. If there is " +
				"none, the exit status is 1. --threshold and --top choose the pairs, by their number of shared items or the field of --by"},
		&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30),
			Usage: "round each set's visible size up to a multiple of `N`"},
		&cli.IntFlag{Name: "blind-sketch", Action: tool.Between("blind-sketch", 1, 1<<20),
			Usage: "estimate from sketches of `K` values that you cannot see. They are drawn so that you cannot tell " +
				"which of your items they hold"},
	}
}

func linkFlags() []cli.Flag {
	return []cli.Flag{
		tool.Repeated(&cli.GenericFlag{Name: "exec",
			Usage: "run Bob by the shell command `CMD`. She talks to it on its stdin and stdout"}),
		&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
		&cli.StringFlag{Name: "peer", Usage: "talk only to a Bob whose public key is in `FILE`"},
		&cli.StringFlag{Name: "request", Action: tool.NotEmpty("request"),
			Usage: "only write the request; its secret keys go in `STATE`"},
		&cli.StringFlag{Name: "finish",
			Usage: "only read the response to the request of `STATE`. That file is then removed"},
		&cli.DurationFlag{Name: "wait", Action: tool.NotNegative("wait"),
			Usage: "keep trying while Bob is absent or busy. She gives up after `DURATION`, such as 30s"},
		&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"), DefaultText: "1m; none with --finish",
			Usage: "give up when Bob is silent for `DURATION`. He signals twice a second while he works, and 0 waits " +
				"for ever"},
		&cli.BoolFlag{Name: "stats",
			Usage: "write the traffic and the time to stderr. It is a line of JSON, with bytes_sent, bytes_received and " +
				"seconds, and with budget_left, the records that she may still send, if Bob keeps a budget"},
	}
}
