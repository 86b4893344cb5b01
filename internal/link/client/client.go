// Package client carries Alice's query to one Bob or several, by any transport.
package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// A Client asks one query.
type Client struct {
	Records []record.Record
	Query   protocol.Query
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
	// Warn is told if shards cannot be shown to belong together.
	Warn func(message string)

	// Traffic counts the protocol's bytes, without those of TLS or ssh.
	Traffic transport.Traffic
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
// else each a whole one. If any of them fails, the query does.
func (c *Client) Dial(ctx context.Context, addresses []string) error {
	routes := make([]route, len(addresses))
	for i, address := range addresses {
		routes[i] = route{name: address, prefix: address, target: address, ask: c.dial}
	}
	return c.askAll(ctx, routes)
}

// A route is the way to one Bob.
type route struct {
	name   string // for messages
	prefix string // for the names of his records, among those of other whole collections
	target string
	// ask asks him. adapt may change each Alice's callbacks before she does.
	ask func(ctx context.Context, target string, adapt func(*protocol.Alice), emit func(similarity.Row) error) error
}

func (c *Client) exec(ctx context.Context, line string, adapt func(*protocol.Alice), emit func(similarity.Row) error) error {
	alice, err := c.newAlice()
	if err != nil {
		return err
	}
	adapt(alice)
	command, err := transport.Exec(line)
	if err != nil {
		return err
	}
	err = explainBanner(c.ask(ctx, alice, command, emit))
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

func (c *Client) newAlice() (*protocol.Alice, error) {
	alice, err := protocol.NewAlice(c.Records, c.Query)
	if err == nil {
		c.attach(alice)
	}
	return alice, err
}

func (c *Client) attach(alice *protocol.Alice) {
	alice.Progress = c.Progress
	alice.Accepted = func(t protocol.Terms) error {
		c.Accepted(t)
		return nil
	}
}

func (c *Client) ask(ctx context.Context, alice *protocol.Alice, conn io.ReadWriteCloser, emit func(similarity.Row) error) error {
	hangUp := func() { _ = conn.Close() }
	defer context.AfterFunc(ctx, hangUp)()
	link := transport.OfBob(c.Timeout).Watch(c.Traffic.Reader(conn), c.Traffic.Writer(conn), hangUp)
	err := alice.Ask(ctx, link, link, emit)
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
func (c *Client) dial(ctx context.Context, address string, adapt func(*protocol.Alice), emit func(similarity.Row) error) error {
	deadline := time.Now().Add(c.Wait)
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		alice, err := c.newAlice()
		if err != nil {
			return err
		}
		adapt(alice)
		conn, err := c.connect(ctx, address)
		if err == nil {
			err = c.ask(ctx, alice, conn, emit)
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
