package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"net"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/espresso-psi/espresso/internal/base/wire"
	rt "github.com/espresso-psi/espresso/internal/testkit/recordtest"
	"github.com/espresso-psi/espresso/pkg/protocol"
	"github.com/espresso-psi/espresso/pkg/record"
	"github.com/espresso-psi/espresso/pkg/similarity"
)

var hers = []record.Record{rt.Range(0, 100)}

// start serves on loopback until stop is called.
func start(t *testing.T, c Config) (s *Server, address string, stop func()) {
	c.Warn = func(string) {}
	s = New(rt.Must(protocol.NewBob([]record.Record{rt.Range(60, 300)}, protocol.Config{MaxItems: 10_000_000})), c)
	l := rt.Must(net.Listen("tcp", "127.0.0.1:0"))
	ctx, stop := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- s.Serve(ctx, l) }()
	t.Cleanup(func() {
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return s, l.Addr().String(), stop
}

// eventually has a deadline only so that a broken test ends.
func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for begun := time.Now(); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Since(begun) > time.Minute {
			t.Fatalf("it never came about that %s", what)
		}
	}
}

func (s *Server) load() (running, waiting int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.running, len(s.waiting)
}

// An asker is a client whose request is ready, to be sent as a test sees fit.
type asker struct {
	net.Conn
	alice   *protocol.Alice
	request []byte
}

func newAsker(t *testing.T) *asker {
	var request bytes.Buffer
	a := &asker{alice: rt.Must(protocol.NewAlice(hers, protocol.Query{}))}
	if err := a.alice.WriteRequest(t.Context(), &request); err != nil {
		t.Fatal(err)
	}
	a.request = request.Bytes()
	return a
}

func (a *asker) dial(t *testing.T, address string) *asker {
	conn := rt.Must(net.Dial("tcp", address))
	t.Cleanup(func() { _ = conn.Close() })
	a.Conn = conn
	return a
}

// send writes the next n bytes of the request. Bob may already have hung up.
func (a *asker) send(n int) *asker {
	_, _ = a.Write(a.request[:n])
	a.request = a.request[n:]
	return a
}

// finish sends the rest, and reports whether she got the right answer or "busy".
func (a *asker) finish(t *testing.T) (busy bool) {
	defer a.Close()
	var rows []similarity.Row
	err := a.send(len(a.request)).alice.ReadResponse(t.Context(), a, rt.Collect(&rows))
	if refusal, ok := errors.AsType[*protocol.Refusal](err); ok && refusal.Code == protocol.Busy {
		return true
	}
	if err != nil || len(rows) != 1 || rows[0].Intersection.Value != 40 {
		t.Errorf("an honest client got %+v, %v", rows, err)
	}
	return false
}

func boast(w io.Writer, records, size int) {
	type query struct {
		Protocol string      `msgpack:"protocol"`
		Form     record.Form `msgpack:"form"`
	}
	out := wire.NewWriter(w)
	_ = wire.WriteMap(out, wire.Hello, struct {
		Version int    `msgpack:"version"`
		ID      []byte `msgpack:"id"`
		Query   query  `msgpack:"query"`
		Records int    `msgpack:"records"`
	}{1, make([]byte, 16), query{"psica", hers[0].Form()}, records})
	out.Count(size)
	_ = out.Flush()
}

func heap() uint64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&m)
	return m.HeapAlloc
}

func TestACrowdWithRoguesAmongIt(t *testing.T) {
	s, address, _ := start(t, Config{Timeout: 3 * time.Second, MaxConcurrent: 64, PrepareMemory: 1 << 20})
	newAsker(t).dial(t, address).finish(t)
	eventually(t, "he is idle", func() bool { running, waiting := s.load(); return running+waiting == 0 })
	goroutines, memory := runtime.NumGoroutine(), heap()

	rogues := []func(*asker){
		func(*asker) {},
		func(a *asker) { a.send(40) },
		func(a *asker) { a.send(1000) },
		func(a *asker) { _ = a.send(1000).Close() },
		func(a *asker) { _ = a.send(len(a.request)).Close() },
		func(a *asker) { _, _ = a.Write(a.request[500:]) },
		func(a *asker) { _, _ = a.Write(append([]byte(wire.Magic), a.request[500:]...)) },
		func(a *asker) { boast(a, math.MaxInt32, 1) },
		func(a *asker) { boast(a, 10_000_000, 1) },
		func(a *asker) { boast(a, 1, math.MaxInt32) },
		func(a *asker) { boast(a, 1, 10_000_000) },
		func(a *asker) { // a trickle, which would take most of an hour
			for _, err := a.Write(nil); err == nil; a.request = a.request[1:] {
				time.Sleep(time.Second)
				_, err = a.Write(a.request[:1])
			}
		},
	}
	crowd := make([]*asker, 200)
	for i := range crowd {
		crowd[i] = newAsker(t)
	}
	var (
		clients  sync.WaitGroup
		answered atomic.Int32
	)
	for i, a := range crowd {
		clients.Go(func() {
			if a.dial(t, address); i%2 == 1 {
				rogues[i/2%len(rogues)](a)
				_, _ = io.Copy(io.Discard, a) // only Bob ends the connection
			} else if !a.finish(t) {
				answered.Add(1)
			}
		})
	}
	clients.Wait()
	clear(crowd)
	eventually(t, "the goroutines are back where they were", func() bool { return runtime.NumGoroutine() <= goroutines })
	running, waiting := s.load()
	after := heap()
	t.Logf("%d of 100 honest clients were answered and the rest told busy; heap %d kB before, %d kB after",
		answered.Load(), memory>>10, after>>10)
	if answered.Load() == 0 || running+waiting > 0 || after > memory+1<<20 || newAsker(t).dial(t, address).finish(t) {
		t.Errorf("%d running and %d waiting afterwards", running, waiting)
	}
}

func TestBusyThenAGracefulEnd(t *testing.T) {
	s, address, stop := start(t, Config{MaxConcurrent: 1})
	slow, silent := newAsker(t).dial(t, address).send(1000), newAsker(t).dial(t, address)
	eventually(t, "the slow query runs", func() bool { running, _ := s.load(); return running == 1 })
	if !newAsker(t).dial(t, address).finish(t) {
		t.Error("a second query was answered")
	}
	stop()
	if n, _ := io.Copy(io.Discard, silent); n > 0 {
		t.Errorf("a silent client was sent %d bytes", n)
	}
	if slow.finish(t) {
		t.Error("the running query was turned away")
	}
}

func TestSilentConnectionsCannotShutOthersOut(t *testing.T) {
	s, address, _ := start(t, Config{MaxConcurrent: 1})
	for range maxWaiting + 20 {
		new(asker).dial(t, address)
	}
	busy := newAsker(t).dial(t, address).finish(t)
	if _, waiting := s.load(); busy || waiting > maxWaiting {
		t.Errorf("busy %v, with %d waiting", busy, waiting)
	}
}

func TestWhoPays(t *testing.T) {
	for who, want := range map[Visitor]string{
		{Address: "127.0.0.1:5"}:                  "127.0.0.1",
		{Address: "[::ffff:127.0.0.1]:5"}:         "127.0.0.1",
		{Address: "[2001:db8::1:2:3:4]:5"}:        "2001:db8::/64",
		{Address: "127.0.0.1:5", Key: "SHA256:x"}: "SHA256:x",
	} {
		if got := who.payer(); got != want {
			t.Errorf("%v: %q", who, got)
		}
	}
}
