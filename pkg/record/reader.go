package record

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
)

// version is the value of the "espresso" key in the records of this format.
const version = 1

// ErrNotRecords is returned for input that is not a record stream.
var ErrNotRecords = errors.New("not a stream of espresso records")

// A Reader reads a stream of records. Its memory follows the bytes that have
// arrived, whatever lengths the stream declares.
type Reader struct {
	in     *safemsgpack.Reader
	buffer *bufio.Reader // under in
	count  int
	keys   map[string]string // saves an allocation for each key of each record

	// The last ones read, which a collection's records share.
	recipe string
	kind   Kind
	scheme Scheme
}

// NewReader returns a Reader that buffers its reads from r.
func NewReader(r io.Reader) *Reader {
	buffer := bufio.NewReaderSize(r, 1<<16)
	return &Reader{in: safemsgpack.NewReader(buffer), buffer: buffer, keys: map[string]string{}}
}

// Read returns the next record, validated, or io.EOF after the last. A stream
// that ends inside a record gives an error that wraps io.ErrUnexpectedEOF.
func (r *Reader) Read() (Record, error) {
	c, err := r.in.Peek()
	if err != nil {
		return Record{}, err
	}
	r.count++
	var rec Record
	err = ErrNotRecords
	if safemsgpack.IsMap(c) {
		rec, err = r.readMap()
	}
	switch {
	case err == nil:
		return rec, nil
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return Record{}, fmt.Errorf("the stream is cut off in record %d: %w", r.count, io.ErrUnexpectedEOF)
	case errors.Is(err, ErrNotRecords) && r.count == 1:
		return Record{}, ErrNotRecords
	}
	return Record{}, fmt.Errorf("record %d: %w", r.count, err)
}

// fields gathers a record's keys, which come in any order.
type fields struct {
	version      int
	name, recipe string
	kind         Kind
	columns      int
	set          *Set
	sketch       Sketch
	vector       Vector
}

func (r *Reader) readMap() (Record, error) {
	var f fields
	err := r.eachKey(func(key string) error { return r.readField(&f, key) })
	switch {
	case f.version > version:
		return Record{},
			fmt.Errorf("it is in format version %d, and this release reads only version %d", f.version, version)
	case err != nil:
		return Record{}, err
	case f.version == 0:
		return Record{}, fmt.Errorf(`it has no "espresso" key: %w`, ErrNotRecords)
	}
	rec := Record{Name: f.name, Recipe: f.recipe, Columns: f.columns}
	switch sketch, vector := f.sketch, f.vector; f.kind {
	case KindSet:
		rec.Set = f.set
		if f.set == nil {
			return Record{}, errors.New(`the set has no "items" key`)
		}
	case KindSketch:
		rec.Sketch = new(sketch)
	case KindVector:
		rec.Vector = new(vector)
		if sketch.Scheme != "" {
			rec.Vector.Origin = &Origin{Scheme: sketch.Scheme, Seed: sketch.Seed, Size: sketch.Size}
		}
	default:
		return Record{}, fmt.Errorf("its kind is %q, not set, sketch or vector", f.kind)
	}
	return rec, rec.Validate()
}

// eachKey reads a map, calling value to read what follows each key. A nil value
// counts as an absent key.
func (r *Reader) eachKey(value func(key string) error) error {
	n, err := r.in.MapLen()
	for ; n > 0 && err == nil; n-- {
		var key string
		if key, err = r.readKey(); err != nil {
			break
		}
		if c, _ := r.in.Peek(); c == msgpcode.Nil || key == "" {
			err = r.in.Skip()
		} else if err = value(key); err != nil {
			err = fmt.Errorf("%.40q: %w", key, err)
		}
	}
	return err
}

// readKey returns "" for a key that is not text, which no version gives a meaning.
func (r *Reader) readKey() (string, error) {
	if c, err := r.in.Peek(); err == nil && !safemsgpack.IsBytes(c) {
		return "", r.in.Skip()
	}
	b, err := r.in.Bytes()
	key, seen := r.keys[string(b)]
	if !seen {
		if key = string(b); len(r.keys) < 32 && len(key) < 32 {
			r.keys[key] = key
		}
	}
	return key, err
}

func (r *Reader) readField(f *fields, key string) (err error) {
	switch key {
	case "espresso":
		return r.readInt(&f.version)
	case "kind":
		err = readText(r, &r.kind)
		f.kind = r.kind
	case "name":
		return readText(r, &f.name)
	case "recipe":
		err = readText(r, &r.recipe)
		f.recipe = r.recipe
	case "key_columns":
		return r.readInt(&f.columns)
	case "items":
		f.set, err = r.readItems()
	case "scheme":
		err = readText(r, &r.scheme)
		f.sketch.Scheme = r.scheme
	case "k":
		return r.readInt(&f.sketch.K)
	case "seed":
		f.sketch.Seed, err = r.in.Uint(math.MaxUint64)
	case "size":
		return r.readInt(&f.sketch.Size)
	case "values":
		f.sketch.Values, err = readArray(r, func() (uint64, error) { return r.in.Uint(math.MaxUint64) })
	case "alphabet":
		return r.readInt(&f.vector.Alphabet)
	case "symbols":
		f.vector.Symbols, err = r.readSymbols()
	case "mask":
		f.vector.Mask, err = r.readMask()
	case "rotation":
		return r.readRotation(&f.vector.Rotation)
	case "min_overlap":
		return r.readInt(&f.vector.MinOverlap)
	case "threshold":
		f.vector.Threshold, err = r.in.Float()
	default:
		return r.in.Skip()
	}
	return err
}

func (r *Reader) readInt(dst *int) error {
	v, err := r.in.Uint(math.MaxInt >> 8)
	*dst = int(v)
	return err
}

func readText[Text ~string](r *Reader, dst *Text) error {
	b, err := r.in.Bytes()
	if string(b) != string(*dst) {
		*dst = Text(b)
	}
	return err
}

func (r *Reader) readItems() (*Set, error) {
	n, err := r.in.ArrayLen()
	if err != nil {
		return nil, err
	}
	var items SetBuilder
	for n > 0 {
		item, err := r.in.Bytes()
		if err != nil {
			return nil, err
		}
		// The count is a claim, which may only hold growth back.
		if s := &items.items; s.ends == nil &&
			len(item) == s.width && s.width < 1<<8 && len(s.data)+len(item)+8 > cap(s.data) {
			s.data = grown(s.data, len(item)+8, min(n, math.MaxInt>>8)*s.width)
		}
		items.Add(item)
		n--
		n -= r.readShort(&items, n)
	}
	return items.Set(), nil
}

// readShort is SetBuilder.Add in a loop, for up to n short items in order that
// are already buffered. It returns their number.
func (r *Reader) readShort(b *SetBuilder, n int) (count int) {
	if !b.takesShort() {
		return 0
	}
	buffered, _ := r.buffer.Peek(r.buffer.Buffered())
	s, last := &b.items, b.last
	width, in, room := s.width, buffered, s.data[len(s.data):cap(s.data)]
	mask := ^uint64(0) << (64 - 8*width)
	for ; count < n && len(in) >= 10 && len(room) >= 8 && in[0] == msgpcode.Bin8 && int(in[1]) == width; count++ {
		key := binary.BigEndian.Uint64(in[2:]) & mask
		if key <= last {
			break
		}
		binary.BigEndian.PutUint64(room, key)
		in, room, last = in[2+width:], room[width:], key
	}
	s.data, s.n = s.data[:len(s.data)+count*width], s.n+count
	b.ordered, b.last = s.n, last
	_, _ = r.buffer.Discard(len(buffered) - len(in))
	return count
}

func readArray[E byte | uint64](r *Reader, element func() (E, error)) ([]E, error) {
	n, err := r.in.ArrayLen()
	if err != nil {
		return nil, err
	}
	if n > MaxLength {
		return nil, fmt.Errorf("its length is %d, and the most is %d", n, MaxLength)
	}
	values := make([]E, 0, min(n, 128))
	for range n {
		v, err := element()
		if err != nil {
			return nil, err
		}
		values = append(values, v)
	}
	return values, nil
}

// readSymbols reads a bin, or an array of small integers or booleans.
func (r *Reader) readSymbols() ([]byte, error) {
	if c, _ := r.in.Peek(); !safemsgpack.IsArray(c) {
		b, err := r.in.Bytes()
		return bytes.Clone(b), err
	}
	return readArray(r, func() (byte, error) {
		if c, _ := r.in.Peek(); c == msgpcode.False || c == msgpcode.True {
			return c - msgpcode.False, r.in.Skip()
		}
		v, err := r.in.Uint(math.MaxUint8)
		return byte(v), err
	})
}

func (r *Reader) readMask() ([]bool, error) {
	flags, err := r.readSymbols()
	mask := make([]bool, len(flags))
	for i, flag := range flags {
		if flag > 1 {
			return nil, fmt.Errorf("position %d holds %d, not 0 or 1", i, flag)
		}
		mask[i] = flag == 1
	}
	return mask, err
}

func (r *Reader) readRotation(rot *Rotation) error {
	return r.eachKey(func(key string) error {
		switch key {
		case "ring":
			return r.readInt(&rot.Ring)
		case "step":
			return r.readInt(&rot.Step)
		case "range":
			return r.readInt(&rot.Range)
		}
		return r.in.Skip()
	})
}
