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

	// Traffic counts the protocol's bytes, without those of TLS or ssh.
	Traffic transport.Traffic
}

// WarmUp makes a request on one item and throws it away. That pages in the code
// and builds the tables of a query, in time that a pipeline would spend waiting.
func WarmUp(ctx context.Context) {
	if alice, err := protocol.NewAlice([]record.Record{{Recipe: "none", Set: record.NewSet("")}}, protocol.Query{}); err == nil {
		_ = alice.WriteRequest(ctx, io.Discard)
	}
}

// Exec asks the Bob that a shell command runs.
func (c *Client) Exec(ctx context.Context, line string) error {
	alice, err := c.newAlice()
	if err != nil {
		return err
	}
	command, err := transport.Exec(line)
	if err != nil {
		return blame("--exec", err)
	}
	err = c.ask(ctx, alice, command, c.Emit)
	_, refused := errors.AsType[*protocol.Refusal](err)
	if failure := command.Close(); failure != nil && fault.IsRemote(err) && !refused {
		err = fault.WithHint(fmt.Errorf("%w (the command ended with %w)", err, failure),
			"the command must run psica-bob on a file of records, such as: --exec 'ssh HOST psica-bob records.mp'")
	}
	return blame("--exec", err)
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

// dial asks one Bob, with fresh keys for each try. adapt may change each Alice's
// callbacks before she asks.
func (c *Client) dial(ctx context.Context, address string, adapt func(*protocol.Alice), emit func(similarity.Row) error) error {
	deadline := time.Now().Add(c.Wait)
	for pause := 2 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		alice, err := c.newAlice()
		if err != nil {
			return err
		}
		adapt(alice)
		accept, accepted := alice.Accepted, false
		alice.Accepted = func(t protocol.Terms) error {
			accepted = true
			return accept(t)
		}
		conn, err := c.connect(ctx, address)
		if err == nil {
			err = c.ask(ctx, alice, conn, emit)
			_ = conn.Close()
		}
		refusal, refused := errors.AsType[*protocol.Refusal](err)
		again := errors.Is(err, transport.ErrUnreachable) || refused && refusal.Code == protocol.Busy && !accepted
		if !again || time.Now().After(deadline) || ctx.Err() != nil {
			return blame(address, err)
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
