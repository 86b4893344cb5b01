// Package tree grows a list of field elements from one root, and lets another party grow all
// of them but one, at a place that she keeps secret (Boyle and others, 2019).
package tree

import (
	"crypto/subtle"
	"encoding/binary"
	"math/bits"

	"github.com/espresso-psi/espresso/internal/crypto/field"
	"github.com/espresso-psi/espresso/internal/crypto/manyhash"
)

// NodeSize is the length in bytes of a Node.
const NodeSize = 16

// A Node is a secret of the tree, or the XOR of some.
type Node [NodeSize]byte

// A Tweak sets one tree's hashes apart from every other's.
type Tweak [16]byte

// A Tree is room for one level of nodes. It may serve one tree after another.
type Tree struct {
	nodes []byte
	depth int
}

// New returns room for trees with a number of leaves, which is a power of two.
func New(leaves int) *Tree {
	return &Tree{make([]byte, leaves*NodeSize), bits.TrailingZeros(uint(leaves))}
}

// Grow sets leaves from a root. It returns, for each level from the top, the XOR of the left
// children and the XOR of the right ones.
func (t *Tree) Grow(leaves []field.Element, tweak *Tweak, root Node) (sides [][2]Node) {
	copy(t.nodes, root[:])
	for level := range t.depth {
		sides = append(sides, t.split(tweak, level))
	}
	field.Reduce(leaves, t.nodes)
	return sides
}

// Rebuild sets every leaf but the one at a place, which gets a value of no meaning. For each
// level it takes the XOR of the side that the place is not on. The place steers no branch or address.
func (t *Tree) Rebuild(leaves []field.Element, tweak *Tweak, place uint32, others []Node) {
	// The nodes on the way to the place are wrong, and so is each one's sibling until it is mended.
	clear(t.nodes[:NodeSize])
	for level, want := range others[:t.depth] {
		sibling := place>>(t.depth-1-level) ^ 1
		sides := t.split(tweak, level)
		subtle.ConstantTimeCopy(int(sibling&1), sides[0][:], sides[1][:])
		subtle.XORBytes(want[:], want[:], sides[0][:])
		xorAt(t.nodes[:2*NodeSize<<level], sibling, &want)
	}
	field.Reduce(leaves, t.nodes)
}

var native = binary.NativeEndian

// split replaces the nodes of a level with their children, and returns the XOR of each side.
// It starts from the end, so that no child lands on a parent that is still needed.
func (t *Tree) split(tweak *Tweak, level int) (sides [2]Node) {
	const atOnce, size = 128, 4 + NodeSize
	var messages [atOnce * size]byte
	var sum [4]uint64
	n := min(1<<level, atOnce)
	for first := 1<<level - n; first >= 0; first -= n {
		parents, children := t.nodes[first*NodeSize:][:n*NodeSize], t.nodes[2*first*NodeSize:][:2*n*NodeSize]
		for i := range n {
			message := (*[size]byte)(messages[i*size:])
			binary.BigEndian.PutUint32(message[:], uint32(1<<level+first+i))
			*(*Node)(message[4:]) = Node(parents[i*NodeSize:])
		}
		manyhash.Sum256(children, tweak[:], messages[:n*size])
		sum = xorPairs(sum, children)
	}
	for i, word := range sum {
		native.PutUint64(sides[i/2][i%2*8:], word)
	}
	return sides
}

func xorPairs(sum [4]uint64, pairs []byte) [4]uint64 {
	a, b, c, d := sum[0], sum[1], sum[2], sum[3]
	for ; len(pairs) >= 2*NodeSize; pairs = pairs[2*NodeSize:] {
		a, b = a^native.Uint64(pairs), b^native.Uint64(pairs[8:])
		c, d = c^native.Uint64(pairs[16:]), d^native.Uint64(pairs[24:])
	}
	return [4]uint64{a, b, c, d}
}

// xorAt XORs change into one of the nodes, and touches them all alike.
func xorAt(nodes []byte, place uint32, change *Node) {
	a, b := native.Uint64(change[:]), native.Uint64(change[8:])
	for i := uint32(0); len(nodes) >= NodeSize; i, nodes = i+1, nodes[NodeSize:] {
		here := -((uint64(i^place) - 1) >> 63)
		native.PutUint64(nodes, native.Uint64(nodes)^a&here)
		native.PutUint64(nodes[8:], native.Uint64(nodes[8:])^b&here)
	}
}
