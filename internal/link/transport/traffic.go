package transport

import (
	"io"
	"sync/atomic"
)

// Traffic counts the bytes that pass through any number of readers and writers.
type Traffic struct{ Sent, Received atomic.Int64 }

// Reader returns r, counted as received.
func (t *Traffic) Reader(r io.Reader) io.Reader { return counter{r.Read, &t.Received} }

// Writer returns w, counted as sent.
func (t *Traffic) Writer(w io.Writer) io.Writer { return counter{w.Write, &t.Sent} }

type counter struct {
	move  func([]byte) (int, error)
	total *atomic.Int64
}

func (c counter) Read(p []byte) (int, error) {
	n, err := c.move(p)
	c.total.Add(int64(n))
	return n, err
}

func (c counter) Write(p []byte) (int, error) { return c.Read(p) }
