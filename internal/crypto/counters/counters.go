// Package counters does arithmetic on lists of little-endian counters, many at a
// time and with no branch on their values.
//
// The list that a function writes must be a whole number of blocks long, and the
// others at least as long. It may be one of them, but must not otherwise overlap.
package counters

import "encoding/binary"

// Block is the number of bytes that are worked on at once.
const Block = 32

// Whole rounds a length in bytes up to whole blocks.
func Whole(n int) int { return (n + Block - 1) &^ (Block - 1) }

// A Width is the number of bytes in a counter: 1, 2 or 4. Each counter wraps by itself.
type Width int

// Add adds a to sum.
func (w Width) Add(sum, a []byte) { w.AddIf(sum, a, 1) }

// AddIf adds a to sum if keep is 1, and in the same time adds nothing if it is 0.
func (w Width) AddIf(sum, a []byte, keep int) { addIf(w, blocks(sum), a[:len(sum)], -uint64(keep)) }

// Subtract sets out to a - b.
func (w Width) Subtract(out, a, b []byte) { subtract(w, blocks(out), a[:len(out)], b[:len(out)]) }

// Differ sets each counter of out to 1 where valid is 1 and symbols is not x, and
// else to 0. Each counter of valid must be 0 or 1.
func (w Width) Differ(out, symbols, valid []byte, x byte) {
	differ(w, blocks(out), symbols[:len(out)], valid[:len(out)], uint64(x)*w.ones())
}

// At returns counter i of a list.
func (w Width) At(list []byte, i int) (n int) {
	for b := range int(w) {
		n |= int(list[i*int(w)+b]) << (8 * b)
	}
	return n
}

func blocks(list []byte) []byte {
	if len(list)%Block != 0 {
		panic("counters: a list ends inside a block")
	}
	return list
}

// The generic functions are the specification of the assembly. They take as many
// counters as fit in 64 bits, and keep carries from crossing by their top bits.

var le = binary.LittleEndian

// ones has 1 in every counter of a word.
func (w Width) ones() uint64 {
	return [...]uint64{1: 0x0101010101010101, 2: 0x0001000100010001, 4: 0x0000000100000001}[w]
}

func (w Width) top() uint64 { return w.ones() << (8*w - 1) }

func addIfGeneric(w Width, sum, a []byte, keep uint64) {
	for i, top := 0, w.top(); i < len(sum); i += 8 {
		x, y := le.Uint64(sum[i:i+8]), le.Uint64(a[i:i+8])&keep
		le.PutUint64(sum[i:i+8], (x&^top+y&^top)^(x^y)&top)
	}
}

func subtractGeneric(w Width, out, a, b []byte) {
	for i, top := 0, w.top(); i < len(out); i += 8 {
		x, y := le.Uint64(a[i:i+8]), le.Uint64(b[i:i+8])
		le.PutUint64(out[i:i+8], ((x|top)-y&^top)^(x^^y)&top)
	}
}

func differGeneric(w Width, out, symbols, valid []byte, xs uint64) {
	low, shift := ^w.top(), uint(8*w-1)&63
	for i := 0; i < len(out); i += 8 {
		d := le.Uint64(symbols[i:i+8]) ^ xs
		le.PutUint64(out[i:i+8], ((d&low+low)|d)>>shift&le.Uint64(valid[i:i+8]))
	}
}
