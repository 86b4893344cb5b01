package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"strings"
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
	c.client.Wait, c.client.Timeout = c.Duration("wait"), c.Duration("timeout")
	c.client.Batch, c.client.Resume = c.Int("batch"), c.String("resume")
	c.client.Partial, c.client.Warn = c.Bool("partial"), tool.Warn
	if !c.IsSet("timeout") && !c.IsSet("finish") {
		c.client.Timeout = transport.DefaultTimeout
	}
	if c.IsSet("key") {
		user := pinnedtls.User{Passphrase: tool.AskPassphrase, Warn: tool.Warn}
		if c.client.Identity, c.client.Peers, err = user.Load(c.String("key"), c.String("peer")); err != nil {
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
		tool.Exclusive(c.Context, "sealed", "items", "blind-sketch", "sample"),
		tool.Needs(c.Context, "join", "fast"),
		tool.Needs(c.Context, "resume", "partial"),
		tool.Apart(c.Context, "resume", "request", "finish", "output", "plot", "key"),
		tool.Needs(c.Context, "key", "peer"),
		tool.Needs(c.Context, "peer", "key"),
	)
	notWith := map[string][]string{
		"join": {"sealed", "blind-sketch", "sample", "rotations", "matches"},
		"exec": {"request", "finish", "key", "wait"},
		"request": {"finish", "key", "wait", "blind-sketch", "threshold", "top", "by", "matches", "fields", "format",
			"no-header", "plot", "one-to-one", "batch", "resume"},
		"finish": {"key", "wait", "blind-sketch", "pad", "sample", "seed", "rotations", "batch", "resume"},
	}
	for _, mode := range []string{"exec", "request", "finish", "join"} {
		for _, flag := range notWith[mode] {
			err = cmp.Or(err, tool.Exclusive(c.Context, mode, flag))
		}
	}
	if c.IsSet("request") && c.IsSet("blind-sketch") {
		return fault.WithHint(err, "a blind sketch takes two rounds: use an address or --exec")
	}
	if c.IsSet("join") && c.IsSet("sealed") {
		return fault.WithHint(err, "a join has no sealed form, so give only one of them")
	}
	if err == nil && c.IsSet("resume") && c.IsSet("sample") && !c.IsSet("seed") {
		return tool.Usagef("--resume: with --sample it needs --seed, so that every run samples the same positions")
	}
	return err
}

func (c *call) readOperands() error {
	operands := c.Args().Slice()
	// One who asks nothing need name no Bob.
	noBob := c.Bool("partial") && (len(operands) == 0 || len(operands) == 1 && transport.CheckAddress(strings.Split(operands[0], ",")[0]) != nil)
	if !noBob && !c.IsSet("exec") && !c.IsSet("request") && !c.IsSet("finish") {
		if len(operands) == 0 {
			return tool.Usagef("no Bob: give his HOST:PORT, or --exec, --request or --finish")
		}
		c.addresses, operands = strings.Split(operands[0], ","), operands[1:]
		for _, address := range c.addresses {
			if err := transport.CheckAddress(address); err != nil {
				return fault.WithHint(err,
					"Bob's address comes first: psica-alice HOST:PORT [FILE], such as 127.0.0.1:7000 or [::1]:7000")
			}
		}
	}
	if len(operands) > 1 {
		return fault.WithHint(fmt.Errorf("%s: more than one input", operands[1]),
			"join the files of records first: cat *.mp | psica-alice ...")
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
	if err := recordio.CheckJoin(records[0], c.Bool("join")); err != nil {
		return err
	}
	rule, err := ruleflag.Rule(c.Context, records[0])
	c.client.Records, c.start = records, time.Now()
	c.client.Query = protocol.Query{
		Rule: rule, Pad: c.Int("pad"), BlindSketch: c.Int("blind-sketch"), Sealed: c.Bool("sealed"), Items: c.Bool("items"),
		Join: c.Bool("join"), Fast: c.Bool("fast"),
	}
	if rule.Form.Kind == record.KindVector {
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
		return fault.WithHint(fmt.Errorf("--request: will not write binary data to a terminal"),
			"pipe it to Bob, or add -o FILE")
	}
	if err := c.loadQuery(); err != nil {
		return err
	}
	progress := tool.NewProgress("asking")
	defer progress.Close()
	c.client.Progress = progress.Set
	earlier, err := c.client.Request(c.Context.Context, c.String("request"), out)
	if err != nil {
		return err
	}
	if earlier != "" {
		tool.Note(fmt.Sprintf("the keys of an unfinished request have moved to %s, where --finish %s still finds them",
			earlier, c.String("request")))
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
	c.client.Emit, c.client.Progress = out.Write, progress.Set
	c.client.Accepted = c.onAccepted(out)

	var state string
	if c.IsSet("finish") {
		state, err = c.finish(out)
	} else {
		err = c.ask(out)
	}
	if err != nil {
		return err
	}
	progress.Close()
	c.printStats()
	err = out.Close()
	if state != "" && (err == nil || errors.Is(err, tool.NoMatch)) {
		return cmp.Or(os.Remove(state), err)
	}
	return err
}

func (c *call) ask(out *results.Writer) error {
	if err := c.loadQuery(); err != nil {
		return err
	}
	if err := c.expect(out); err != nil {
		return err
	}
	if c.IsSet("exec") {
		return c.client.Exec(c.Context.Context, tool.Strings(c.Context, "exec"))
	}
	return c.client.Dial(c.Context.Context, c.addresses)
}

// finish returns the state file that has served.
func (c *call) finish(out *results.Writer) (string, error) {
	if c.input == "-" && tool.IsTerminal(os.Stdin) {
		return "", tool.Usagef("--finish: expected Bob's response, but stdin is a terminal")
	}
	in, err := recordio.Open(c.input)
	if err != nil {
		return "", err
	}
	if c.input == "-" { // whoever writes to it must not see when she is done
		in = os.Stdin
	}
	defer in.Close()
	c.start = time.Now()
	return c.client.Finish(c.Context.Context, c.String("finish"), in, func(q protocol.Query) error {
		if c.Bool("sealed") && !q.Sealed || c.Bool("items") && !q.Items || c.lacksJoin(q) {
			return tool.Usagef("--finish: the request was made without this --sealed or --items or --join or --fast, and it decides")
		}
		c.client.Query = q
		return c.expect(out)
	})
}

func (c *call) printStats() {
	if !c.Bool("stats") {
		return
	}
	var budget string
	if left := c.client.Left(); left.Known {
		budget = fmt.Sprintf(`,"budget_left":%d`, left.Value)
	}
	fmt.Fprintf(os.Stderr, `{"bytes_sent":%d,"bytes_received":%d,"seconds":%.6f%s}`+"\n",
		c.client.Traffic.Sent.Load(), c.client.Traffic.Received.Load(), time.Since(c.start).Seconds(), budget)
}
