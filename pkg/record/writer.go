package record

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"math"

	"github.com/vmihailenco/msgpack/v5"
	"github.com/vmihailenco/msgpack/v5/msgpcode"

	"github.com/espresso-psi/espresso/internal/base/safetext"
)

// A Writer writes a stream of records. The same record always gives the same bytes.
type Writer struct {
	out *bufio.Writer
	enc *msgpack.Encoder
}

// NewWriter returns a Writer that buffers its writes to w until Flush.
func NewWriter(w io.Writer) *Writer {
	out := bufio.NewWriterSize(w, 1<<16)
	enc := msgpack.NewEncoder(out)
	enc.UseCompactInts(true)
	return &Writer{out, enc}
}

// Flush writes out what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }

// stored is a record as the stream holds it.
type stored struct {
	Version    int             `msgpack:"espresso"`
	Kind       Kind            `msgpack:"kind"`
	Name       string          `msgpack:"name"`
	Recipe     string          `msgpack:"recipe"`
	Columns    int             `msgpack:"key_columns,omitempty"`
	Items      *storedItems    `msgpack:"items,omitempty"`
	Scheme     Scheme          `msgpack:"scheme,omitempty"`
	K          int             `msgpack:"k,omitempty"`
	Seed       *uint64         `msgpack:"seed,omitempty"`
	Size       int             `msgpack:"size,omitempty"`
	Values     []uint64        `msgpack:"values,omitempty"`
	Alphabet   int             `msgpack:"alphabet,omitempty"`
	Symbols    []byte          `msgpack:"symbols,omitempty"`
	Mask       []byte          `msgpack:"mask,omitempty"`
	Rotation   *storedRotation `msgpack:"rotation,omitempty"`
	MinOverlap int             `msgpack:"min_overlap,omitempty"`
	Threshold  float64         `msgpack:"threshold,omitempty"`
}

type storedRotation struct {
	Ring  int `msgpack:"ring"`
	Step  int `msgpack:"step"`
	Range int `msgpack:"range"`
}

// Write validates r and adds it to the stream. Bytes of its name that are not
// UTF-8, which a msgpack str may not hold, are written as \x escapes.
func (w *Writer) Write(r Record) error {
	if err := r.Validate(); err != nil {
		return fmt.Errorf("%s: %w", r.Name, err)
	}
	s := stored{Version: version, Kind: r.Kind(), Name: safetext.UTF8(r.Name), Recipe: r.Recipe, Columns: r.Columns}
	switch {
	case r.Set != nil:
		s.Items = &storedItems{r.Set, w.out}
	case r.Sketch != nil:
		k := r.Sketch
		s.Scheme, s.K, s.Seed, s.Size, s.Values = k.Scheme, k.K, &k.Seed, k.Size, k.Values
	default:
		s.setVector(r.Vector)
	}
	return w.enc.Encode(&s)
}

func (s *stored) setVector(v *Vector) {
	s.Alphabet, s.Symbols, s.MinOverlap, s.Threshold = v.Alphabet, v.Symbols, v.MinOverlap, v.Threshold
	s.Mask = make([]byte, len(v.Mask))
	for i, valid := range v.Mask {
		if valid {
			s.Mask[i] = 1
		}
	}
	if v.Rotation.Ring > 0 {
		s.Rotation = new(storedRotation(v.Rotation))
	}
	if v.Origin != nil {
		s.Scheme, s.Seed, s.Size = v.Origin.Scheme, &v.Origin.Seed, v.Origin.Size
	}
}

// storedItems encodes short items straight into the encoder's buffer, which is
// several times faster than a library call for each.
type storedItems struct {
	set *Set
	out *bufio.Writer
}

func (s *storedItems) EncodeMsgpack(enc *msgpack.Encoder) error {
	err := enc.EncodeArrayLen(s.set.Len())
	for i := 0; i < s.set.Len() && err == nil; {
		var run []byte
		run, i = s.appendShort(s.out.AvailableBuffer(), i)
		for ; i < s.set.Len(); i++ {
			item := s.set.At(i)
			if len(item) > math.MaxUint8 || len(run)+2+len(item) > cap(run) {
				break
			}
			run = append(append(run, msgpcode.Bin8, byte(len(item))), item...)
		}
		if _, err = s.out.Write(run); err == nil && i < s.set.Len() {
			err = enc.EncodeBytes(append([]byte{}, s.set.At(i)...))
			i++
		}
	}
	return err
}

// appendShort fills run with the items from i on, if all are of one length that
// fits in an integer. It returns the first that it has left.
func (s *storedItems) appendShort(run []byte, i int) ([]byte, int) {
	width := s.set.width
	if s.set.ends != nil || width > 8 {
		return run, i
	}
	data, room := s.set.data[i*width:], run[len(run):cap(run)]
	for ; len(data) >= 8 && len(room) >= 10; i++ {
		room[0], room[1] = msgpcode.Bin8, byte(width)
		binary.LittleEndian.PutUint64(room[2:], binary.LittleEndian.Uint64(data))
		data, room = data[width:], room[2+width:]
	}
	return run[:cap(run)-len(room)], i
}
