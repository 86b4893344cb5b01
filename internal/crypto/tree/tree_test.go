package tree

import (
	"crypto/sha256"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/espresso-psi/espresso/internal/crypto/field"
)

func TestATreeIsItsDefinitionAndSheRebuildsAllButOneLeaf(t *testing.T) {
	tweak, root := &Tweak{1, 15: 2}, Node{3, 15: 4}
	for _, depth := range []int{1, 3, 10} {
		n, nodes := 1<<depth, []Node{1: root}
		for k := 1; k < n; k++ {
			sum := sha256.Sum256(slices.Concat(tweak[:], binary.BigEndian.AppendUint32(nil, uint32(k)), nodes[k][:]))
			nodes = append(nodes, Node(sum[:]), Node(sum[NodeSize:]))
		}
		room, his, hers := New(n), make([]field.Element, n), make([]field.Element, n)
		sides := room.Grow(his, tweak, root)
		for place := range n {
			if his[place] != field.FromBytes(nodes[n+place][:]) {
				t.Fatalf("leaf %d of %d", place, n)
			}
			var others []Node
			for level := range depth {
				others = append(others, sides[level][1-place>>(depth-1-level)&1])
			}
			room.Rebuild(hers, tweak, uint32(place), others)
			for j := range n {
				if (hers[j] == his[j]) == (j == place) {
					t.Fatalf("without leaf %d of %d: leaf %d", place, n, j)
				}
			}
		}
	}
}
