// Package wasmtick makes a WebAssembly module call one function every half million
// turns of its loops, where a listener can stop it.
//
// Go cannot interrupt compiled WebAssembly: a long loop holds up the garbage collector,
// and with it every goroutine, timer and signal. The runtime's own remedy leaves the
// module at every turn of every loop, which more than doubles PDFium's time.
package wasmtick

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/espresso-psi/espresso/internal/base/hugepages"
)

// The names that Add exports.
const (
	Function = "tick"      // first called at the first turn of any loop
	Note     = "tick_note" // a mutable i64 that starts at 0, for the listener's own use
)

// The sections, opcodes and kinds of the binary format that Add writes.
const (
	typeSection, importSection, functionSection, globalSection, exportSection, codeSection = 1, 2, 3, 6, 7, 10

	opLoop, opIf, opEnd, opCall, opGlobalGet, opGlobalSet = 0x03, 0x04, 0x0b, 0x10, 0x23, 0x24
	opI32Const, opI64Const, opI32Eqz, opI32Sub            = 0x41, 0x42, 0x45, 0x6b

	functionKind, globalKind = 0, 3

	i32, i64, functionType, noResult, mutable = 0x7f, 0x7e, 0x60, 0x40, 1
)

const (
	header = "\x00asm\x01\x00\x00\x00"
	turns  = 1 << 19 // whose signed and unsigned encodings are the same
)

// A section of a module is a count of entries, and those.
type section struct {
	id      byte
	count   uint64
	entries []byte
}

// Add returns the module with the calls added. What it adds goes at the end of each
// list, so no index changes. It is for modules that the program itself holds: one that
// imports anything but functions, or has an instruction that is not known, is an error.
func Add(module []byte) ([]byte, error) {
	sections, err := split(module)
	if err != nil {
		return nil, err
	}
	byID := map[byte]*section{importSection: {}}
	for i := range sections {
		byID[sections[i].id] = &sections[i]
	}
	for _, id := range []byte{typeSection, functionSection, globalSection, exportSection, codeSection} {
		if byID[id] == nil {
			return nil, fmt.Errorf("the module has no section %d", id)
		}
	}
	if !onlyFunctions(*byID[importSection]) {
		return nil, errors.New("the module imports more than functions")
	}
	signature := byID[typeSection].add(functionType, 0, 0)
	tick := byID[importSection].count + byID[functionSection].add(binary.AppendUvarint(nil, signature)...)
	left := byID[globalSection].add(i32, mutable, opI32Const, 0, opEnd) // turns until the next call
	note := byID[globalSection].add(i64, mutable, opI64Const, 0, opEnd)
	byID[exportSection].add(append(sized(nil, []byte(Function)), indexed(functionKind, tick)...)...)
	byID[exportSection].add(append(sized(nil, []byte(Note)), indexed(globalKind, note)...)...)

	get, set, code := indexed(opGlobalGet, left), indexed(opGlobalSet, left), byID[codeSection]
	turn := slices.Concat(get, []byte{opI32Eqz, opIf, noResult}, indexed(opCall, tick), []byte{opEnd},
		get, []byte{opI32Const, 1, opI32Sub}, set)
	if code.entries, err = startLoopsWith(turn, code.entries); err != nil {
		return nil, err
	}
	code.add(sized(nil, slices.Concat([]byte{0}, indexed(opI32Const, turns), set, []byte{opEnd}))...)
	return join(sections), nil
}

func split(module []byte) (sections []section, err error) {
	r := reader{rest: module}
	if string(r.take(uint64(len(header)))) != header {
		return nil, errors.New("it is not a WebAssembly module")
	}
	for len(r.rest) > 0 {
		// The few sections that are no list also start with a number.
		id, body := r.byte(), reader{rest: r.take(r.number())}
		sections = append(sections, section{id, body.number(), slices.Clip(body.rest)})
		r.bad = r.bad || body.bad
	}
	return sections, r.err()
}

func join(sections []section) []byte {
	size := len(header)
	for _, s := range sections {
		size += 1 + 2*binary.MaxVarintLen32 + len(s.entries)
	}
	out := append(hugepages.Make[byte](size), header...)
	for _, s := range sections {
		count := binary.AppendUvarint(nil, s.count)
		out = append(append(out, indexed(s.id, uint64(len(count)+len(s.entries)))...), count...)
		out = append(out, s.entries...)
	}
	return out
}

// add appends an entry, and returns its index.
func (s *section) add(entry ...byte) uint64 {
	s.entries, s.count = append(s.entries, entry...), s.count+1
	return s.count - 1
}

func indexed(op byte, index uint64) []byte { return binary.AppendUvarint([]byte{op}, index) }

func sized(out, content []byte) []byte {
	return append(binary.AppendUvarint(out, uint64(len(content))), content...)
}

func onlyFunctions(imports section) bool {
	r := reader{rest: imports.entries}
	for len(r.rest) > 0 {
		r.take(r.number()) // the module's name
		r.take(r.number()) // the function's
		if r.byte() != functionKind {
			return false
		}
		r.number()
	}
	return !r.bad
}

// startLoopsWith returns the bodies of functions with some code at the top of each loop.
func startLoopsWith(code, bodies []byte) ([]byte, error) {
	out := hugepages.Make[byte](len(bodies) + len(bodies)/4)
	var changed []byte
	all := reader{rest: bodies}
	for len(all.rest) > 0 {
		pending := all.take(all.number())
		r := reader{rest: pending}
		r.numbers(2 * r.number()) // the locals, each a count and a type
		for changed = changed[:0]; r.enterLoop(); pending = r.rest {
			changed = append(append(changed, pending[:len(pending)-len(r.rest)]...), code...)
		}
		changed = append(changed, pending...)
		out, all.bad = sized(out, changed), all.bad || r.bad
	}
	return out, all.err()
}
