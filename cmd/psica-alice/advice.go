package main

import (
	"fmt"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/bytesize"
	"github.com/espresso-psi/espresso/internal/base/recipe"
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

const (
	// longWork is the number of group operations, about ten seconds of one fast core,
	// from which a search of a collection deserves a hint.
	longWork = 2e6
	// largeResponse is the number of bytes from which a response does.
	largeResponse = 50e6
	// collection is the number of records on each side from which a join is worth a hint.
	collection = 50
)

// onAccepted returns what to do with each Bob's terms, which come one at a time.
func (c *call) onAccepted(out *results.Writer) func(protocol.Terms) {
	var advised sync.Once
	var bytes float64
	return func(t protocol.Terms) {
		out.AddPairs(t.Pairs)
		out.SetNoise(t.Noise)
		bytes += t.Bytes
		if hints := c.advice(out, t, bytes); len(hints) > 0 {
			advised.Do(func() {
				for _, hint := range hints {
					tool.Advise(hint)
				}
			})
		}
		if t.Shard.Count > 1 && len(c.addresses) == 1 {
			tool.Warn(fmt.Sprintf("%s serves only shard %d/%d; give the address of every shard, separated by commas",
				c.addresses[0], t.Shard.Index, t.Shard.Count))
		}
	}
}

// advice returns the hints for a query that is slow or, with so many bytes in all, large.
func (c *call) advice(out *results.Writer, t protocol.Terms, bytes float64) (hints []string) {
	if bytes > largeResponse {
		hint := "the response will be about " + bytesize.About(bytes)
		if t.SealedBytes > 0 && t.SealedBytes < t.Bytes {
			hint += fmt.Sprintf("; with --sealed it would be %s, for the same rows", bytesize.About(bytes*t.SealedBytes/t.Bytes))
		}
		hints = append(hints, hint)
	}
	if !c.byPairs() {
		return hints
	}
	canSketch := c.client.Records != nil && t.Records > 1 && t.Noise == 0 && !t.Padded
	if canSketch && (t.Work > longWork || bytes > largeResponse) {
		if hint := out.SketchHint(c.client.Records, t.Pairs, int(t.Items)/t.Records); hint != "" {
			hints = append(hints, hint)
		}
	}
	form := c.client.Query.Rule.Form
	if recipe.Joinable(form) && min(t.Records, t.Pairs/t.Records) >= collection && (t.Work > longWork || bytes > largeResponse) {
		how := "both put minhash --join T after the extractor, and add --join"
		if recipe.IsLocal(form.Recipe) || c.client.Query.Items {
			how = "both add --join and give the extractor's own sets, and he adds --reveal-items"
		}
		hints = append(hints, "this works on every pair, and a join only on every record: if Bob agrees, "+how)
	}
	return hints
}
