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

// instruction passes over one, and returns its opcode. It knows those of WebAssembly 2.0,
// and those that handle exceptions.
func (r *reader) instruction() byte {
	op := r.byte()
	switch {
	case 0x20 <= op && op <= 0x26, 0x3f <= op && op <= 0x42: // variables, tables, memory's size, integer constants
		r.number()
	case 0x45 <= op && op <= 0xc4: // arithmetic
	case 0x28 <= op && op <= 0x3e: // loads and stores
		r.numbers(2)
	default:
		r.otherOperands(op)
	}
	return op
}

func (r *reader) otherOperands(op byte) {
	switch op {
	case 0x00, 0x01, 0x05, 0x0a, 0x0b, 0x0f, 0x1a, 0x1b, 0xd1:
	case 0x02, 0x03, 0x04, 0x08, 0x0c, 0x0d, 0x10, 0xd0, 0xd2: // blocks, throw, branches, call, references
		r.number()
	case 0x0e: // br_table
		r.numbers(r.number() + 1)
	case 0x11: // call_indirect
		r.numbers(2)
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
