package fastjoin

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"

	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
	"github.com/espresso-psi/espresso/internal/crypto/tree"
)

// Bob is his side of one block, until he has all of Alice's.
type Bob struct {
	block  Block
	sender *transfer.Sender
	delta  field.Element
	trees  [runs]grown
	// key has G(b), less Δ·U in the cells that have arrived.
	key     *Key
	arrived int
}

// grown is what he must remember of a run's tree.
type grown struct {
	sides [][2]tree.Node
	total field.Element
}

// NewBob draws ρ, Δ and the roots, and computes G(b).
func NewBob(ctx context.Context, room *Room, b Block, seed Seed) (*Bob, error) {
	bob := &Bob{block: b, sender: transfer.NewSender(), delta: field.Nonzero(func(b []byte) { rand.Read(b) })}
	bob.key = &Key{seed: seed, r: bob.sender.R, delta: bob.delta.Factor()}
	leaves := resize(&room.vector, 2*b.ring())
	err := b.eachTree(ctx, func(t *tree.Tree, i int) error {
		var root tree.Node
		rand.Read(root[:])
		bob.trees[i].sides = t.Grow(b.run(leaves, i), tweakOf(&bob.sender.R, i), root)
		bob.trees[i].total = field.Total(b.run(leaves, i))
		return nil
	})
	if err != nil {
		return nil, err
	}
	bob.key.cells, err = b.expand(ctx, &seed, leaves)
	return bob, err
}

// Take takes the next cells of U.
func (b *Bob) Take(data []byte) error {
	if len(data)%field.Size != 0 {
		panic("fastjoin: part of a cell")
	}
	var u [grain]field.Element
	for len(data) > 0 {
		some := u[:min(grain, len(data)/field.Size)]
		if err := field.Decode(some, data); err != nil {
			return err
		}
		field.Scale(some, some, b.key.delta)
		k := b.key.cells[b.arrived:][:len(some)]
		for j := range k {
			k[j] = k[j].Sub(some[j])
		}
		b.arrived, data = b.arrived+len(some), data[len(some)*field.Size:]
	}
	return nil
}

// Reply is step 2, once he has all of U. It returns the key for step 3. It may be called only
// once, since two replies would give Δ away.
func (b *Bob) Reply(ctx context.Context, transfers []byte) (reply []byte, key *Key, err error) {
	if key, b.key = b.key, nil; key == nil || b.arrived != b.block.cells {
		panic("fastjoin: a second reply, or one before the whole table")
	}
	reply = make([]byte, b.block.ReplySize())
	copy(reply, b.sender.R[:])
	return reply, key, parallel.Each(ctx, runs, func(i int) error {
		points := make([]transfer.Point, b.block.transfersOfARun())
		first := i * len(points)
		for q := range points {
			points[q] = transfer.Point(transfers[(first+q)*pointSize:])
		}
		pads, err := b.sender.Pads(first, points)
		if err == nil {
			sides, elements := b.block.replyTo(reply, i)
			b.trees[i].offerSides(sides, pads)
			b.trees[i].offerMultiples(elements, pads[b.block.depth():], b.delta)
		}
		return err
	})
}

// offerSides lets her have one side of each level.
func (g *grown) offerSides(out []byte, pads [][2]transfer.Pad) {
	for level, sides := range g.sides {
		for side := range sides {
			subtle.XORBytes(out[(2*level+side)*tree.NodeSize:], sides[side][:], pads[level][side][:])
		}
	}
}

// offerMultiples lets her have the run's total plus Δ·β, by Gilboa's multiplication (1999).
func (g *grown) offerMultiples(out []byte, pads [][2]transfer.Pad, delta field.Element) {
	rest := g.total
	for k := range valueBits {
		zero, one := field.FromBytes(pads[k][0][:]), field.FromBytes(pads[k][1][:])
		zero.Add(delta).Sub(one).Put(out[k*field.Size:])
		rest, delta = rest.Sub(zero), delta.Add(delta)
	}
	rest.Put(out[valueBits*field.Size:])
}

// A Key is Bob's for the parts of one block. It is safe for concurrent use.
type Key struct {
	seed  Seed
	r     transfer.Point
	delta field.Factor
	cells []field.Element // K
}

// Evaluate is the PRF of step 3, as a [join.Evaluate].
func (k *Key) Evaluate(inputs [][]byte, each func(i int, y []byte)) {
	const tailSize = join.InputSize + field.Size
	var (
		packed [grain * join.InputSize]byte
		z, h   [grain]field.Element
		tails  [grain * tailSize]byte
	)
	outputs, prefix := make([]byte, min(len(inputs), grain)*sha256.Size), append([]byte(outputLabel), k.r[:]...)
	for first := 0; first < len(inputs); first += grain {
		some := inputs[first:min(first+grain, len(inputs))]
		n := len(some)
		for i, u := range some {
			*(*[join.InputSize]byte)(packed[i*join.InputSize:]) = [join.InputSize]byte(u)
			*(*[join.InputSize]byte)(tails[i*tailSize:]) = [join.InputSize]byte(u)
		}
		sumsOf(z[:n], k.cells, &k.seed, packed[:n*join.InputSize])
		valuesOf(h[:n], &k.seed, packed[:n*join.InputSize])
		field.Scale(h[:n], h[:], k.delta)
		for i := range n {
			z[i].Add(h[i]).Put(tails[i*tailSize+join.InputSize:])
		}
		manyhash.Sum256(outputs[:n*sha256.Size], prefix, tails[:n*tailSize])
		for i := range n {
			each(first+i, outputs[i*sha256.Size:][:sha256.Size])
		}
	}
}
