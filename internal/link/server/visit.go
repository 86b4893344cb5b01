package server

import (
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
	raw     net.Conn
	who     Visitor
	summary protocol.Summary
	charge  charge // the zero value unless the query was admitted
	// isTheQuery marks the one visit that ends a server with Once.
	isTheQuery bool
}

func (v *visit) run(ctx context.Context) error {
	start := time.Now()
	v.who.Address = v.raw.RemoteAddr().String()
	defer v.hangUp()
	conn, err := v.authenticate(ctx)
	if err == nil {
		err = v.answer(ctx, conn)
	}
	// A connection that closes without a word is a port check, not a query.
	if errors.Is(err, wire.ErrEmpty) || conn == nil && errors.Is(err, io.EOF) {
		return nil
	}
	v.leave(conn != nil)
	if logErr := v.config.Log.Record(v.who, start, v.summary, err); logErr != nil {
		v.config.Warn(logErr.Error())
	}
	if err != nil {
		if err = fmt.Errorf("%s: %w", v.who.Address, err); !v.isTheQuery {
			v.config.Warn(safetext.Shorten(err.Error(), longestReason))
		}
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
		v.who.Key, v.who.Name = key, allowed[key]
		return conn, nil
	case unlisted:
		v.who.Key = unknown.Fingerprint
		return nil, &protocol.Refusal{Code: protocol.Policy, Message: unknown.Error()}
	case errors.Is(err, pinnedtls.ErrPlainText):
		refusal := &protocol.Refusal{Code: protocol.Policy, Message: "Bob takes only TLS connections from listed keys", Mend: "psica-alice --key FILE --peer BOB.pub ADDR"}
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
	v.summary, err = v.bob.Load().Answer(ctx, watched, watched, v.admit)
	return err
}

// client is who pays for the query: a key, an IPv4 address, or an IPv6 /64,
// which is the least that one subscriber is given.
func (v *visit) client() string {
	at, err := netip.ParseAddrPort(v.who.Address)
	switch address := at.Addr().Unmap(); {
	case v.who.Key != "" || err != nil:
		return v.who.Key
	case address.Is6():
		return netip.PrefixFrom(address, 64).Masked().String()
	default:
		return address.String()
	}
}

func (v *visit) admit(s protocol.Summary) *protocol.Refusal {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, listed := (*v.allowed.Load())[v.who.Key]; v.config.Identity != nil && !listed {
		return &protocol.Refusal{Code: protocol.Policy, Message: "this key is no longer allowed"}
	}
	if v.draining || v.running >= v.config.MaxConcurrent {
		return &protocol.Refusal{Code: protocol.Busy, Message: "busy: Bob has no room for another query now", Mend: "try again, or let psica-alice do so with --wait 1m"}
	}
	c := charge{time.Now(), s.Records}
	if refusal := v.ledger.take(v.client(), c); refusal != nil {
		return refusal
	}
	v.charge = c
	v.running++
	v.forget(v.raw)
	v.wake()
	v.claimOnce()
	return nil
}

// claimOnce makes this visit the one query of a server with Once, if it is the
// first. It needs the lock.
func (v *visit) claimOnce() {
	if v.config.Once && !v.draining {
		v.draining, v.isTheQuery = true, true
	}
}

// leave gives up the query's place.
func (v *visit) leave(authenticated bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if authenticated {
		v.claimOnce()
	}
	if v.charge == (charge{}) {
		return
	}
	if !v.summary.Accepted {
		v.ledger.refund(v.client(), v.charge)
	}
	v.running--
	v.idle()
}

func (v *visit) hangUp() {
	if tcp, ok := v.raw.(*net.TCPConn); ok && tcp.CloseWrite() == nil && tcp.SetReadDeadline(time.Now().Add(lingerFor)) == nil {
		_, _ = io.Copy(io.Discard, tcp)
	}
	_ = v.raw.Close()
	v.mu.Lock()
	defer v.mu.Unlock()
	v.forget(v.raw)
}
