package main

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/hugepages"
	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/cli/recordio"
	"github.com/espresso-psi/espresso/internal/cli/ruleflag"
	"github.com/espresso-psi/espresso/internal/cli/tool"
	"github.com/espresso-psi/espresso/internal/link/server"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

func run(c *cli.Context) error {
	err := cmp.Or(
		tool.Exclusive(c, "listen", "prepare"),
		tool.Exclusive(c, "pad", "reveal-size"),
		tool.Exclusive(c, "allow", "public"),
		tool.Needs(c, "listen", "once", "key", "allow", "public", "max-concurrent", "max-queries", "prepare-memory"),
		tool.Needs(c, "prepare", "output", "sample", "seed", "rotations"),
		tool.Needs(c, "output", "prepare"),
		tool.Needs(c, "key", "allow"),
		tool.Needs(c, "allow", "key"),
	)
	if err != nil {
		return err
	}
	source := server.Source{Paths: recordio.OrStdin(c.Args().Slice()), Config: protocol.Config{
		RevealNames: c.Bool("reveal-names"), RevealSize: c.Bool("reveal-size"), Pad: c.Int("pad"),
		MinItems: c.Int("min-items"), MaxItems: int64(c.Int("max-items")), MaxWork: int64(c.Int("max-work")),
	}}
	if c.IsSet("max-rotations") {
		source.Config.MaxRotations = new(c.Int("max-rotations"))
	}
	if source.Config.Shard, err = parseShard(c); err != nil {
		return err
	}
	if info, err := os.Stat(source.Paths[0]); err == nil && info.Size() > 1<<20 {
		hugepages.Reserve()
	}
	switch {
	case c.IsSet("listen"):
		return listen(c, source)
	case c.Bool("prepare"):
		return prepare(c, source)
	}
	return filter(c, source)
}

func parseShard(c *cli.Context) (s protocol.Shard, err error) {
	if !c.IsSet("shard") {
		return s, nil
	}
	text := c.String("shard")
	if _, err := fmt.Sscanf(text+"\n", "%d/%d\n", &s.Index, &s.Count); err != nil || s.Index < 1 || s.Index > s.Count {
		return s, tool.Usagef("--shard %s: expected I/N with I from 1 to N, such as 2/3", text)
	}
	return s, nil
}

// filter answers one query on stdin and stdout.
func filter(c *cli.Context, source server.Source) error {
	switch {
	case slices.Contains(source.Paths, "-"):
		return fault.WithHint(errors.New("without --listen the request comes on stdin, so the records must be in a file"),
			"psica-bob --listen 127.0.0.1:7000 to serve what is piped in, or psica-bob FILE under psica-alice --exec")
	case tool.IsTerminal(os.Stdin) || tool.IsTerminal(os.Stdout):
		return fault.WithHint(errors.New("without --listen he talks on stdin and stdout, and one of them is a terminal"),
			"psica-bob --listen 127.0.0.1:7000 "+safetext.Quote(source.Paths[0]))
	}
	log := server.Log(c.String("log"))
	if err := log.Check(); err != nil {
		return err
	}
	bob, err := source.Load(c.Context)
	if err != nil {
		return err
	}
	who := server.Visitor{Address: recordio.StdinName}
	if client := strings.Fields(os.Getenv("SSH_CLIENT")); len(client) > 1 {
		who.Address = net.JoinHostPort(client[0], client[1])
	}
	if log != "" {
		signal.Ignore(syscall.SIGPIPE) // an Alice who leaves early must not escape the log
	}
	var known atomic.Pointer[protocol.Summary] // Answer is still running if Alice stalls
	known.Store(&protocol.Summary{})
	start, link := time.Now(), transport.OfAlice(c.Duration("timeout")).Watch(os.Stdin, os.Stdout, func() {})
	err = link.Run(func() error {
		summary, err := bob.Answer(c.Context, link, link, func(s protocol.Summary) *protocol.Refusal {
			known.Store(&s)
			return nil
		})
		known.Store(&summary)
		return err
	})
	return cmp.Or(log.Record(who, start, *known.Load(), err), err)
}

func prepare(c *cli.Context, source server.Source) error {
	records, err := source.Records(c.Context)
	if err != nil {
		return err
	}
	rule, err := ruleflag.Rule(c, records[0])
	if err != nil {
		return err
	}
	bob, err := protocol.NewBob(records, source.Config)
	if err != nil {
		return err
	}
	out, err := tool.OpenOutput(c)
	if err != nil {
		return err
	}
	defer out.Discard()
	if out.IsTerminal() {
		return tool.Usagef("--prepare: will not write binary data to a terminal")
	}
	progress := tool.NewProgress("preparing")
	defer progress.Close()
	if err := bob.WritePrepared(c.Context, out, rule, progress.Set); err != nil {
		return err
	}
	tool.Warn(server.ReuseWarning)
	if rule.Sample > 0 && !c.IsSet("seed") {
		tool.Warn(fmt.Sprintf("Alice must ask with --sample %d --seed %d", rule.Sample, rule.Seed))
	}
	return out.Commit()
}
