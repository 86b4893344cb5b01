package parquet

import (
	"encoding/binary"
	"math"

	"github.com/parquet-go/parquet-go/format"
)

// A decoder gives a page's next value, or false if the page is damaged. The value is
// as the encoding PLAIN stores it, but that a boolean takes a byte and a string has
// no length before it. It is valid until the next call, or in PLAIN as long as the page.
type decoder func() ([]byte, bool)

// width returns the bytes in each value, or 0 for booleans and strings.
func width(e *format.SchemaElement) int {
	switch e.Type.V {
	case format.Int32, format.Float:
		return 4
	case format.Int64, format.Double:
		return 8
	case format.Int96:
		return 12
	case format.FixedLenByteArray:
		return int(max(e.TypeLength.V, 0))
	}
	return 0
}

func (c *chunk) decoder(encoding format.Encoding, page []byte) (decoder, error) {
	in, kind, size := &input{data: page}, c.column.element.Type.V, width(c.column.element)
	switch {
	case encoding == format.Plain && kind == format.Boolean:
		bits := packed{data: page, width: 1}
		return booleans(bits.next), nil
	case encoding == format.RLE && kind == format.Boolean:
		r := newRuns(in.sized(), 1)
		return booleans(func() (uint64, bool) { bit := r.next(); return bit, !r.failed }), nil
	case encoding == format.Plain && kind == format.ByteArray:
		return func() ([]byte, bool) { value := in.sized(); return value, !in.failed }, nil
	case encoding == format.Plain && size > 0:
		return func() ([]byte, bool) { value := in.take(uint64(size)); return value, !in.failed }, nil
	case encoding == format.RLEDictionary,
		encoding == format.PlainDictionary: //nolint:staticcheck // Files are still written so.
		return lookUp(c.dictionary, in), nil
	case encoding == format.DeltaBinaryPacked && (kind == format.Int32 || kind == format.Int64):
		return integers(newDeltas(page), size), nil
	case encoding == format.DeltaLengthByteArray && kind == format.ByteArray:
		return lengthsFirst(page), nil
	case encoding == format.DeltaByteArray && (kind == format.ByteArray || kind == format.FixedLenByteArray):
		return sharedPrefixes(page, size), nil
	case encoding == format.ByteStreamSplit && size > 0:
		return splitBytes(page, size), nil
	}
	return nil, unsupported(kind.String() + " values in the encoding " + encoding.String())
}

func booleans(next func() (uint64, bool)) decoder {
	both := []byte{0, 1}
	return func() ([]byte, bool) {
		bit, ok := next()
		return both[min(bit, 1):][:1], ok
	}
}

func lookUp(dictionary [][]byte, in *input) decoder {
	width := littleEndian(in.take(1))
	indices := newRuns(in.data, int(width))
	return func() ([]byte, bool) {
		i := indices.next()
		if indices.failed || i >= uint64(len(dictionary)) {
			return nil, false
		}
		return dictionary[i], true
	}
}

func integers(d *deltas, size int) decoder {
	var value [8]byte
	return func() ([]byte, bool) {
		binary.LittleEndian.PutUint64(value[:], d.next())
		return value[:size], !d.failed
	}
}

// lengthsFirst reads DELTA_LENGTH_BYTE_ARRAY: all the lengths, then all the bytes.
func lengthsFirst(page []byte) decoder {
	lengths := newDeltas(page)
	in := lengths.after()
	return func() ([]byte, bool) {
		value := in.take(lengths.next() & math.MaxUint32)
		return value, !in.failed && !lengths.failed
	}
}

// sharedPrefixes reads DELTA_BYTE_ARRAY: how much of the value before it each one
// keeps, then what each adds. All must have the given size, unless that is 0.
func sharedPrefixes(page []byte, size int) decoder {
	prefixes := newDeltas(page)
	suffixes := lengthsFirst(prefixes.after().data)
	var value []byte
	return func() ([]byte, bool) {
		kept := prefixes.next() & math.MaxUint32
		suffix, ok := suffixes()
		if !ok || prefixes.failed || kept > uint64(len(value)) {
			return nil, false
		}
		value = append(value[:kept], suffix...)
		return value, size == 0 || len(value) == size
	}
}

// splitBytes reads BYTE_STREAM_SPLIT: every value's first byte, then every second, and so on.
func splitBytes(page []byte, size int) decoder {
	count, at := len(page)/size, 0
	var value []byte
	return func() ([]byte, bool) {
		if at == count || len(page)%size != 0 {
			return nil, false
		}
		value = value[:0]
		for i := range size {
			value = append(value, page[i*count+at])
		}
		at++
		return value, true
	}
}
