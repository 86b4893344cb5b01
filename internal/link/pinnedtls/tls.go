package pinnedtls

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"math/big"
	"net"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/espresso-psi/espresso/internal/base/fault"
	"github.com/espresso-psi/espresso/internal/link/transport"
)

// An Identity is a party's own key, ready for handshakes.
type Identity struct {
	certificate tls.Certificate
	secret      [sha256.Size]byte
}

// Secret returns bytes that only the holders of the key know, and that say nothing of it.
func (id *Identity) Secret() []byte { return id.secret[:] }

// NewIdentity wraps the key in a self-signed certificate, which is only its carrier.
func NewIdentity(key ed25519.PrivateKey) (*Identity, error) {
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotBefore: time.Unix(0, 0),
		NotAfter: time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		return nil, err
	}
	secret := sha256.Sum256(append([]byte("espresso-psi-v1-identity"), key.Seed()...))
	return &Identity{tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, secret}, nil
}

// An UnknownKeyError reports a peer that showed a key which is not listed.
type UnknownKeyError struct{ Fingerprint string }

func (e UnknownKeyError) Error() string { return "the key " + e.Fingerprint + " is not listed" }

// ErrPlainText reports a peer that does not speak TLS.
var ErrPlainText = errors.New("the peer does not use TLS")

func (id *Identity) config(peers Peers) *tls.Config {
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{id.certificate},
		ClientAuth:             tls.RequireAnyClientCert,
		SessionTicketsDisabled: true, // so every connection meets the current list
		// The pin takes the place of a chain. TLS still proves that the peer holds the key.
		InsecureSkipVerify: true,
		VerifyConnection: func(state tls.ConnectionState) error {
			key := fingerprint(state)
			if _, listed := peers[key]; !listed {
				return UnknownKeyError{key}
			}
			return nil
		},
	}
}

func fingerprint(state tls.ConnectionState) string {
	if len(state.PeerCertificates) > 0 {
		if key, err := ssh.NewPublicKey(state.PeerCertificates[0].PublicKey); err == nil {
			return ssh.FingerprintSHA256(key)
		}
	}
	return "(none)"
}

func handshake(ctx context.Context, conn *tls.Conn, timeout time.Duration) error {
	if timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, timeout, transport.ErrStalled)
		defer cancel()
	}
	err := conn.HandshakeContext(ctx)
	if _, plain := errors.AsType[tls.RecordHeaderError](err); plain {
		return ErrPlainText
	}
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// Accept is Bob's handshake. It returns the fingerprint of Alice's key.
func (id *Identity) Accept(ctx context.Context, raw net.Conn, allowed Peers, timeout time.Duration) (*tls.Conn, string, error) {
	conn := tls.Server(raw, id.config(allowed))
	if err := handshake(ctx, conn, timeout); err != nil {
		return nil, "", err
	}
	return conn, fingerprint(conn.ConnectionState()), nil
}

// Connect is Alice's handshake. If Bob does not know her key, she learns it only
// from her first read; see Explain.
func (id *Identity) Connect(ctx context.Context, raw net.Conn, bobs Peers, timeout time.Duration) (*tls.Conn, error) {
	conn := tls.Client(raw, id.config(bobs))
	err := handshake(ctx, conn, timeout)
	switch unknown, wrong := errors.AsType[UnknownKeyError](err); {
	case err == nil:
		return conn, nil
	case wrong:
		err = fault.WithHint(fmt.Errorf("the peer's key, %s, is not the one in --peer", unknown.Fingerprint),
			"check the address, and ask Bob for the output of: ssh-keygen -l -f BOB.pub")
	case errors.Is(err, ErrPlainText):
		err = fault.WithHint(err, "start Bob with --key and --allow, or leave out --key and --peer")
	default:
		err = fmt.Errorf("TLS handshake: %w", transport.Cause(err))
	}
	return nil, fault.Remote(err)
}

// Explain rewords the alert with which Bob turns a key away.
func Explain(err error) error {
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "remote error" &&
		op.Err.Error() == "tls: bad certificate" {
		return fault.Remote(fault.WithHint(errors.New("refused: Bob does not allow this key"),
			"ask Bob to add your .pub file to his --allow list"))
	}
	return err
}
