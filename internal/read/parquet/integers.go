package parquet

import "encoding/binary"

// An input is the unread part of a page. A read past its end gives nothing and sets
// failed, which stays set.
type input struct {
	data   []byte
	failed bool
}

func (in *input) take(n uint64) (taken []byte) {
	if n > uint64(len(in.data)) {
		in.data, in.failed = nil, true
		return nil
	}
	taken, in.data = in.data[:n], in.data[n:]
	return taken
}

// sized takes bytes that follow their length.
func (in *input) sized() []byte { return in.take(littleEndian(in.take(4))) }

func (in *input) uvarint() uint64 {
	v, n := binary.Uvarint(in.data)
	if n <= 0 {
		in.data, in.failed = nil, true
		return 0
	}
	in.data = in.data[n:]
	return v
}

// varint returns a signed number in two's complement, as sums here wrap round.
func (in *input) varint() uint64 {
	v := in.uvarint()
	return v>>1 ^ -(v & 1)
}

// littleEndian returns the number in up to eight bytes.
func littleEndian(b []byte) uint64 {
	if len(b) >= 8 {
		return binary.LittleEndian.Uint64(b)
	}
	var v uint64
	for i, c := range b {
		v |= uint64(c) << (8 * i)
	}
	return v
}

// packed is numbers of one width, up to 64 bits, from the lowest bit of data up.
type packed struct {
	data      []byte
	width, at uint64
}

func (p *packed) next() (v uint64, ok bool) {
	if p.at+p.width > 8*uint64(len(p.data)) {
		return 0, false
	}
	data, shift := p.data[p.at/8:], p.at%8
	v = littleEndian(data) >> shift
	if shift+p.width > 64 {
		v |= uint64(data[8]) << (64 - shift)
	}
	p.at += p.width
	return v & (1<<p.width - 1), true
}

// takePacked takes count numbers, a multiple of 8. Writers may leave out the padding
// of the last.
func (in *input) takePacked(count, width uint64) packed {
	return packed{data: in.take(min(count/8*width, uint64(len(in.data)))), width: width}
}

// maxCount is more values than a page can hold.
const maxCount = 1 << 31

// runs reads the encoding RLE, in which runs of one number and of packed numbers alternate.
type runs struct {
	input
	width    uint64
	left     uint64 // in this run
	repeated bool
	value    uint64
	packed   packed
}

func newRuns(data []byte, width int) *runs {
	return &runs{input: input{data: data, failed: width > 32}, width: uint64(width)}
}

func (r *runs) next() uint64 {
	for r.left == 0 && !r.failed {
		header := r.uvarint()
		r.left, r.repeated = min(header>>1, maxCount), header&1 == 0
		if r.repeated {
			r.value = littleEndian(r.take((r.width + 7) / 8))
		} else {
			r.left *= 8
			r.packed = r.takePacked(r.left, r.width)
		}
	}
	if r.failed {
		return 0
	}
	r.left--
	if r.repeated {
		return r.value
	}
	v, ok := r.packed.next()
	r.failed = !ok
	return v
}

// deltas reads the encoding DELTA_BINARY_PACKED: a first number, then blocks of
// differences, each in parts that are packed at a width of their own.
type deltas struct {
	input
	parts, partSize uint64
	left            uint64 // numbers still to come
	value           uint64 // the next of them

	least  uint64 // of the block's differences
	widths []byte // of the block's parts still to come
	inPart uint64 // differences left in this part
	packed packed
}

func newDeltas(data []byte) *deltas {
	d := &deltas{input: input{data: data}}
	blockSize := d.uvarint()
	d.parts, d.left, d.value = d.uvarint(), d.uvarint(), d.varint()
	d.partSize = blockSize / max(d.parts, 1)
	if d.parts == 0 || d.partSize == 0 || d.partSize%8 != 0 || blockSize > maxCount {
		d.failed = true
	}
	return d
}

func (d *deltas) next() uint64 {
	if d.left == 0 || d.failed {
		d.failed = true
		return 0
	}
	v := d.value
	d.left--
	if d.left > 0 && (d.inPart > 0 || d.startPart()) {
		difference, ok := d.packed.next()
		d.value, d.inPart, d.failed = v+d.least+difference, d.inPart-1, !ok
	}
	return v
}

func (d *deltas) startPart() bool {
	if len(d.widths) == 0 {
		d.least, d.widths = d.varint(), d.take(d.parts)
	}
	if d.failed || d.widths[0] > 64 {
		d.failed = true
		return false
	}
	d.packed, d.widths, d.inPart = d.takePacked(d.partSize, uint64(d.widths[0])), d.widths[1:], d.partSize
	return true
}

// after returns what follows the numbers. It is for a deltas that is still unread.
func (d deltas) after() input {
	for left := d.left; left > 1 && !d.failed && d.startPart(); {
		left -= min(left-1, d.partSize)
	}
	return d.input
}
