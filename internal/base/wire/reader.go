package wire

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/espresso-psi/espresso/internal/base/safemsgpack"
)

// A Reader reads one message. It hands on no byte that has not passed its check,
// and waits for input past the End frame only if asked to.
type Reader struct {
	in      *bufio.Reader
	source  *source // of a request
	started bool
	sum     checksum
	frame   []byte
	data    []byte  // the unread part of the current Data frame
	tee     *Writer // or nil
}

// NewReader returns a Reader of the message that r starts with.
func NewReader(r io.Reader) *Reader { return &Reader{in: bufio.NewReader(r)} }

// NewRequestReader is NewReader for a message that may hold no pings, with which
// a client could keep its place for ever.
func NewRequestReader(r io.Reader) *Reader {
	s := &source{Reader: r}
	return &Reader{in: bufio.NewReader(s), source: s}
}

// A source knows how long its Read has been waiting.
type source struct {
	io.Reader
	since atomic.Pointer[time.Time]
}

// longestPause is how long an Alice may compute between two frames and still hear pings.
const longestPause = 3 * time.Second

func (s *source) Read(p []byte) (int, error) {
	s.since.Store(new(time.Now()))
	defer s.since.Store(nil)
	return s.Reader.Read(p)
}

func (s *source) starved() bool {
	since := s.since.Load()
	return since != nil && time.Since(*since) > longestPause
}

// Starts reports whether in is at the start of a message.
func Starts(in *bufio.Reader) bool {
	start, _ := in.Peek(len(Magic))
	return string(start) == Magic
}

func (r *Reader) readMagic() error {
	for i := range len(Magic) {
		c, err := r.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && i == 0:
			return ErrEmpty
		case err != nil:
			return cutOff(err)
		case c != Magic[i]:
			rest, _ := r.in.Peek(r.in.Buffered())
			return foreign(Magic[:i] + string([]byte{c}) + string(rest))
		}
	}
	r.started = true
	return nil
}

// foreign says what stands where a message should start.
func foreign(start string) error {
	if strings.HasPrefix(start, "\xff\xfe") || strings.HasPrefix(start, "\xfe\xff") {
		return ErrRecoded
	}
	line, _, _ := strings.Cut(strings.TrimSpace(start), "\n")
	line = strings.TrimSpace(line)
	isText := func(c rune) bool { return c != utf8.RuneError && (unicode.IsPrint(c) || c == '\t' || c == '\x1b') }
	if end := strings.IndexFunc(line, func(c rune) bool { return !isText(c) }); end >= 0 {
		line = line[:end]
	}
	if len(line) < 2 {
		return ErrForeign
	}
	return fmt.Errorf("%w, and starts with the text %.60q", ErrForeign, line)
}

func cutOff(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return ErrCutOff
	}
	return err
}

func (r *Reader) readFrame() (Type, []byte, error) {
	var h [headSize]byte
	if _, err := io.ReadFull(r.in, h[:]); err != nil {
		return 0, nil, cutOff(err)
	}
	t, length := Type(h[1]), binary.BigEndian.Uint32(h[8:])
	if length > maxPayload || h != head(t, int(length)) || (length == 0) != (t == Ping || t == End) {
		return 0, nil, ErrDamaged
	}
	r.frame = slices.Grow(r.frame[:0], int(length)+tailSize)[:length+tailSize]
	if _, err := io.ReadFull(r.in, r.frame); err != nil {
		return 0, nil, cutOff(err)
	}
	r.sum.add(h[:])
	r.sum.add(r.frame[:length])
	if [tailSize]byte(r.frame[length:]) != tail(r.sum) {
		return 0, nil, ErrDamaged
	}
	return t, r.frame[:length], nil
}

// next returns the payload of the next frame but for pings, which must be of
// type want. A Refuse frame is returned as a *Refusal.
func (r *Reader) next(want Type) ([]byte, error) {
	if !r.started {
		if err := r.readMagic(); err != nil {
			return nil, err
		}
	}
	if len(r.data) > 0 {
		return nil, errors.New("it holds more data than it declares")
	}
	for {
		t, payload, err := r.readFrame()
		switch {
		case err == nil && t == Data && want == Data && r.tee != nil:
			_, err = r.tee.Write(payload)
			return payload, err
		case err != nil || t == want:
			return payload, err
		case t == End && want == Data:
			return nil, errEarlyEnd
		case t == Refuse:
			refusal, err := safemsgpack.Unmarshal[Refusal](payload)
			if err != nil {
				return nil, fmt.Errorf("it holds a malformed refusal: %w", err)
			}
			return nil, &refusal
		case t != Ping || r.source != nil:
			return nil, fmt.Errorf("it holds %s where %s belongs", t, want)
		}
	}
}

var errEarlyEnd = fmt.Errorf("it holds %s where %s belongs", End, Data)

func (t Type) String() string {
	names := [...]string{
		Hello: "a request", Accept: "a response", Refuse: "a refusal", Data: "data", Ping: "a ping",
		End: "its end", State: "a state file of psica-alice", Prepared: "a prepared file of psica-bob",
		Fetched: "a kept response", Resume: "a resume file of psica-alice", Batch: "a batch of a resume file",
		History: "a history of psica-bob",
	}
	if t < Hello || t > History {
		return fmt.Sprintf("a frame of unknown type %d", byte(t))
	}
	return names[t]
}

// ReadMap reads a frame of type t, and decodes its map.
func ReadMap[T any](r *Reader, t Type) (v T, err error) {
	payload, err := r.next(t)
	if err != nil {
		return v, err
	}
	if v, err = safemsgpack.Unmarshal[T](payload); err != nil {
		return v, fmt.Errorf("its header is malformed: %w", err)
	}
	return v, nil
}

// Read fills p from the data stream, or fails.
func (r *Reader) Read(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		if len(r.data) == 0 {
			r.data, err = r.next(Data)
		}
		copied := copy(p[n:], r.data)
		n, r.data = n+copied, r.data[copied:]
	}
	return n, err
}

// Count reads a 32-bit number from the data stream.
func (r *Reader) Count() (int, error) {
	var b [4]byte
	_, err := r.Read(b[:])
	return int(binary.BigEndian.Uint32(b[:])), err
}

// Text reads a count and that many bytes from the data stream.
func (r *Reader) Text() (string, error) {
	n, err := r.Count()
	if err != nil {
		return "", err
	}
	b, err := safemsgpack.ReadN(r, n)
	return string(b), err
}

// End reads the frame that ends the message.
func (r *Reader) End() error {
	_, err := r.next(End)
	return err
}

// Tee copies to w all the data that is read from here on.
func (r *Reader) Tee(w *Writer) {
	r.tee = w
	_, _ = w.Write(r.data) // the next write reports a failure
}

// Drain reads the rest of the message, and tells arrived the length of each frame of data.
func (r *Reader) Drain(arrived func(n int) error) error {
	r.data = nil
	for {
		payload, err := r.next(Data)
		switch {
		case errors.Is(err, errEarlyEnd):
			return nil
		case err != nil:
			return err
		}
		if err := arrived(len(payload)); err != nil {
			return err
		}
	}
}

// Skip passes over the rest of the message, which may be up to limit bytes.
func (r *Reader) Skip(limit int) error {
	r.data = nil
	for limit > 0 {
		t, payload, err := r.readFrame()
		switch {
		case err != nil || t == End:
			return err
		case t != Data:
			return fmt.Errorf("it holds %s where %s belongs", t, Data)
		}
		limit -= headSize + len(payload)
	}
	return errors.New("it goes on for too long")
}

// Followed reports whether another message starts after r's, which must have ended.
// It waits for input or for its end.
func (r *Reader) Followed() bool { return Starts(r.in) }

// Next returns a Reader of the message that follows r's, which must have ended.
func (r *Reader) Next() *Reader { return &Reader{in: r.in, source: r.source} }
