package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"time"

	"github.com/espresso-psi/espresso/internal/base/safetext"
	"github.com/espresso-psi/espresso/internal/base/wire"
	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/internal/link/transport"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// lingerFor is how long Bob reads on after his last word. To close with input
// unread would reset the connection, and could destroy a refusal on its way.
const lingerFor = 2 * time.Second

// A visit is one connection.
type visit struct {
	*Server
	raw      net.Conn
	booking  booking
	admitted bool
	// again marks one that asks only for his terms, ahead of her query.
	again bool
	// isTheQuery marks the one visit that ends a server with Once.
	isTheQuery bool
}

func (v *visit) run(ctx context.Context) error {
	who := &v.booking.who
	v.booking.Books, v.booking.start = v.config.Books, time.Now()
	who.Address, who.Asker = v.raw.RemoteAddr().String(), v.config.Asker
	defer v.hangUp()
	conn, err := v.authenticate(ctx)
	if err == nil {
		err = v.answer(ctx, conn)
	}
	// A connection that closes without a word is a port check, not a query.
	if errors.Is(err, wire.ErrEmpty) || conn == nil && errors.Is(err, io.EOF) {
		return nil
	}
	v.leave(conn != nil && !demandsSeal(err))
	if broken := v.booking.close(err); broken != nil && v.isTheQuery {
		return broken
	} else if broken != nil {
		v.config.Warn(broken.Error())
	}
	if err == nil {
		return nil
	}
	err = fmt.Errorf("%s: %w", who.Address, err)
	if !v.isTheQuery {
		v.config.Warn(safetext.Shorten(err.Error(), longestReason))
	}
	return err
}

// authenticate returns the connection on which to answer.
func (v *visit) authenticate(ctx context.Context) (net.Conn, error) {
	if v.config.Identity == nil {
		return v.raw, nil
	}
	allowed := *v.allowed.Load()
	conn, key, err := v.config.Identity.Accept(ctx, v.raw, allowed, v.config.Timeout)
	switch unknown, unlisted := errors.AsType[pinnedtls.UnknownKeyError](err); {
	case err == nil:
		v.booking.who = Visitor{Address: v.booking.who.Address, Key: key, Name: allowed[key]}
		return conn, nil
	case unlisted:
		v.booking.who.Key = unknown.Fingerprint
		return nil, &protocol.Refusal{Code: protocol.Policy, Message: unknown.Error()}
	case errors.Is(err, pinnedtls.ErrPlainText):
		refusal := &protocol.Refusal{
			Code: protocol.Policy, Message: "Bob takes only TLS connections from listed keys",
			Mend: "psica-alice --key FILE --peer BOB.pub ADDR",
		}
		_ = protocol.Refuse(v.raw, refusal) // a courtesy, which the client may not stay for
		return nil, refusal
	}
	return nil, fmt.Errorf("TLS handshake: %w", transport.Cause(err))
}

func (v *visit) answer(ctx context.Context, conn net.Conn) (err error) {
	defer func() {
		if p := recover(); p != nil {
			err = fmt.Errorf("internal error: %v", p)
		}
	}()
	watched := transport.OfAlice(v.config.Timeout).Watch(conn, conn, func() { _ = v.raw.Close() })
	bob := v.bob.Load()
	summary, err := bob.AnswerThrough(ctx, watched, watched, v.booking.gate(bob, v.booking.who.payer(), v.admit))
	v.booking.learn(summary)
	return err
}

// payer is who pays for a query on a connection: a key, a name, an IPv4 address, or
// an IPv6 /64, which is the least that one subscriber is given.
func (who Visitor) payer() string {
	at, err := netip.ParseAddrPort(who.Address)
	switch address, named := at.Addr().Unmap(), cmp.Or(who.Key, who.Asker); {
	case named != "" || err != nil:
		return named
	case address.Is6():
		return netip.PrefixFrom(address, 64).Masked().String()
	default:
		return address.String()
	}
}

func (v *visit) admit(s protocol.Summary) *protocol.Refusal {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, listed := (*v.allowed.Load())[v.booking.who.Key]; v.config.Identity != nil && !listed {
		return &protocol.Refusal{Code: protocol.Policy, Message: "this key is no longer allowed"}
	}
	if v.draining || v.running >= v.config.MaxConcurrent {
		return &protocol.Refusal{
			Code: protocol.Busy, Message: "busy: Bob has no room for another query now",
			Mend: "try again, or let psica-alice do so with --wait 1m",
		}
	}
	v.admitted = true
	v.running++
	v.forget(v.raw)
	v.wake()
	v.again = s.Again
	v.claimOnce()
	return nil
}

// claimOnce makes this visit the one query of a server with Once, if it is the
// first. It needs the lock.
func (v *visit) claimOnce() {
	if v.config.Once && !v.draining && !v.again {
		v.draining, v.isTheQuery = true, true
	}
}

// leave gives up the query's place. One that counts uses up Once, even if it was refused.
func (v *visit) leave(counts bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if counts {
		v.claimOnce()
	}
	if v.admitted {
		v.running--
		v.idle()
	}
}

func (v *visit) hangUp() {
	tcp, ok := v.raw.(*net.TCPConn)
	if ok && tcp.CloseWrite() == nil && tcp.SetReadDeadline(time.Now().Add(lingerFor)) == nil {
		_, _ = io.Copy(io.Discard, tcp)
	}
	_ = v.raw.Close()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.forget(v.raw)
}
