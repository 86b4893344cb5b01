package server

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"math/big"
	"net"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// startTLS returns a server, and a way to connect to it with a listed key, as a
// client written from the manual would.
func startTLS(t *testing.T) (s *Server, connect func(version uint16) (*tls.Conn, error)) {
	_, his, _ := ed25519.GenerateKey(nil)
	public, private, _ := ed25519.GenerateKey(nil)
	s, address, _ := start(t, Config{Identity: rt.Must(pinnedtls.NewIdentity(his)), MaxConcurrent: 4})
	s.Allow(pinnedtls.Peers{ssh.FingerprintSHA256(rt.Must(ssh.NewPublicKey(public))): "alice"})
	template := &x509.Certificate{SerialNumber: big.NewInt(7)}
	der := rt.Must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	return s, func(version uint16) (*tls.Conn, error) {
		conn := tls.Client(rt.Must(net.Dial("tcp", address)), &tls.Config{
			MinVersion: version, MaxVersion: version, InsecureSkipVerify: true,
			Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}},
		})
		t.Cleanup(func() { _ = conn.Close() })
		return conn, conn.Handshake()
	}
}

func TestOnlyTLS13IsSpoken(t *testing.T) {
	_, connect := startTLS(t)
	a := newAsker(t)
	a.Conn = rt.Must(connect(tls.VersionTLS13))
	a.finish(t)
	if _, err := connect(tls.VersionTLS12); err == nil || !strings.Contains(err.Error(), "protocol version") {
		t.Errorf("TLS 1.2: %v", err)
	}
}

func TestAKeyRevokedAfterTheHandshakeIsRefused(t *testing.T) {
	s, connect := startTLS(t)
	a := newAsker(t)
	a.Conn = rt.Must(connect(tls.VersionTLS13))
	s.Allow(nil) // he took the list for the handshake before he said anything
	var rows []similarity.Row
	err := a.send(len(a.request)).alice.ReadResponse(t.Context(), a, rt.Collect(&rows))
	if refusal, ok := errors.AsType[*protocol.Refusal](err); !ok ||
		!strings.Contains(refusal.Message, "no longer allowed") {
		t.Errorf("%d rows, %v", len(rows), err)
	}
}
