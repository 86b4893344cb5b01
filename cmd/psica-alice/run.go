package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/results"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/client"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A call is one run of the tool.
type call struct {
	*cli.Context
	client    client.Client
	addresses []string
	input     string // her records or, with --finish, the response
	start     time.Time
}

func run(ctx *cli.Context) (err error) {
	c := &call{Context: ctx}
	if err := cmp.Or(c.checkFlags(), c.readOperands()); err != nil {
		return err
	}
	if c.client.Wait, c.client.Timeout = c.Duration("wait"), c.Duration("timeout"); !c.IsSet("timeout") && !c.IsSet("finish") {
		c.client.Timeout = transport.DefaultTimeout
	}
	if c.IsSet("key") {
		if c.client.Identity, c.client.Peers, err = pinnedtls.Load(c.String("key"), c.String("peer")); err != nil {
			return err
		}
	}
	if c.IsSet("request") {
		return c.request()
	}
	return c.compare()
}

func (c *call) checkFlags() error {
	err := cmp.Or(
		tool.Exclusive(c.Context, "pad", "blind-sketch", "sample"),
		tool.Needs(c.Context, "key", "peer"),
		tool.Needs(c.Context, "peer", "key"),
	)
	notWith := map[string][]string{
		"exec":    {"request", "finish", "key", "wait"},
		"request": {"finish", "key", "wait", "blind-sketch", "threshold", "top", "fields", "format", "no-header", "plot"},
		"finish":  {"key", "wait", "blind-sketch", "pad", "sample", "seed", "rotations"},
	}
	for _, mode := range []string{"exec", "request", "finish"} {
		for _, flag := range notWith[mode] {
			err = cmp.Or(err, tool.Exclusive(c.Context, mode, flag))
		}
	}
	if c.IsSet("request") && c.IsSet("blind-sketch") {
		return fault.WithHint(err, "a blind sketch takes two rounds: use an address or --exec")
	}
	return err
}

func (c *call) readOperands() error {
	operands := c.Args().Slice()
	if !c.IsSet("exec") && !c.IsSet("request") && !c.IsSet("finish") {
		if len(operands) == 0 {
			return tool.Usagef("no Bob: give his HOST:PORT, or --exec, --request or --finish")
		}
		c.addresses, operands = strings.Split(operands[0], ","), operands[1:]
		for _, address := range c.addresses {
			if err := transport.CheckAddress(address); err != nil {
				return fault.WithHint(err, "Bob's address comes first: psica-alice HOST:PORT [FILE], such as 127.0.0.1:7000 or [::1]:7000")
			}
		}
	}
	if len(operands) > 1 {
		return fault.WithHint(fmt.Errorf("%s: more than one input", operands[1]), "join the files of records first: cat *.mp | psica-alice ...")
	}
	c.input = recordio.OrStdin(operands)[0]
	return nil
}

func (c *call) loadQuery() error {
	if c.input == "-" {
		client.WarmUp(c.Context.Context)
	}
	records, err := recordio.Load(c.input)
	if err != nil {
		return err
	}
	if err := recordio.Unify(c.Context.Context, records); err != nil {
		return err
	}
	rule, err := ruleflag.Rule(c.Context, records[0])
	c.client.Records, c.client.Query = records, protocol.Query{Rule: rule, Pad: c.Int("pad"), BlindSketch: c.Int("blind-sketch")}
	if c.start = time.Now(); rule.Form.Kind == record.KindVector {
		hugepages.Reserve()
	}
	return err
}

func (c *call) request() error {
	out, err := tool.OpenOutput(c.Context)
	if err != nil {
		return err
	}
	defer out.Discard()
	if out.IsTerminal() {
		return fault.WithHint(fmt.Errorf("--request: will not write binary data to a terminal"), "pipe it to Bob, or add -o FILE")
	}
	if err := c.loadQuery(); err != nil {
		return err
	}
	if err := c.client.Request(c.Context.Context, c.String("request"), out); err != nil {
		return err
	}
	c.printStats()
	return out.Commit()
}

func (c *call) compare() error {
	out, err := results.NewWriter(c.Context)
	if err != nil {
		return err
	}
	defer out.Discard()
	progress := tool.NewProgress("comparing")
	defer progress.Close()
	c.client.Emit, c.client.Progress, c.client.Accepted = out.Write, progress.Set, c.adviser()

	if c.IsSet("finish") {
		err = c.finish(out)
	} else if err = c.loadQuery(); err == nil {
		if err := out.Expect(c.client.Query.Rule); err != nil {
			return err
		}
		if c.IsSet("exec") {
			err = c.client.Exec(c.Context.Context, c.String("exec"))
		} else {
			err = c.client.Dial(c.Context.Context, c.addresses)
		}
	}
	if err != nil {
		return err
	}
	progress.Close()
	c.printStats()
	err = out.Close()
	if c.IsSet("finish") && (err == nil || err == tool.NoMatch) { //nolint:errorlint // A status is never wrapped.
		return cmp.Or(os.Remove(c.String("finish")), err)
	}
	return err
}

func (c *call) finish(out *results.Writer) error {
	if c.input == "-" && tool.IsTerminal(os.Stdin) {
		return tool.Usagef("--finish: expected Bob's response, but stdin is a terminal")
	}
	in, err := recordio.Open(c.input)
	if err != nil {
		return err
	}
	defer in.Close()
	c.start = time.Now()
	return c.client.Finish(c.Context.Context, c.String("finish"), in, func(rule similarity.Rule) { _ = out.Expect(rule) })
}

// longWork is the number of group operations, about ten seconds of one fast core,
// from which a search of a collection deserves a hint.
const longWork = 2e6

func (c *call) adviser() func(protocol.Terms) {
	advise := sync.OnceFunc(func() {
		tool.Advise("this will take a while; for an estimate in a fraction of the time, put minhash --bits 4 before psica-alice")
	})
	return func(t protocol.Terms) {
		kind := c.client.Query.Rule.Form.Kind
		if t.Records > 1 && t.Work > longWork && (kind == record.KindSet || kind == record.KindSketch) {
			advise()
		}
		if t.Shard.Count > 1 && len(c.addresses) == 1 {
			tool.Warn(fmt.Sprintf("%s serves only shard %d/%d; give the address of every shard, separated by commas", c.addresses[0], t.Shard.Index, t.Shard.Count))
		}
	}
}

func (c *call) printStats() {
	if c.Bool("stats") {
		fmt.Fprintf(os.Stderr, `{"bytes_sent":%d,"bytes_received":%d,"seconds":%.6f}`+"\n",
			c.client.Traffic.Sent.Load(), c.client.Traffic.Received.Load(), time.Since(c.start).Seconds())
	}
}
