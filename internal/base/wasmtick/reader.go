package wasmtick

import "errors"

// A reader takes a module apart. At its first fault it becomes bad, and empty.
type reader struct {
	rest []byte
	bad  bool
}

func (r *reader) err() error {
	if r.bad {
		return errors.New("the module is damaged, or has an instruction that is not known")
	}
	return nil
}

func (r *reader) fail() { r.rest, r.bad = nil, true }

func (r *reader) take(n uint64) (taken []byte) {
	if n > uint64(len(r.rest)) {
		r.fail()
		return nil
	}
	taken, r.rest = r.rest[:n], r.rest[n:]
	return taken
}

func (r *reader) byte() (b byte) {
	if len(r.rest) == 0 {
		r.fail()
		return 0
	}
	b, r.rest = r.rest[0], r.rest[1:]
	return b
}

// number reads an integer in LEB128. Of a signed one, only the length is right.
func (r *reader) number() (n uint64) {
	for shift := uint(0); ; shift += 7 {
		b := r.byte()
		n |= uint64(b&0x7f) << shift
		if b < 0x80 {
			return n
		}
	}
}

func (r *reader) numbers(n uint64) {
	for ; n > 0 && !r.bad; n-- {
		r.number()
	}
}

// plain is 1 more than the count of an opcode's operands, if they are all integers. It is
// 0 for a loop, and for the less common instructions.
var plain = func() (table [256]uint8) {
	for _, ops := range []struct{ first, last, operands uint8 }{
		{0x00, 0x01, 0}, {0x05, 0x05, 0}, {0x0a, 0x0b, 0}, {0x0f, 0x0f, 0}, {0x1a, 0x1b, 0}, // control
		{0x02, 0x02, 1}, {0x04, 0x04, 1}, {0x08, 0x08, 1}, {0x0c, 0x0d, 1}, {0x10, 0x10, 1}, {0x11, 0x11, 2},
		{0x20, 0x26, 1},                                   // variables and tables
		{0x28, 0x3e, 2},                                   // loads and stores
		{0x3f, 0x42, 1},                                   // memory's size, and integer constants
		{0x45, 0xc4, 0},                                   // arithmetic
		{0xd0, 0xd0, 1}, {0xd1, 0xd1, 0}, {0xd2, 0xd2, 1}, // references
	} {
		for op := ops.first; op <= ops.last; op++ {
			table[op] = 1 + ops.operands
		}
	}
	return table
}()

// enterLoop passes over instructions until it is in a new loop, and reports whether there
// was one. It knows those of WebAssembly 2.0, and those that handle exceptions.
func (r *reader) enterLoop() bool {
	for r.skipPlain(); len(r.rest) > 0; r.skipPlain() {
		op := r.byte()
		if op == opLoop {
			r.number()
			return true
		}
		r.otherOperands(op)
	}
	return false
}

// skipPlain sees nearly every byte of a module at each start, so it takes them one by one
// with no branch that depends on the opcode.
func (r *reader) skipPlain() {
	var owed uint8 // integers, before the next opcode
	for i, b := range r.rest {
		if owed|plain[b] == 0 {
			r.rest = r.rest[i:]
			return
		}
		ifOperand, ifOpcode := uint(owed-1+b>>7), uint(plain[b]-1)
		if owed == 0 {
			ifOperand = ifOpcode
		}
		owed = uint8(ifOperand)
	}
	r.rest, r.bad = nil, r.bad || owed > 0
}

func (r *reader) otherOperands(op byte) {
	switch op {
	case 0x0e: // br_table
		r.numbers(r.number() + 1)
	case 0x1c: // select, with types
		r.numbers(r.number())
	case 0x1f: // try_table, whose first two kinds of clause name a tag before their label
		r.number()
		for n := r.number(); n > 0 && !r.bad; n-- {
			r.numbers(2 - uint64(r.byte()>>1&1))
		}
	case 0x43:
		r.take(4)
	case 0x44:
		r.take(8)
	case 0xfc: // saturating conversions, and bulk operations on memory and tables
		operands := []uint64{8: 2, 1, 2, 1, 2, 1, 2, 1, 1, 1}
		if kind := r.number(); kind < uint64(len(operands)) {
			r.numbers(operands[kind])
		} else {
			r.fail()
		}
	case 0xfd:
		r.vectorOperands(r.number())
	default:
		r.fail()
	}
}

func (r *reader) vectorOperands(op uint64) {
	switch {
	case op <= 11, op == 92, op == 93: // loads and stores
		r.numbers(2)
	case op <= 13: // a constant, or a shuffle
		r.take(16)
	case 21 <= op && op <= 34: // a lane
		r.take(1)
	case 84 <= op && op <= 91: // a load or store of a lane
		r.numbers(2)
		r.take(1)
	}
}
