package transfer

import (
	"errors"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// The bytes are tested in pkg/protocol, against parties that are written from the manual.

func choices(n int) *Choices {
	c := &Choices{First: 7, Halves: make([]ristretto.Scalar, n)}
	ristretto.RandomScalars(c.Halves)
	for i := range n {
		c.Bits = append(c.Bits, uint16(i%3%2))
	}
	return c
}

func TestSheHasThePadOfHerChoiceAlone(t *testing.T) {
	c, seen := choices(70), map[Pad]bool{}
	c.Halves[3] = c.Halves[0] // a receiver who repeats a point gets other pads all the same
	for range 2 {
		sender := NewSender()
		his, err1 := sender.Pads(c.First, c.Points())
		receiver, err2 := NewReceiver(sender.R)
		if err := errors.Join(err1, err2); err != nil {
			t.Fatal(err)
		}
		for i, hers := range receiver.Pads(c) {
			if hers != his[i][c.Bits[i]] {
				t.Errorf("transfer %d", i)
			}
			seen[his[i][0]], seen[his[i][1]] = true, true
		}
	}
	if len(seen) != 4*len(c.Bits) {
		t.Errorf("only %d pads differ", len(seen))
	}
}

func TestInvalidPoints(t *testing.T) {
	q, _ := public()
	for _, bad := range []Point{{}, {1}, q} {
		points := choices(3).Points()
		points[1] = bad
		if _, err := NewSender().Pads(0, points); !errors.Is(err, ErrInvalid) {
			t.Errorf("P = %x: %v", bad, err)
		}
		if _, err := NewReceiver(bad); errors.Is(err, ErrInvalid) != (bad != q) {
			t.Errorf("R = %x: %v", bad, err)
		}
	}
}
