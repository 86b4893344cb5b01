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
		About: about,
		Flags: slices.Concat(linkFlags(), queryFlags(), ruleflag.Flags(), results.Flags(), []cli.Flag{
			&cli.BoolFlag{Name: "stats", Usage: "write bytes_sent, bytes_received and seconds to stderr, as a line of JSON"},
		}),
		Sections: append(sections, results.Section()),
		Examples: examples,
		Statuses: []tool.Status{tool.NoMatch, tool.PeerFailed},
		Run:      run,
	}.Main()
}

func linkFlags() []cli.Flag {
	return []cli.Flag{
		tool.Repeated(&cli.GenericFlag{Name: "exec",
			Usage: "run the shell command `CMD`, and talk to it on its stdin and stdout"}),
		&cli.StringFlag{Name: "request", Action: tool.NotEmpty("request"),
			Usage: "only write the request, and keep its secret keys in the file `STATE`"},
		&cli.StringFlag{Name: "finish",
			Usage: "only read the response to the request of `STATE`, and then remove that file"},
		&cli.DurationFlag{Name: "wait", Action: tool.NotNegative("wait"),
			Usage: "keep trying for `DURATION`, such as 30s, while Bob is absent or busy"},
		&cli.DurationFlag{Name: "timeout", Action: tool.NotNegative("timeout"),
			DefaultText: transport.DefaultTimeout.String() + ", or none with --finish",
			Usage: "give up when Bob is silent for `DURATION`; he signals twice a second while he works, and 0 waits " +
				"for ever"},
		&cli.StringFlag{Name: "key", Usage: "use TLS, with the OpenSSH ed25519 private key in `FILE`"},
		&cli.StringFlag{Name: "peer", Usage: "talk only to a Bob whose public key is in `FILE`"},
	}
}

func queryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "sealed",
			Usage: "ask a sealed query, which a careful Bob demands and which for vectors is far smaller; he decides " +
				"whether the rows are scores, noisy counts, or yes or no"},
		&cli.BoolFlag{Name: "items",
			Usage: "print a row for each shared item, if Bob has consented with --reveal-items; with none, the exit " +
				"status is 1"},
		&cli.IntFlag{Name: "pad", Action: tool.Between("pad", 1, 1<<30),
			Usage: "round the size of each set, as Bob sees it, up to a multiple of `N`"},
		&cli.IntFlag{Name: "blind-sketch", Action: tool.Between("blind-sketch", 1, 1<<20),
			Usage: "estimate from sketches of `K` values, drawn so that you cannot tell which of your items they hold"},
	}
}
