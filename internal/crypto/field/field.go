// Package field is the integers modulo p = 2^128 - 28·2^64 + 1, in constant time.
package field

import (
	"encoding/binary"
	"errors"
	"math/bits"
)

// Size is the length in bytes of an encoded element.
const Size = 16

// pHigh is the high word of p. Its low word is 1.
const pHigh = 1<<64 - 28

// An Element is always under p. The zero value is 0.
type Element struct{ lo, hi uint64 }

// New returns a small element.
func New(n uint64) Element { return Element{n, 0} }

// ErrRange reports an encoding of a number that is not under p.
var ErrRange = errors.New("it holds a number that is outside the field")

func load(b []byte) (lo, hi uint64) {
	return binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:Size])
}

// FromBytes reads the first Size bytes of b, little-endian, modulo p.
func FromBytes(b []byte) Element { return reduce(load(b)) }

func reduce(lo, hi uint64) Element {
	_, under := bits.Sub64(lo, 1, 0)
	_, under = bits.Sub64(hi, pHigh, under)
	lo, borrow := bits.Sub64(lo, 1-under, 0)
	return Element{lo, hi - (under-1)&pHigh - borrow}
}

// Reduce sets each element of out to [FromBytes] of its Size bytes of data.
func Reduce(out []Element, data []byte) {
	for i := range out {
		out[i] = reduce(load(data[i*Size : (i+1)*Size]))
	}
}

// Decode is [Reduce], but fails if any number is not under p.
func Decode(out []Element, data []byte) error {
	var changed uint64
	for i := range out {
		lo, hi := load(data[i*Size : (i+1)*Size])
		out[i] = reduce(lo, hi)
		changed |= out[i].hi ^ hi
	}
	if changed != 0 {
		return ErrRange
	}
	return nil
}

// Put writes x to the first Size bytes of b.
func (x Element) Put(b []byte) {
	binary.LittleEndian.PutUint64(b, x.lo)
	binary.LittleEndian.PutUint64(b[8:Size], x.hi)
}

// Encode writes a list to the start of data.
func Encode(data []byte, list []Element) {
	for i, x := range list {
		x.Put(data[i*Size : (i+1)*Size])
	}
}

// Nonzero returns a uniform element other than 0, from as many calls of random as that
// takes. Its time shows only how many draws were thrown away.
func Nonzero(random func([]byte)) Element {
	for {
		var b [Size]byte
		var x [1]Element
		random(b[:])
		if Decode(x[:], b[:]) == nil && x[0].lo|x[0].hi != 0 {
			return x[0]
		}
	}
}

// Bit returns bit k of x, counting from the lowest.
func (x Element) Bit(k int) uint64 { return [2]uint64{x.lo, x.hi}[k/64] >> (k % 64) & 1 }

// If returns x if bit is 1, and 0 if it is 0.
func (x Element) If(bit uint64) Element { return Element{x.lo & -bit, x.hi & -bit} }

// Sub returns x - y.
func (x Element) Sub(y Element) Element {
	lo, c := bits.Sub64(x.lo, y.lo, 0)
	hi, under := bits.Sub64(x.hi, y.hi, c)
	lo, c = bits.Add64(lo, under, 0)
	return Element{lo, hi + -under&pHigh + c}
}

// Add returns x + y.
func (x Element) Add(y Element) Element { return x.Sub(y.complement()) }

// complement returns p - x. For 0 that is not an Element, but it may be subtracted.
func (x Element) complement() Element {
	lo, borrow := bits.Sub64(1, x.lo, 0)
	return Element{lo, pHigh - x.hi - borrow}
}

// A Factor is an element made ready to multiply by: it is held times 2^128, as Montgomery's method needs.
type Factor Element

// Factor returns x as one.
func (x Element) Factor() Factor {
	return Factor(x.Mul(Factor{0xfffffffffffffcf1, 0x5587})) // 2^256 modulo p
}

// Mul returns f·g.
func (f Factor) Mul(g Factor) Factor { return Factor(Element(f).Mul(g)) }

// Mul returns x·f.
func (x Element) Mul(f Factor) Element {
	t1, t0 := bits.Mul64(x.lo, f.lo)
	t3, t2 := bits.Mul64(x.hi, f.hi)
	h, l := bits.Mul64(x.lo, f.hi)
	t1, c := bits.Add64(t1, l, 0)
	t2, c = bits.Add64(t2, h, c)
	t3, _ = bits.Add64(t3, 0, c)
	h, l = bits.Mul64(x.hi, f.lo)
	t1, c = bits.Add64(t1, l, 0)
	t2, c = bits.Add64(t2, h, c)
	t3, _ = bits.Add64(t3, 0, c)

	// As p is 1 modulo 2^64, subtracting p times the lowest word clears that word. Twice
	// clears the low half, and takes less than p from the high half.
	h, l = bits.Mul64(t0, pHigh)
	t1, c = bits.Sub64(t1, l, 0)
	h, _ = bits.Add64(h, 0, c)
	top, l := bits.Mul64(t1, pHigh)
	l, c = bits.Add64(l, h, 0)
	top, _ = bits.Add64(top, 0, c)
	return Element{t2, t3}.Sub(Element{l, top})
}

// Root returns the root of unity 7^((p-1)/2^k), whose order is 2^k, for k up to 64.
func Root(k int) Factor {
	root, seven := New(1).Factor(), New(7).Factor()
	for bit := 63; bit >= 0; bit-- {
		if root = root.Mul(root); uint64(pHigh)>>bit&1 == 1 {
			root = root.Mul(seven)
		}
	}
	for range 64 - k {
		root = root.Mul(root)
	}
	return root
}

// A Sum is that of fewer than 2^59 elements, not yet reduced. The zero value is 0.
type Sum struct{ lo, hi, top uint64 }

// Add returns s + x.
func (s Sum) Add(x Element) Sum {
	lo, c := bits.Add64(s.lo, x.lo, 0)
	hi, c := bits.Add64(s.hi, x.hi, c)
	top, _ := bits.Add64(s.top, 0, c)
	return Sum{lo, hi, top}
}

// Element reduces s, by 2^128 = 28·2^64 - 1.
func (s Sum) Element() Element {
	lo, borrow := bits.Sub64(0, s.top, 0)
	return reduce(s.lo, s.hi).Add(Element{lo, 28*s.top - borrow})
}

// Total returns the sum of a list.
func Total(list []Element) Element {
	var s Sum
	for _, x := range list {
		s = s.Add(x)
	}
	return s.Element()
}

// SetOnly makes list x at a place and 0 elsewhere, and touches every element alike.
func SetOnly(list []Element, place uint32, x Element) {
	for i := range list {
		list[i] = x.If(equal(uint32(i), place))
	}
}

// AddAt adds x to list[place], and touches every element alike.
func AddAt(list []Element, place uint32, x Element) {
	var old Element
	for i, y := range list {
		y = y.If(equal(uint32(i), place))
		old.lo, old.hi = old.lo|y.lo, old.hi|y.hi
	}
	sum := old.Add(x)
	change := Element{old.lo ^ sum.lo, old.hi ^ sum.hi}
	for i, y := range list {
		c := change.If(equal(uint32(i), place))
		list[i] = Element{y.lo ^ c.lo, y.hi ^ c.hi}
	}
}

func equal(a, b uint32) uint64 { return (uint64(a^b) - 1) >> 63 }
