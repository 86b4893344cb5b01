// Package transfer is the oblivious transfer of Naor and Pinkas (2001), in two messages and
// on batches. The sender gets two pads, and the receiver only the one that she chose.
//
// Each party works with half of its scalar, since twice a point is cheap to encode.
package transfer

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"slices"
	"sync"

	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
)

// A Point is an encoded group element: the receiver's P, or the sender's R.
type Point = [ristretto.Size]byte

// A Pad is the start of a hash that only its owners can compute.
type Pad = [16]byte

// ErrInvalid reports a P or an R that may not be used.
var ErrInvalid = errors.New("invalid point: not the canonical encoding of a group element that a transfer allows")

// public holds Q, whose logarithm nobody knows, and a menu of the identity and half of Q.
var public = sync.OnceValues(func() (q Point, halves *ristretto.Menus) {
	label, encoded := sha256.Sum256([]byte(join.Label+"transfer")), make([]Point, 2)
	one, _ := ristretto.ParseScalar(Point{1}) // neither fails
	two, _ := ristretto.ParseScalar(Point{2})
	ristretto.HashMulOPRF(encoded, [][]byte{label[:], label[:]}, one, two.Inverse())
	var menu ristretto.Points
	_ = menu.Decode([]Point{{}, encoded[1]})
	return encoded[0], ristretto.NewMenus(&menu, 2)
})

func padOf(r *Point, number int, choice byte, shared *Point) Pad {
	var room [128]byte
	data := append(append(room[:0], join.Label+"pad"...), r[:]...)
	data = append(binary.BigEndian.AppendUint32(data, uint32(number)), choice)
	sum := sha256.Sum256(append(data, shared[:]...))
	return Pad(sum[:])
}

// Choices are the receiver's secrets for some consecutive transfers.
type Choices struct {
	// First is the number of the first.
	First int
	// Bits are 0 or 1. Halves has half of the scalar x of each, which may serve no other.
	Bits   []uint16
	Halves []ristretto.Scalar
}

// Points returns her message: x·B for the choice 0, and Q - x·B for 1.
func (c *Choices) Points() []Point {
	signed := make([]ristretto.Scalar, len(c.Bits))
	for i, bit := range c.Bits {
		signed[i] = c.Halves[i].NegatedIf(int(bit))
	}
	var p ristretto.Points
	p.MulBase(ristretto.Generator(), signed)
	_, halves := public()
	p.AddChosen(halves, c.Bits)
	return doubled(&p)
}

func doubled(p *ristretto.Points) []Point {
	out := make([]Point, p.Len())
	p.EncodeDoubled(out)
	return out
}

// A Receiver knows the sender's R. It is safe for concurrent use.
type Receiver struct {
	r     Point
	table *ristretto.Base
}

// NewReceiver refuses the identity.
func NewReceiver(r Point) (*Receiver, error) {
	table, err := ristretto.NewBase(r)
	if err != nil {
		return nil, ErrInvalid
	}
	return &Receiver{r, table}, nil
}

// Pads returns those of her choices.
func (r *Receiver) Pads(c *Choices) []Pad {
	var p ristretto.Points
	p.MulBase(r.table, c.Halves)
	pads, shared := make([]Pad, p.Len()), doubled(&p)
	for i := range pads {
		pads[i] = padOf(&r.r, c.First+i, byte(c.Bits[i]), &shared[i])
	}
	return pads
}

// A Sender holds the scalar ρ, under which no number of a transfer may be used twice. It
// is safe for concurrent use.
type Sender struct {
	// R is ρ·B.
	R      Point
	half   ristretto.Scalar
	halfOf *ristretto.Menus // only half of ρ·Q
}

// NewSender draws ρ.
func NewSender() *Sender {
	s := &Sender{half: ristretto.RandomScalar()}
	var p ristretto.Points
	p.MulBase(ristretto.Generator(), []ristretto.Scalar{s.half})
	s.R = doubled(&p)[0]
	q, _ := public()
	_ = p.Decode([]Point{q}) // it is valid
	p.Mul(&p, s.half)
	s.halfOf = ristretto.NewMenus(&p, 1)
	return s
}

// Pads returns both of each transfer, given the number of the first and the receiver's points.
func (s *Sender) Pads(first int, points []Point) ([][2]Pad, error) {
	var p0, p1 ristretto.Points
	if q, _ := public(); slices.Contains(points, Point{}) || slices.Contains(points, q) || p0.Decode(points) != nil {
		return nil, ErrInvalid
	}
	p0.Mul(&p0, s.half)
	p1.SetIdentity(len(points))
	p1.AddChosen(s.halfOf, make([]uint16, len(points)))
	p1.Sub(&p1, &p0)
	pads := make([][2]Pad, len(points))
	for choice, shared := range [][]Point{doubled(&p0), doubled(&p1)} {
		for i := range pads {
			pads[i][choice] = padOf(&s.R, first+i, byte(choice), &shared[i])
		}
	}
	return pads, nil
}
