package sealed

import (
	"encoding/binary"
	"unsafe"

	"github.com/espresso-psi/espresso/internal/crypto/ristretto"
	"github.com/espresso-psi/espresso/pkg/record"
)

// Weights define a counter: Valid for each position that is valid on both sides,
// plus Differ for each of those that differs. So two counts can share one counter,
// as its high and its low digit.
type Weights struct{ Valid, Differ int }

// menuWidth is the most points in a menu that several positions share. Beyond it,
// choosing costs more than the additions that it saves.
const menuWidth = 32

// A counter holds, for each position, what each of Bob's symbols would add to it.
// Several positions share a menu of sums, so that one look-up and one addition serve
// them all.
type counter struct {
	Weights
	masked bool
	base   int // the number of symbols, "masked" among them
	group  int // the positions in a menu
	width  int // base to the power of group
	spans  []struct{ c, d *ristretto.Menus }
}

func newCounter(f record.Form, w Weights) counter {
	c := counter{Weights: w, masked: f.Masked, base: Symbols(f), group: 1}
	for c.width = c.base; c.width*c.base <= menuWidth; c.width *= c.base {
		c.group++
	}
	c.spans = make([]struct{ c, d *ristretto.Menus }, (f.Length+span-1)/span)
	return c
}

// addSpan makes the menus of a span of positions, from E(i, s) for each symbol s.
func (c *counter) addSpan(w *workspace, number int, e []ciphertexts) {
	n, symbols := e[0].c.Len(), len(e)
	if c.masked {
		symbols--
	}
	// With V for "she is valid", his symbol s adds Valid·V + Differ·(V - E(i, s)).
	var valid, shared ciphertexts
	term := &w.other
	valid.setZero(n)
	for s := range symbols {
		valid.add(&e[s])
	}
	shared.setZero(n)
	shared.addTimes(&valid, c.Valid+c.Differ)

	// The last symbol, where he is masked, and positions past the end add the identity.
	menus := (n + c.group - 1) / c.group
	termsC, termsD := ristretto.NewArray(menus*c.group*c.base), ristretto.NewArray(menus*c.group*c.base)
	for s := range symbols {
		term.setZero(n)
		term.add(&shared)
		term.addTimes(&e[s], -c.Differ)
		at := resize(&w.indices, n)
		for i := range at {
			at[i] = uint32(i*c.base + s)
		}
		termsC.Store(at, &term.c)
		termsD.Store(at, &term.d)
	}

	// An entry's number, written in the base, is the symbols of its positions.
	at := resize(&w.indices, menus*c.width)
	term.setZero(len(at))
	for place, worth := 0, 1; place < c.group; place, worth = place+1, worth*c.base {
		for i := range at {
			menu, entry := i/c.width, i%c.width
			at[i] = uint32((menu*c.group+place)*c.base + entry/worth%c.base)
		}
		term.c.AddFrom(termsC, at)
		term.d.AddFrom(termsD, at)
	}
	c.spans[number].c, c.spans[number].d = ristretto.NewMenus(&term.c, c.width), ristretto.NewMenus(&term.d, c.width)
}

// addTimes adds a public multiple of other.
func (e *ciphertexts) addTimes(other *ciphertexts, times int) {
	var power ciphertexts
	power.setZero(other.c.Len())
	if times < 0 {
		power.sub(other)
	} else {
		power.add(other)
	}
	for bits := max(times, -times); bits > 0; bits >>= 1 {
		if bits&1 == 1 {
			e.add(&power)
		}
		power.add(&power)
	}
}

// A Turned is one of Bob's vectors at one rotation.
type Turned struct {
	Vector *record.Vector
	Turns  int
}

// sum sets w.e to the counter of each of his vectors. His symbols are secret, and
// only ever choose from a menu.
func (c *counter) sum(w *workspace, f record.Form, his []Turned) {
	w.e.setZero(len(his))
	for number, menus := range c.spans {
		lo := number * span
		n := min(span, f.Length-lo)
		choices := resize(&w.choices, (n+c.group-1)/c.group*len(his))
		var facing positions
		for j, t := range his {
			facing.read(f, t, lo, n)
			c.choose(choices[j:], len(his), &facing, n)
		}
		w.e.c.AddChosen(menus.c, choices)
		w.e.d.AddChosen(menus.d, choices)
	}
}

// positions is a span of one of Bob's vectors, with room to read 8 at a time.
type positions struct {
	symbols [span + 8]byte
	valid   [span + 8]bool
}

// read takes the n positions of t that face Alice's from lo on.
func (p *positions) read(f record.Form, t Turned, lo, n int) {
	for done := 0; done < n; {
		// A run ends where either her ring or his does.
		from, run := f.Turn(lo+done, t.Turns), n-done
		if t.Turns != 0 {
			run = min(run, f.Ring-(lo+done)%f.Ring, f.Ring-from%f.Ring)
		}
		copy(p.symbols[done:], t.Vector.Symbols[from:][:run])
		if f.Masked {
			copy(p.valid[done:], t.Vector.Mask[from:][:run])
		}
		done += run
	}
}

// choose writes the entry that the first n positions choose from each menu, stride
// places apart.
func (c *counter) choose(choices []uint16, stride int, p *positions, n int) {
	const ones = 0x0101010101010101
	switch masked := c.base - 1; {
	case c.group == 1 && !c.masked:
		for i, symbol := range p.symbols[:n] {
			choices[i*stride] = uint16(symbol)
		}
	case c.group == 1:
		for i, symbol := range p.symbols[:n] {
			choices[i*stride] = either(p.valid[i], uint16(symbol), uint16(masked))
		}
	default:
		// The symbols are small, so one product of eight of them and their worths has
		// the entry in its top byte.
		var worths, unmasked uint64
		for place, worth := 0, 1; place < c.group; place, worth = place+1, worth*c.base {
			worths |= uint64(worth) << (56 - 8*place)
		}
		if !c.masked {
			unmasked = ones
		}
		valid := (*[len(p.valid)]byte)(unsafe.Pointer(&p.valid)) // a bool is 0 or 1
		for i, at := 0, 0; i < n; i, at = i+c.group, at+stride {
			in := (binary.LittleEndian.Uint64(valid[i:]) | unmasked) * 0xff
			symbols := binary.LittleEndian.Uint64(p.symbols[i:])&in | ones*uint64(masked)&^in
			choices[at] = uint16(symbols * worths >> 56)
		}
	}
}

// Counters is step 3. It returns a ciphertext for each of a batch of his vectors.
func (v *Vector) Counters(his []Turned) []byte {
	w := acquire()
	defer w.release()
	v.counter.sum(w, v.form, his)
	counters := make([]Ciphertext, len(his))
	v.sealer.seal(w, counters)
	out := make([]byte, 0, len(his)*len(Ciphertext{}))
	for i := range counters {
		out = append(out, counters[i][:]...)
	}
	return out
}
