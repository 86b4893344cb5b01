// Package safemsgpack reads msgpack from sources that are not trusted.
//
// The msgpack library allocates whatever length a string declares and recurses
// as deep as a value nests. Here it decodes only fixed-size heads and values
// that have wholly arrived, so memory follows the bytes received.
package safemsgpack

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"
)

// MaxDepth is how deep arrays and maps may nest.
const MaxDepth = 64

// A Reader decodes values one by one. Its methods report a value of another
// type as an error, and the end of input as io.EOF or io.ErrUnexpectedEOF.
type Reader struct {
	in  *bufio.Reader
	dec *msgpack.Decoder // reads straight from in, with no buffer of its own
}

// NewReader returns a Reader that shares its position with in.
func NewReader(in *bufio.Reader) *Reader { return &Reader{in, msgpack.NewDecoder(in)} }

// IsMap reports whether a value that starts with the byte c is a map.
func IsMap(c byte) bool {
	return msgpcode.IsFixedMap(c) || c == msgpcode.Map16 || c == msgpcode.Map32
}

// IsArray reports whether a value that starts with the byte c is an array.
func IsArray(c byte) bool {
	return msgpcode.IsFixedArray(c) || c == msgpcode.Array16 || c == msgpcode.Array32
}

// IsBytes reports whether a value that starts with the byte c is str or bin.
func IsBytes(c byte) bool { return msgpcode.IsString(c) || msgpcode.IsBin(c) }

func isUint(c byte) bool {
	return c <= msgpcode.PosFixedNumHigh || msgpcode.Uint8 <= c && c <= msgpcode.Uint64
}

func isInt(c byte) bool {
	return msgpcode.IsFixedNum(c) || msgpcode.Uint8 <= c && c <= msgpcode.Int64
}

// Peek returns the first byte of the next value.
func (r *Reader) Peek() (byte, error) {
	b, err := r.in.Peek(1)
	if err != nil {
		return 0, err
	}
	return b[0], nil
}

func (r *Reader) expect(what string, is func(byte) bool) error {
	c, err := r.Peek()
	if err == nil && !is(c) {
		err = fmt.Errorf("expected %s", what)
	}
	return err
}

// MapLen reads the head of a map.
func (r *Reader) MapLen() (int, error) {
	if err := r.expect("a map", IsMap); err != nil {
		return 0, err
	}
	return r.dec.DecodeMapLen()
}

// ArrayLen reads the head of an array.
func (r *Reader) ArrayLen() (int, error) {
	if err := r.expect("an array", IsArray); err != nil {
		return 0, err
	}
	return r.dec.DecodeArrayLen()
}

// Bytes reads a str or bin. The result is valid until the next read.
func (r *Reader) Bytes() ([]byte, error) {
	// Nearly every one is short, and already in the buffer.
	if b, _ := r.in.Peek(r.in.Buffered()); len(b) > 2+math.MaxUint8 &&
		(b[0] == msgpcode.Bin8 || msgpcode.IsFixedString(b[0])) {
		start, end := 1, 1+int(b[0]&msgpcode.FixedStrMask)
		if b[0] == msgpcode.Bin8 {
			start, end = 2, 2+int(b[1])
		}
		_, err := r.in.Discard(end)
		return b[start:end], err
	}
	if err := r.expect("a str or bin", IsBytes); err != nil {
		return nil, err
	}
	n, err := r.dec.DecodeBytesLen()
	if err != nil {
		return nil, err
	}
	if n > r.in.Size() {
		return ReadN(r.in, n)
	}
	b, err := r.in.Peek(n)
	if err == nil {
		_, err = r.in.Discard(n)
	}
	return b, err
}

// ReadN reads exactly n bytes into memory that grows as they arrive.
func ReadN(r io.Reader, n int) ([]byte, error) {
	var b []byte
	for len(b) < n {
		have := len(b)
		more := min(n-have, max(have, 1<<16))
		b = slices.Grow(b, more)[:have+more]
		if _, err := io.ReadFull(r, b[have:]); err != nil {
			return nil, err
		}
	}
	return b, nil
}

// Uint reads an integer from 0 to limit.
func (r *Reader) Uint(limit uint64) (uint64, error) {
	c, err := r.Peek()
	if err != nil {
		return 0, err
	}
	if !isInt(c) {
		return 0, errors.New("expected an integer")
	}
	v, err := r.dec.DecodeUint64()
	switch {
	case err != nil:
		return 0, err
	case !isUint(c) && v > math.MaxInt64:
		return 0, fmt.Errorf("%d is negative", int64(v))
	case v > limit:
		return 0, fmt.Errorf("%d is out of range: the most is %d", v, limit)
	}
	return v, nil
}

// Float reads a float or an integer.
func (r *Reader) Float() (float64, error) {
	isNumber := func(c byte) bool { return isInt(c) || c == msgpcode.Float || c == msgpcode.Double }
	if err := r.expect("a number", isNumber); err != nil {
		return 0, err
	}
	return r.dec.DecodeFloat64()
}

// Skip passes over one value.
func (r *Reader) Skip() error {
	left := []int{1} // values still to pass, at each depth
	for len(left) > 0 {
		top := len(left) - 1
		if left[top] == 0 {
			left = left[:top]
			continue
		}
		left[top]--
		children, err := r.skipHead()
		if err != nil {
			return err
		}
		if children > 0 {
			if left = append(left, children); len(left) > MaxDepth {
				return fmt.Errorf("values nest more than %d deep", MaxDepth)
			}
		}
	}
	return nil
}

// skipHead passes over a value but for its children, and returns their number.
func (r *Reader) skipHead() (children int, err error) {
	c, err := r.Peek()
	var body int
	switch {
	case err != nil:
		return 0, err
	case IsArray(c):
		return r.dec.DecodeArrayLen()
	case IsMap(c):
		children, err = r.dec.DecodeMapLen()
		return 2 * children, err
	case IsBytes(c):
		body, err = r.dec.DecodeBytesLen()
	case msgpcode.IsExt(c):
		_, body, err = r.dec.DecodeExtHeader()
	default:
		return 0, r.dec.Skip()
	}
	if err == nil {
		_, err = r.in.Discard(body)
	}
	return 0, err
}

// Unmarshal decodes into a T the one map that data holds.
func Unmarshal[T any](data []byte) (T, error) {
	var v T
	r := NewReader(bufio.NewReader(bytes.NewReader(data)))
	if err := r.expect("a map", IsMap); err != nil {
		return v, err
	}
	if err := r.Skip(); err != nil {
		return v, err
	}
	err := msgpack.Unmarshal(data, &v)
	return v, err
}

// Marshal encodes v with the shortest form of each integer.
func Marshal[T any](v T) ([]byte, error) {
	var b bytes.Buffer
	enc := msgpack.NewEncoder(&b)
	enc.UseCompactInts(true)
	err := enc.Encode(v)
	return b.Bytes(), err
}
