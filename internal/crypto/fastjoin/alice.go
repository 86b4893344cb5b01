package fastjoin

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"math"
	"sync"

	"github.com/espresso-psi/espresso/internal/base/joinkey"
	"github.com/espresso-psi/espresso/internal/base/parallel"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/join"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
	"github.com/espresso-psi/espresso/internal/crypto/tree"
)

// Alice is her side of one request. Her steps may run at once, in rooms of their own.
type Alice struct {
	secret Secret
	keys   *joinkey.Table
	seeds  sync.Map // of the blocks that she has planned, by number
}

// NewAlice returns the one who asks, or has asked, about her keys under the secret. If she
// has called [joinkey.Table.Repeats] before she connects, Bob cannot time that.
func NewAlice(secret Secret, keys *joinkey.Table) *Alice { return &Alice{secret: secret, keys: keys} }

// Table is the first half of step 1. It returns the seed, and U.
func (a *Alice) Table(ctx context.Context, room *Room, b Block) (*Seed, []field.Element, error) {
	p, err := a.plan(ctx, room, b)
	if err != nil {
		return nil, nil, err
	}
	e := resize(&room.vector, 2*b.ring())
	mask, err := a.mask(ctx, e, b, p.seed)
	if err != nil {
		return nil, nil, err
	}
	table := e[b.ring():][:b.cells] // the expansion is done with e2
	if err := a.randomize(ctx, table, b); err != nil {
		return nil, nil, err
	}
	if err := p.fill(ctx, table); err != nil {
		return nil, nil, err
	}
	return p.seed, table, parallel.Chunks(ctx, len(table), 64*grain, func(lo, hi int) error {
		for j := lo; j < hi; j++ {
			table[j] = table[j].Sub(mask[j])
		}
		return nil
	})
}

// mask draws e, and returns G(e).
func (a *Alice) mask(ctx context.Context, e []field.Element, b Block, seed *Seed) ([]field.Element, error) {
	err := parallel.Each(ctx, runs, func(i int) error {
		r := a.secret.run(b, i)
		field.SetOnly(b.run(e, i), r.place, r.value)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return b.expand(ctx, seed, e)
}

// Transfers is the second half.
func (a *Alice) Transfers(ctx context.Context, b Block) ([]byte, error) {
	data := make([]byte, b.TransfersSize())
	return data, parallel.Each(ctx, runs, func(i int) error {
		r := a.secret.run(b, i)
		for q, p := range r.choices.Points() {
			copy(data[(r.choices.First+q)*pointSize:], p[:])
		}
		return nil
	})
}

// A Share is what Alice has of Bob's key for a block: G(c).
type Share struct {
	alice *Alice
	block Block
	seed  *Seed
	r     transfer.Point
	cells []field.Element
}

// Share begins step 4, from his reply to her transfers. Whether it fails depends on the reply
// alone, and its work on nothing that he can choose, so she may do it while he can watch.
func (a *Alice) Share(ctx context.Context, room *Room, b Block, reply []byte) (*Share, error) {
	s := &Share{alice: a, block: b, r: transfer.Point(reply)}
	receiver, err := transfer.NewReceiver(s.r)
	if err != nil {
		return nil, err
	}
	if s.seed, err = a.seedOf(ctx, room, b); err != nil {
		return nil, err
	}
	c := resize(&room.vector, 2*b.ring())
	err = b.eachTree(ctx, func(t *tree.Tree, i int) error { return s.rebuild(b.run(c, i), t, i, receiver, reply) })
	if err != nil {
		return nil, err
	}
	s.cells, err = b.expand(ctx, s.seed, c)
	return s, err
}

// rebuild sets run i of c = b + Δ·e.
func (s *Share) rebuild(c []field.Element, t *tree.Tree, i int, receiver *transfer.Receiver, reply []byte) error {
	sides, encoded := s.block.replyTo(reply, i)
	var his [valueBits + 1]field.Element
	if err := field.Decode(his[:], encoded); err != nil {
		return err
	}
	r, depth := s.alice.secret.run(s.block, i), s.block.depth()
	pads, chosen := receiver.Pads(&r.choices), r.choices.Bits

	others := make([]tree.Node, depth)
	for level := range others {
		both, other := sides[2*level*tree.NodeSize:], others[level][:]
		copy(other, both)
		subtle.ConstantTimeCopy(int(chosen[level]), other, both[tree.NodeSize:][:tree.NodeSize])
		subtle.XORBytes(other, other, pads[level][:])
	}
	t.Rebuild(c, tweakOf(&s.r, i), r.place, others)

	// The whole run should come to that of b, plus Δ·β.
	total := his[valueBits]
	for k := range valueBits {
		total = total.Add(field.FromBytes(pads[depth+k][:])).Add(his[k].If(uint64(chosen[depth+k])))
	}
	field.AddAt(c, r.place, total.Sub(field.Total(c)))
	return nil
}

var le = binary.LittleEndian

// KeptSize returns the length of what [Share.Keep] gives for a part of so many elements.
func KeptSize(elements int) int { return pointSize + elements*field.Size }

// repeatMark is the high word of what she keeps for a repeat, and of no element of the field.
// The low word is the first element with that key.
const repeatMark = math.MaxUint64

// Keep returns R, and the z of each of her elements in the block's part n.
func (s *Share) Keep(ctx context.Context, room *Room, n int) ([]byte, error) {
	kept := resize(&room.kept, KeptSize(s.block.elements))
	copy(kept, s.r[:])
	return kept, parallel.Chunks(ctx, s.block.elements, grain, func(lo, hi int) error {
		var z [grain]field.Element
		if room.located == s.seed { // the room has not been used for another table since
			sumRows(z[:hi-lo], s.cells, room.rows[n*s.block.elements+lo:n*s.block.elements+hi])
		} else {
			var inputs [grain * join.InputSize]byte
			s.alice.inputs(inputs[:(hi-lo)*join.InputSize], s.block, n, lo)
			sumsOf(z[:hi-lo], s.cells, s.seed, inputs[:(hi-lo)*join.InputSize])
		}
		repeats := s.alice.repeats(s.block, n, lo)
		field.Encode(kept[KeptSize(lo):], z[:hi-lo])
		for i, first := range repeats[:hi-lo] {
			mask, at := -isRepeat(first), kept[KeptSize(lo+i):]
			le.PutUint64(at, le.Uint64(at)&^mask|uint64(first-1)&mask)
			le.PutUint64(at[8:], le.Uint64(at[8:])|repeatMark&mask)
		}
		return nil
	})
}

// Finalize returns the PRF of a part, from what she has kept of it.
func Finalize(kept []byte) join.Finalize {
	prefix := append([]byte(outputLabel), kept[:pointSize]...)
	return func(y []byte, elements []int, inputs []byte) []byte {
		var room [grain * (join.InputSize + field.Size)]byte
		tails, start := room[:0], len(y)
		for n, i := range elements {
			if z := kept[KeptSize(i):]; le.Uint64(z[8:]) == repeatMark {
				i = int(min(le.Uint64(z), uint64(i)))
			}
			tails = append(append(tails, inputs[n*join.InputSize:][:join.InputSize]...), kept[KeptSize(i):][:field.Size]...)
		}
		y = append(y, make([]byte, len(elements)*sha256.Size)...)
		manyhash.Sum256(y[start:], prefix, tails)
		return y
	}
}
