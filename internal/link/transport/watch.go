// Package transport connects the two parties, over TCP or to a command, and drops
// a peer that has stopped moving.
package transport

import (
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/fault"
)

// DefaultTimeout is how long a peer may keep the other waiting.
const DefaultTimeout = time.Minute

// ErrStalled reports a peer that was silent, or nearly, for the whole timeout.
var ErrStalled = errors.New("timed out")

// A Pace is how slow a peer may be. Time spent waiting for it is taken from an
// allowance that starts at Timeout; each byte that moves gives a little back, up
// to Timeout again. So length is no fault, but silence and a trickle both are.
type Pace struct {
	Timeout        time.Duration // 0 for no limit
	bytesPerSecond time.Duration
	watchWrites    bool
}

// OfAlice is the pace that Bob requires. She never has long to compute in silence.
func OfAlice(timeout time.Duration) Pace { return Pace{timeout, 1024, true} }

// OfBob is the pace that Alice requires, which his pings alone keep up. They also
// excuse him from reading her request while he is at work.
func OfBob(timeout time.Duration) Pace { return Pace{timeout, 16, false} }

// A Watched is a connection held to a Pace. It may be read and written at once.
type Watched struct {
	r             io.Reader
	w             io.Writer
	pace          Pace
	reads, writes time.Duration // the allowances
	trip          func()
	stalled       chan struct{}
}

// Watch holds r and w to the pace. It calls abort, which should make their
// blocked calls return, if the peer falls behind.
func (p Pace) Watch(r io.Reader, w io.Writer, abort func()) *Watched {
	c := &Watched{r: r, w: w, pace: p, reads: p.Timeout, writes: p.Timeout, stalled: make(chan struct{})}
	c.trip = sync.OnceFunc(func() {
		close(c.stalled)
		abort()
	})
	return c
}

func (c *Watched) Read(p []byte) (int, error) { return c.timed(&c.reads, c.r.Read, p) }

func (c *Watched) Write(p []byte) (int, error) {
	if !c.pace.watchWrites {
		return c.w.Write(p)
	}
	return c.timed(&c.writes, c.w.Write, p)
}

func (c *Watched) timed(allowance *time.Duration, move func([]byte) (int, error), p []byte) (int, error) {
	if c.pace.Timeout == 0 {
		return move(p)
	}
	start, timer := time.Now(), time.AfterFunc(*allowance, c.trip)
	n, err := move(p)
	timer.Stop()
	earned := time.Duration(n) * time.Second / c.pace.bytesPerSecond
	*allowance = min(c.pace.Timeout, *allowance-time.Since(start)+earned)
	select {
	case <-c.stalled:
		return n, c.stall()
	default:
		return n, err
	}
}

func (c *Watched) stall() error {
	err := fmt.Errorf("%w: the peer was silent or too slow for %v", ErrStalled, c.pace.Timeout)
	return fault.Remote(fault.WithHint(err, "raise --timeout if the link or the peer is only slow"))
}

// Run returns what talk returns, or ErrStalled as soon as the peer stalls. It is
// for files such as stdin, whose blocked calls nothing can interrupt.
func (c *Watched) Run(talk func() error) error {
	done := make(chan error, 1)
	go func() { done <- talk() }()
	select {
	case err := <-done:
		return err
	case <-c.stalled:
		return c.stall()
	}
}
