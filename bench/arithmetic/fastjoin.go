package main

import (
	"context"
	"crypto/sha256"
	"crypto/sha512"

	"github.com/espresso-psi/espresso/bench/internal/measure"
	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/keystream"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
	"github.com/espresso-psi/espresso/internal/crypto/ring"
	"github.com/espresso-psi/espresso/internal/crypto/transfer"
	"github.com/espresso-psi/espresso/internal/crypto/tree"
)

// fastJoinCosts times what the fast join does in place of group arithmetic.
func fastJoinCosts() {
	const least = 1 << 14 // which one core expands
	e, w, stream := make([]field.Element, 2*least), []field.Factor{field.Root(9)}, keystream.Random()
	cost("field.Butterflies, for one", batch, func() { field.Butterflies(e, batch, batch, w) })
	cost("ring.Expand of 2^14, for an element", least, func() {
		_, err := ring.Expand(context.Background(), e, least, stream)
		measure.Check(err)
	})
	out, prefix, tails := make([]byte, batch*sha512.Size), make([]byte, 16), make([]byte, batch*32)
	cost("manyhash.Sum256, for a message of one block", batch, func() { manyhash.Sum256(out[:batch*sha256.Size], prefix, tails) })
	cost("manyhash.Sum512, the same", batch, func() { manyhash.Sum512(out, prefix, tails) })
	cost("keystream.Fill, for 64 bytes", batch, func() { stream.Fill(out, 0) })
	room := tree.New(4 * batch)
	cost("tree.Grow, for a leaf", 4*batch, func() { room.Grow(e[:4*batch], &tree.Tweak{}, tree.Node{}) })
}

// A subject is an operation on secrets.
type subject struct {
	name string
	call func()
}

func (in *inputs) fastJoinSubjects() []subject {
	const depth = 4
	room, list, others := tree.New(1<<depth), make([]field.Element, 1<<depth), make([]tree.Node, depth)
	bits := make([]uint16, elements)
	return []subject{
		{"field: elements and a place", func() {
			x, place := field.FromBytes(in.secret[0][:]), uint32(in.choices[0])
			field.SetOnly(list, place, x)
			field.Butterflies(list, len(list)/2, len(list)/2, []field.Factor{x.Factor()})
			field.Scale(list, list, x.Factor())
			field.AddAt(list, place, field.Total(list))
		}},
		{"tree.Rebuild: the place", func() { room.Rebuild(list, &tree.Tweak{}, uint32(in.choices[0]), others) }},
		{"transfer.Choices.Points: bits and keys", func() {
			for i := range bits {
				bits[i] = in.choices[i] & 1
			}
			(&transfer.Choices{Bits: bits, Halves: in.keys[:]}).Points()
		}},
	}
}
