package roles

import (
	"net"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/bench/internal/measure"
)

// The link that the relay stands for, in each direction.
const (
	bitsPerSecond = 100e6
	latency       = 30 * time.Millisecond
)

// relay listens on loopback, and carries connections on to address, one at a time and as slowly as that link.
func relay(address string) net.Listener {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	measure.Check(err)
	go func() {
		for alice, err := l.Accept(); err == nil; alice, err = l.Accept() {
			time.Sleep(2 * latency) // for the handshake of TCP
			bob, err := net.Dial("tcp", address)
			measure.Check(err)
			var both sync.WaitGroup
			both.Go(func() { carry(bob.(*net.TCPConn), alice) })
			both.Go(func() { carry(alice.(*net.TCPConn), bob) })
			both.Wait()
			_, _ = alice.Close(), bob.Close()
		}
	}()
	return l
}

func carry(to *net.TCPConn, from net.Conn) {
	type packet struct {
		data    []byte
		arrives time.Time
	}
	const packetSize = 16 << 10
	// A queue with a window's worth of room, whose buffers go round.
	flying, free := make(chan packet, 64), make(chan []byte, 64)
	for range cap(free) {
		free <- make([]byte, packetSize)
	}
	go func() {
		defer close(flying)
		var sent time.Time
		for data := range free {
			n, err := from.Read(data[:packetSize])
			if now := time.Now(); now.After(sent) {
				sent = now
			}
			sent = sent.Add(time.Duration(float64(8*n) / bitsPerSecond * float64(time.Second)))
			flying <- packet{data[:n], sent.Add(latency)}
			if err != nil {
				return
			}
		}
	}()
	for p := range flying {
		time.Sleep(time.Until(p.arrives))
		_, _ = to.Write(p.data) // the tools report a broken connection
		free <- p.data
	}
	_ = to.CloseWrite()
}
