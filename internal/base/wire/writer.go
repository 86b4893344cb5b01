package wire

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"sync"
	"time"

	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
)

// PingEvery is how often KeepAlive shows that the writer is still at work.
const PingEvery = 500 * time.Millisecond

// A Writer writes one message, from one goroutine. Its first error is returned
// by every later call, so a run of small writes needs only the last one checked.
type Writer struct {
	data []byte // room for a head, and then the data not yet framed
	err  error

	mu      sync.Mutex // guards the rest, which KeepAlive shares
	out     io.Writer
	started bool
	sum     checksum
	broken  error
}

// NewWriter returns a Writer that starts a message on w with its first frame.
func NewWriter(w io.Writer) *Writer { return &Writer{out: w, data: make([]byte, headSize, 512)} }

// send completes a frame whose payload follows room for a head.
func (w *Writer) send(t Type, frame []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.broken != nil {
		return w.broken
	}
	*(*[headSize]byte)(frame) = head(t, len(frame)-headSize)
	w.sum.add(frame)
	end := tail(w.sum)
	frame = append(frame, end[:]...)
	if !w.started {
		frame, w.started = append([]byte(Magic), frame...), true
	}
	_, w.broken = w.out.Write(frame)
	return w.broken
}

func (w *Writer) control(t Type, payload []byte) error {
	if w.Flush() == nil {
		w.err = w.send(t, append(make([]byte, headSize), payload...))
	}
	return w.err
}

// WriteMap sends v as a frame of type t.
func WriteMap[T any](w *Writer, t Type, v T) error {
	payload, err := safemsgpack.Marshal(v)
	switch {
	case err != nil:
		return err
	case len(payload) > maxPayload:
		return errors.New("a header is too long for a frame")
	}
	return w.control(t, payload)
}

// Write adds p to the data stream.
func (w *Writer) Write(p []byte) (n int, err error) {
	for n < len(p) && w.err == nil {
		take := min(len(p)-n, headSize+maxPayload-len(w.data))
		w.data = append(w.data, p[n:n+take]...)
		n += take
		if len(w.data) == headSize+maxPayload {
			_ = w.Flush()
		}
	}
	return n, w.err
}

// Count adds a 32-bit number to the data stream.
func (w *Writer) Count(n int) {
	if uint64(n) > math.MaxUint32 && w.err == nil {
		w.err = errors.New("a count is too large for 32 bits")
	}
	_, _ = w.Write(binary.BigEndian.AppendUint32(nil, uint32(n)))
}

// Text adds the length of s, and s, to the data stream.
func (w *Writer) Text(s string) {
	w.Count(len(s))
	_, _ = w.Write([]byte(s))
}

// Flush sends the data that is waiting.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.data) > headSize {
		n := len(w.data)
		w.data = append(w.data, make([]byte, tailSize)...) // so that send has room in place
		w.err = w.send(Data, w.data[:n])
		w.data = w.data[:headSize]
	}
	return w.err
}

// End ends the message.
func (w *Writer) End() error { return w.control(End, nil) }

// KeepAlive sends pings until stop is called, which must be before the message
// ends. If one cannot be sent, the peer is gone, and failed is told. It sends none while
// in has long been waiting for the peer, who can then tell that her request has stalled.
func (w *Writer) KeepAlive(in *Reader, failed func(error)) (stop func()) {
	done := make(chan struct{})
	var wg sync.WaitGroup
	wg.Go(func() {
		tick := time.NewTicker(PingEvery)
		defer tick.Stop()
		for {
			select {
			case <-done:
				return
			case <-tick.C:
				if in.source.starved() {
					continue
				}
				if err := w.send(Ping, make([]byte, headSize)); err != nil {
					failed(err)
					return
				}
			}
		}
	})
	return func() {
		close(done)
		wg.Wait()
	}
}

// Broken returns the error that the connection gave, if it has failed.
func (w *Writer) Broken() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.broken
}
