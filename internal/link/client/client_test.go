package client

import (
	"errors"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

// listen serves on loopback.
func listen(t *testing.T, gate protocol.Gate) (address string) {
	l := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = l.Close() })
	bob := rt.Must(protocol.NewBob([]record.Record{rt.Range(0, 5)}, protocol.Config{}))
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			_, _ = bob.AnswerThrough(t.Context(), conn, conn, gate)
			_, _ = io.Copy(io.Discard, conn)
			_ = conn.Close()
		}
	}()
	return l.Addr().String()
}

func newClient() *Client {
	return &Client{
		Records: []record.Record{rt.Range(0, 5)}, Query: protocol.Query{Sealed: true}, Wait: time.Minute,
		Accepted: func(protocol.Terms) {}, Progress: func(_, _ int64) {}, Emit: func(similarity.Row) error { return nil },
	}
}

func TestSheAsksAgainOnlyIfHeHasNotAccepted(t *testing.T) {
	for _, accepted := range []bool{false, true} {
		var queries atomic.Int32
		busyOnce := func(protocol.Summary) *protocol.Refusal {
			if queries.Add(1) > 1 {
				return nil
			}
			return &protocol.Refusal{Code: protocol.Busy}
		}
		gate := protocol.Gate{Admit: busyOnce}
		if accepted {
			gate = protocol.Gate{Release: busyOnce}
		}
		address := listen(t, gate)
		if err := newClient().Dial(t.Context(), []string{address}); (err != nil) != accepted ||
			(queries.Load() == 1) != accepted {
			t.Errorf("accepted %v: %d queries, %v", accepted, queries.Load(), err)
		}
	}
}

func TestOneSealedFailureIsNotShownToTheOtherBobs(t *testing.T) {
	failure := errors.New("spoiled")
	m := new(merge)
	for _, sealed := range []bool{true, false} {
		p := &peer{merge: m, terms: &protocol.Terms{Sealed: sealed}}
		if hangUp := p.end(failure); hangUp == sealed {
			t.Errorf("sealed %v: she hangs up: %v", sealed, hangUp)
		}
	}
}
