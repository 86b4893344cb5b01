// Package client carries Alice's query to one Bob or several, by any transport.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A Client does one job.
type Client struct {
	Records []record.Record
	Query   protocol.Query
	// Batch, if not 0, is the most records that any one query may be charged.
	Batch int
	// Resume, if not "", is the path of a file that keeps answers from run to run.
	Resume string
	// Partial, with Resume, asks nothing, and gives the rows of the answers that the file has.
	Partial bool
	Timeout time.Duration
	// Wait is how long to keep trying a Bob who is absent or busy.
	Wait time.Duration
	// Identity, if not nil, makes TCP connections TLS, to one of Peers.
	Identity *pinnedtls.Identity
	Peers    pinnedtls.Peers

	// Accepted is told each Bob's terms, Progress how far the first has come, and
	// Emit each row. None may be nil.
	Accepted func(protocol.Terms)
	Progress func(done, total int64)
	Emit     func(similarity.Row) error
	// Warn is told if answers are missing, are asked again, or cannot be shown to belong together.
	Warn func(message string)

	// Traffic counts the protocol's bytes, without those of TLS or ssh.
	Traffic transport.Traffic

	leftMu sync.Mutex
	left   similarity.Maybe[int]
}

// Left returns the fewest records that any Bob has said her budget will still allow.
func (c *Client) Left() similarity.Maybe[int] {
	c.leftMu.Lock()
	defer c.leftMu.Unlock()
	return c.left
}

// notingLeft returns a function that notes what is left, and then calls accept.
func (c *Client) notingLeft(accept func(protocol.Terms) error) func(protocol.Terms) error {
	return func(t protocol.Terms) error {
		c.leftMu.Lock()
		if t.Left.Known && (!c.left.Known || t.Left.Value < c.left.Value) {
			c.left = t.Left
		}
		c.leftMu.Unlock()
		return accept(t)
	}
}

// WarmUp makes a request on one item and throws it away. That pages in the code
// and builds the tables of a query, in time that a pipeline would spend waiting.
func WarmUp(ctx context.Context) {
	if alice, err := protocol.NewAlice([]record.Record{{Recipe: "none", Set: record.NewSet("")}},
		protocol.Query{}); err == nil {
		_ = alice.WriteRequest(ctx, io.Discard)
	}
}

// Exec asks the Bobs that shell commands run, as Dial does those at addresses.
func (c *Client) Exec(ctx context.Context, lines []string) error {
	routes := make([]route, len(lines))
	for i, line := range lines {
		routes[i] = route{name: "--exec", prefix: fmt.Sprint(i + 1), target: line, ask: c.exec}
		if len(lines) > 1 {
			routes[i].name += " " + routes[i].prefix
		}
	}
	return c.askAll(ctx, routes)
}

// Dial asks the Bobs at all the addresses at once, and emits their rows in the
// order in which one Bob would. They must be all the shards of one collection, or
// else each a whole one; for a join they must all serve the same. If any of them
// fails, the job does.
func (c *Client) Dial(ctx context.Context, addresses []string) error {
	var routes []route
	for _, address := range addresses {
		routes = append(routes, route{name: address, prefix: address, target: address, listens: true, ask: c.dial})
	}
	return c.askAll(ctx, routes)
}

// A route is the way to one Bob.
type route struct {
	name    string // for messages
	prefix  string // for the names of his records, among those of other whole collections
	target  string
	listens bool // or else he is started for each query
	ask     func(ctx context.Context, target string, q query) error
}

// A query is what one connection carries.
type query struct {
	alice func() (*protocol.Alice, error) // for each try
	// wait is the least time for which to keep trying.
	wait time.Duration
	talk func(ctx context.Context, alice *protocol.Alice, link io.ReadWriter) error
}

func (c *Client) askAll(ctx context.Context, routes []route) error {
	if c.inStages() {
		return c.askInBatches(ctx, routes)
	}
	if r := routes[0]; len(routes) == 1 {
		return blame(r.name, r.ask(ctx, r.target, c.atOnce(c.accept, c.Progress, c.Emit)))
	}
	return c.newMerge(routes).run(ctx, func(ctx context.Context, p *peer) error {
		return blame(p.name, p.ask(ctx, p.target, c.atOnce(p.accept, p.progress, p.push)))
	})
}

// atOnce returns the query on all her records, whose rows she reads as they come.
func (c *Client) atOnce(accept func(protocol.Terms) error, progress func(done, total int64), emit func(similarity.Row) error) query {
	return query{alice: c.newAlice, talk: func(ctx context.Context, alice *protocol.Alice, link io.ReadWriter) error {
		alice.Progress, alice.Accepted = progress, c.notingLeft(accept)
		return alice.Ask(ctx, link, link, emit)
	}}
}

func (c *Client) newAlice() (*protocol.Alice, error) { return protocol.NewAlice(c.Records, c.Query) }

func (c *Client) accept(t protocol.Terms) error {
	c.Accepted(t)
	return nil
}

func (c *Client) exec(ctx context.Context, line string, q query) error {
	alice, err := q.alice()
	if err != nil {
		return err
	}
	command, err := transport.Exec(line)
	if err != nil {
		return err
	}
	err = explainBanner(c.ask(ctx, alice, command, q))
	_, refused := errors.AsType[*protocol.Refusal](err)
	if failure := command.Close(); failure != nil && fault.IsRemote(err) && !refused && fault.Hint(err) == "" {
		return fault.WithHint(fmt.Errorf("%w (the command ended with %w)", err, failure),
			"the command must run psica-bob on a file of records, such as: --exec 'ssh HOST psica-bob records.mp'")
	}
	return err
}

// explainBanner names the usual cause of text where a command should give a response.
func explainBanner(err error) error {
	if !errors.Is(err, wire.ErrForeign) {
		return err
	}
	return fault.WithHint(err, "only psica-bob may write to stdout: a login banner or greeting, as from .bashrc "+
		"or ssh -t, must be silenced or sent to stderr")
}

func (c *Client) ask(ctx context.Context, alice *protocol.Alice, conn io.ReadWriteCloser, q query) error {
	hangUp := func() { _ = conn.Close() }
	defer context.AfterFunc(ctx, hangUp)()
	link := transport.OfBob(c.Timeout).Watch(c.Traffic.Reader(conn), c.Traffic.Writer(conn), hangUp)
	err := q.talk(ctx, alice, link)
	if errors.Is(err, protocol.ErrWrongResponse) {
		return fault.Remote(err)
	}
	return pinnedtls.Explain(err)
}

// blame puts the peer's name on an error that is the peer's.
func blame(peer string, err error) error {
	if fault.IsRemote(err) {
		return fmt.Errorf("%s: %w", peer, err)
	}
	return err
}

// dial asks one Bob, with fresh keys for each try. Once he has accepted, she never tries again.
func (c *Client) dial(ctx context.Context, address string, q query) error {
	deadline := time.Now().Add(max(c.Wait, q.wait))
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		alice, err := q.alice()
		if err != nil {
			return err
		}
		conn, err := c.connect(ctx, address)
		if err == nil {
			err = c.ask(ctx, alice, conn, q)
			_ = conn.Close()
		}
		refusal, refused := errors.AsType[*protocol.Refusal](err)
		again := errors.Is(err, transport.ErrUnreachable) || refused && refusal.Code == protocol.Busy
		if !again || time.Now().After(deadline) || ctx.Err() != nil {
			return err
		}
		time.Sleep(min(pause, time.Until(deadline)))
	}
}

func (c *Client) connect(ctx context.Context, address string) (net.Conn, error) {
	raw, err := transport.Dial(ctx, address, c.Timeout)
	if err != nil || c.Identity == nil {
		return raw, err
	}
	conn, err := c.Identity.Connect(ctx, raw, c.Peers, c.Timeout)
	if err != nil {
		_ = raw.Close()
		return nil, err
	}
	return conn, nil
}
