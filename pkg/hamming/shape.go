// Package hamming holds the steps of an exact private comparison of one vector
// with many, after SHADE by Bringer, Chabanne and Patey (2013). Public-key work
// is done once for each position, however many vectors Bob has.
//
// Bob has a list of counters. f(i, x) is the list of 0s and 1s that position i
// adds to them if Alice's symbol there is x.
//
//  1. Alice sends H(i, x_i)^r for each position i.
//  2. Bob draws a key s_i for each position, and returns each point raised to its
//     key. The keystream P(i, x) is AES-CTR under a hash of (i, x, H(i, x)^s_i). He sets
//     m_i = P(i, 0) - f(i, 0), and sends the rows T(i, x) = m_i + f(i, x) - P(i, x)
//     for x > 0, and then M, the sum of all m_i.
//  3. Alice can compute only P(i, x_i). The sum of P(i, x_i) + T(i, x_i) over all
//     positions, less M, is the counters.
//
// Each term is masked by m_i, so she learns only the totals. It is secure against
// a party that follows the steps. Package protocol carries them over a connection.
package hamming

import (
	"fmt"
	"math"

	"github.com/espresso-psi/espresso/internal/crypto/counters"
	"github.com/espresso-psi/espresso/pkg/record"
)

// maxKeystreams bounds positions × symbols, for each of which Bob keeps a key.
const maxKeystreams = 1 << 22

// A Shape fixes the size of every message. It is public.
type Shape struct {
	// Form is that of the vectors on both sides.
	Form record.Form
	// Rotations is the most turns to try in each direction.
	Rotations int
}

// Validate reports why vectors of this shape cannot be compared.
func (s Shape) Validate() error {
	if err := s.Form.Validate(); err != nil {
		return err
	}
	switch {
	case s.Form.Kind != record.KindVector:
		return fmt.Errorf("a %s is not a vector", s.Form)
	case s.Pads() > maxKeystreams:
		return fmt.Errorf("a %s is too large to compare exactly: length × alphabet may be at most %d", s.Form, maxKeystreams)
	}
	return s.Form.CheckRange(s.Rotations)
}

// symbols is the number of values that Alice may have at a position. With masks,
// the last of them is "masked".
func (s Shape) symbols() int {
	if s.Form.Masked {
		return s.Form.Alphabet + 1
	}
	return s.Form.Alphabet
}

// Pads returns the number of keystreams, or one-time pads, each of which costs Bob a
// group operation.
func (s Shape) Pads() int { return s.Form.Length * s.symbols() }

func (s Shape) turns() int { return 2*s.Rotations + 1 }

// kinds is the number of counters for each vector and turn: the positions that
// differ and, with masks, those valid on both sides.
func (s Shape) kinds() int { return s.symbols() - s.Form.Alphabet + 1 }

// width returns the narrowest counters that can hold the number of positions.
func (s Shape) width() counters.Width {
	switch {
	case s.Form.Length <= math.MaxUint8:
		return 1
	case s.Form.Length <= math.MaxUint16:
		return 2
	}
	return 4
}

// rowBytes is the size of the list of counters for n vectors. It runs by turn,
// then kind, then vector.
func (s Shape) rowBytes(n int) int { return s.turns() * s.kinds() * n * int(s.width()) }

// TableBytes returns how much Bob sends for each of his vectors.
func (s Shape) TableBytes() int { return (s.Form.Length*(s.symbols()-1) + 1) * s.rowBytes(1) }

// BlockSize returns the most vectors in a block. Bob works through his vectors
// in blocks, each with a table of its own, so that memory stays flat.
func (s Shape) BlockSize() int { return max(1, min(1<<14/s.rowBytes(1), 1<<21/s.Form.Length)) }

// stride is the number of positions whose rows make a piece of work for one core.
func (s Shape) stride(n int) int { return max(1, 1<<19/(s.rowBytes(n)*(s.symbols()-1))) }

func (s Shape) check(v *record.Vector) error {
	if v == nil || len(v.Symbols) != s.Form.Length || v.Alphabet != s.Form.Alphabet ||
		(v.Mask != nil) != s.Form.Masked || v.Mask != nil && len(v.Mask) != len(v.Symbols) {
		return fmt.Errorf("not a %s", s.Form)
	}
	return nil
}
