package main

import (
	"fmt"
	"os"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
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

// warnOfLongName is for one that makes every answer far larger, since each card is as long as the longest.
func warnOfLongName(c *cli.Context, records []record.Record) {
	if !c.Bool("join") || !c.Bool("reveal-names") {
		return
	}
	longest, all := "", 0
	for _, r := range records {
		if all += len(r.Name); len(r.Name) > len(longest) {
			longest = r.Name
		}
	}
	const tolerable, usual = 1 << 20, 255
	if padding := len(longest)*len(records) - all; len(longest) > usual && padding > max(tolerable, all) {
		tool.Warn(fmt.Sprintf("the name %.40q... has %d bytes, and every record's name is padded to that, which adds about %s "+
			"to each answer; shorten it", longest, len(longest), bytesize.About(float64(padding))))
	}
}
