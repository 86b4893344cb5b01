package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/pkg/protocol"
)

// spareMemoryInJoins is for a Bob who holds her whole request, and by default would keep as much garbage again.
func spareMemoryInJoins(c *cli.Context) {
	if c.Bool("join") && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(40)
	}
}

// describeJoin adds the lines that --inspect has for a join. It returns the words for what
// is compared, and for which of his records she hears of.
func describeJoin(c *cli.Context, in protocol.Inspection, add func(label, text string)) (how, linked string) {
	if strings.HasSuffix(in.Protocol, "join") {
		keys := fmt.Sprintf("%d in all, at %d positions", in.Items, in.Parts)
		if in.Parts == 0 {
			keys = fmt.Sprintf("%d items in all, whatever number of records she states", in.Items)
		}
		add("keys", keys)
		add("charge", fmt.Sprint(in.Charge))
	}
	if c.Bool("join") {
		return "each of her keys against all your", " that have a key of hers"
	}
	return "each of her records against each of your", ""
}
