package transport

import (
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"github.com/espresso-psi/espresso/internal/base/wire"
)

// These tests run on a simulated clock.

func TestPace(t *testing.T) {
	const ping = 17
	for name, c := range map[string]struct {
		pace    Pace
		bytes   int
		every   time.Duration
		dropped bool
	}{
		"a silent Alice":         {OfAlice(time.Minute), 1, time.Hour, true},
		"a trickling Alice":      {OfAlice(time.Minute), 1, time.Second, true},
		"an Alice who pings":     {OfAlice(time.Minute), ping, wire.PingEvery, true},
		"a slow link":            {OfAlice(time.Minute), 2000, time.Second, false},
		"a burst, then silence":  {OfAlice(time.Minute), 1 << 20, 2 * time.Minute, true},
		"a Bob who pings":        {OfBob(time.Second), ping, wire.PingEvery, false},
		"a trickling Bob":        {OfBob(time.Minute), 1, time.Second, true},
		"silence, with no limit": {OfBob(0), 1, time.Hour, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			near, far := net.Pipe()
			done := make(chan struct{})
			go func() {
				defer close(done)
				for start := time.Now(); time.Since(start) < 10*time.Minute; time.Sleep(c.every) {
					_, _ = far.Write(make([]byte, c.bytes))
				}
				_ = far.Close()
			}()
			_, err := io.Copy(io.Discard, c.pace.Watch(near, near, func() { _ = near.Close() }))
			if errors.Is(err, ErrStalled) != c.dropped {
				t.Errorf("%s: %v", name, err)
			}
			<-done
		})
	}
}

func TestAnAliceWhoDoesNotReadIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, _ := net.Pipe()
		link := OfAlice(time.Minute).Watch(near, near, func() { _ = near.Close() })
		time.Sleep(time.Hour) // his own work costs her nothing
		start := time.Now()
		if _, err := link.Write([]byte("reply")); !errors.Is(err, ErrStalled) || time.Since(start) != time.Minute {
			t.Errorf("%v after %v", err, time.Since(start))
		}
	})
}
