// Package server puts Bob on a link. A Filter answers one query. A Server listens,
// decides who may ask, outlasts clients that misbehave, and prepares for the next
// query when idle. Both keep the same Books.
package server

import (
	"context"
	"errors"
	"net"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/espresso-psi/espresso/internal/link/pinnedtls"
	"github.com/espresso-psi/espresso/pkg/protocol"
)

// maxWaiting is the most connections that may be open without a query running.
// Past it the oldest is closed: an honest client waits for only a moment, so a
// crowd of silent ones cannot shut it out.
const maxWaiting = 512

// returnMemoryAfter is how long he is idle before he gives memory back to the system.
const returnMemoryAfter = time.Second

// Config is the part of a server that is fixed while it runs.
type Config struct {
	// Identity, if not nil, makes every connection TLS, with the keys given to Allow.
	Identity      *pinnedtls.Identity
	Timeout       time.Duration
	MaxConcurrent int
	// PrepareMemory is the most bytes of keys and tags to make in advance.
	PrepareMemory int64
	// Once ends the server with its first query.
	Once bool
	Books
	// Asker, if not "", is the one name under which all who have no key are charged.
	Asker string
	// Warn is told of each connection that went wrong.
	Warn func(message string)
}

// A Server answers queries on a listener.
type Server struct {
	config     Config
	bob        atomic.Pointer[protocol.Bob]
	allowed    atomic.Pointer[pinnedtls.Peers]
	heapAtRest atomic.Uint64 // the heap's size when memory was last given back

	mu       sync.Mutex
	waiting  []net.Conn // oldest first
	running  int
	draining bool
	stopIdle func() // ends the idle work and waits for it; nil if there is none
}

// New returns a server for bob.
func New(bob *protocol.Bob, c Config) *Server {
	s := &Server{config: c}
	s.bob.Store(bob)
	s.Allow(nil)
	return s
}

// Allow replaces the keys that may connect.
func (s *Server) Allow(keys pinnedtls.Peers) { s.allowed.Store(&keys) }

// Replace serves another collection. Running queries end on the old one.
func (s *Server) Replace(bob *protocol.Bob) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.bob.Store(bob)
	s.heapAtRest.Store(0)
	s.wake()
	s.idle()
}

// Serve closes l when ctx ends, and returns once the running queries have ended
// too. With Once it returns the outcome of the one query.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	stop, cancel := context.WithCancel(ctx)
	defer cancel()
	context.AfterFunc(stop, func() { _ = l.Close() })
	s.Replace(s.bob.Load())

	var (
		visits  sync.WaitGroup
		outcome error
	)
	for {
		conn, err := l.Accept()
		if errors.Is(err, net.ErrClosed) {
			break
		}
		if err != nil { // out of file descriptors, most likely
			s.config.Warn(err.Error())
			s.closeOldest()
			time.Sleep(50 * time.Millisecond)
			continue
		}
		s.wait(conn)
		visits.Go(func() {
			v := visit{Server: s, raw: conn}
			err := v.run(context.WithoutCancel(ctx))
			if s.config.Once && v.isTheQuery {
				outcome = err
				cancel()
			}
		})
	}
	s.drain()
	visits.Wait()
	return outcome
}

// wait enters a connection that has no query running.
func (s *Server) wait(conn net.Conn) {
	s.mu.Lock()
	s.waiting = append(s.waiting, conn)
	crowded := len(s.waiting) > maxWaiting
	s.mu.Unlock()
	if crowded {
		s.closeOldest()
	}
}

func (s *Server) closeOldest() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.waiting) > 0 {
		_ = s.waiting[0].Close()
		s.waiting = slices.Delete(s.waiting, 0, 1)
	}
}

// forget needs the lock.
func (s *Server) forget(conn net.Conn) {
	s.waiting = slices.DeleteFunc(s.waiting, func(c net.Conn) bool { return c == conn })
}

// drain admits no more queries, and hangs up on those who have not sent one.
func (s *Server) drain() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.draining = true
	s.wake()
	for _, conn := range s.waiting {
		_ = conn.Close()
	}
}

// idle starts to prepare for the next query, if none is running. It needs the lock.
func (s *Server) idle() {
	if s.running > 0 || s.draining || s.stopIdle != nil {
		return
	}
	ctx, cancel := context.WithCancel(context.Background())
	var work sync.WaitGroup
	bob := s.bob.Load()
	work.Go(func() {
		if s.config.PrepareMemory > 0 {
			bob.Prepare(ctx, s.config.PrepareMemory)
		}
		select {
		case <-ctx.Done():
		case <-time.After(returnMemoryAfter):
			go s.returnMemory() // a query that comes now need not wait for it
		}
	})
	s.stopIdle = func() {
		cancel()
		work.Wait()
	}
}

// returnMemory frees what queries have left behind, which an idle Go program would
// keep for minutes. It spares a large collection the search, if there is little to gain.
func (s *Server) returnMemory() {
	held := func() uint64 {
		var m runtime.MemStats
		runtime.ReadMemStats(&m)
		return m.HeapSys - m.HeapReleased
	}
	if heapAtRest := s.heapAtRest.Load(); held() > heapAtRest+heapAtRest/8 {
		debug.FreeOSMemory()
		s.heapAtRest.Store(held())
	}
}

// wake stops the idle work, which leaves what it has made to the next query. It
// needs the lock.
func (s *Server) wake() {
	if s.stopIdle != nil {
		s.stopIdle()
		s.stopIdle = nil
	}
}
