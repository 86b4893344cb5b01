package ristretto

import "sync"

// A scalar is cut into windowCount windows of windowBits bits.
const (
	windowBits     = 5
	windowValues   = 1 << windowBits
	windowCount    = 51
	windowsPerWord = 12
)

// A Base is a table for multiplying one element by many scalars. It is immutable,
// and safe for concurrent use.
type Base struct {
	// Entry j of menu k is j·32^k times the element.
	menus *Menus
}

var generator = sync.OnceValue(func() *Base {
	// RFC 9496, section 4.4.
	b, err := NewBase([Size]byte{
		0xe2, 0xf2, 0xae, 0x0a, 0x6a, 0xbc, 0x4e, 0x71, 0xa8, 0x84, 0xa9, 0x61, 0xc5, 0x00, 0x51, 0x5f,
		0x58, 0xe3, 0x0b, 0x6a, 0xa5, 0x82, 0xdd, 0x8d, 0xb6, 0xa6, 0x59, 0x45, 0xe0, 0x8d, 0x2d, 0x76,
	})
	if err != nil {
		panic("ristretto: the generator does not decode")
	}
	return b
})

// Generator returns the table of the group's generator, which the first call builds.
func Generator() *Base { return generator() }

// NewBase builds the table of an element. It returns [ErrInvalid] for the identity too.
func NewBase(encoded [Size]byte) (*Base, error) {
	w := acquireWorkspace()
	defer w.release()
	power := &w.spare
	if isIdentity(encoded) || !decode(w, power, [][Size]byte{encoded}) {
		return nil, ErrInvalid
	}
	// Each window gets a lane, which counts up in steps of its power of 32.
	for window := range windowCount {
		w.stride.copyLanes(window, power, 0, 1)
		on(1).double(power, power, windowBits)
	}
	k, entry := on(windowCount), &w.spare
	k.toAddend(&w.addend, &w.stride)
	k.setIdentity(entry)

	menus := emptyMenus(windowCount, windowValues)
	for lo, hi := range pieces(windowValues, batchBlocks) {
		for i := range hi - lo {
			w.batch[i].copyLanes(0, entry, 0, windowCount)
			k.addPoint(entry, entry, &w.addend)
		}
		w.normalize(w.batch[:], shape{hi - lo, windowCount, windowCount}, func(k ops, block int, x, y *element) {
			a := k.toAffine(&w.multiplier.addend.affine, x, y)
			for window := range windowCount {
				menus.put(window, lo+block, a, window)
			}
		})
	}
	return &Base{menus}, nil
}

// MulBase sets p[i] to keys[i] times the base. It panics on the zero Scalar.
func (p *Points) MulBase(b *Base, keys []Scalar) {
	checkKeys(keys, len(keys))
	w := acquireWorkspace()
	defer w.release()
	p.SetIdentity(len(keys))
	words := &w.multiplier.windows
	for i, k := range p.each() {
		for lane := range k.n {
			w0, w1, w2, w3 := keys[i*lanes+lane].words()
			words[0][lane], words[1][lane], words[2][lane] = w0, w0>>60|w1<<4, w1>>56|w2<<8
			words[3][lane], words[4][lane] = w2>>52|w3<<12, w3>>48
		}
		for window := range windowCount {
			shift := uint(window%windowsPerWord*windowBits) & 63
			for lane, word := range words[window/windowsPerWord][:k.n] {
				w.choices[lane] = uint16(word>>shift) % windowValues
			}
			w.addChosen(k, &p.blocks[i], b.menus.menu(window))
		}
	}
	w.multiplier.forgetKeys()
	clear(w.choices[:])
}
