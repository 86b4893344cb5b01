package wire

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"testing"
	"testing/iotest"
	"testing/synctest"
	"time"

	"github.com/vmihailenco/msgpack/v5"
)

type header struct {
	Length int `msgpack:"length"`
}

func write(data []byte) []byte {
	var b bytes.Buffer
	w := NewWriter(&b)
	_ = WriteMap(w, Hello, header{len(data)})
	w.Text(string(data))
	_ = w.End()
	return b.Bytes()
}

func read(in io.Reader) (string, error) {
	r := NewReader(in)
	if _, err := ReadMap[header](r, Hello); err != nil {
		return "", err
	}
	text, err := r.Text()
	if err != nil {
		return "", err
	}
	return text, r.End()
}

func TestDataSpansFramesAndNeedsNoEndOfFile(t *testing.T) {
	for _, n := range []int{0, 1, maxPayload - 5, maxPayload - 4, maxPayload - 3, 3 * maxPayload} {
		data := bytes.Repeat([]byte("0123456"), n/7+1)[:n]
		in := io.MultiReader(bytes.NewReader(write(data)), iotest.ErrReader(errors.New("read past the end")))
		if got, err := read(iotest.HalfReader(in)); err != nil || got != string(data) {
			t.Errorf("%d bytes: read %d, %v", n, len(got), err)
		}
	}
}

func TestAMessageIsMsgpack(t *testing.T) {
	dec := msgpack.NewDecoder(bytes.NewReader(write([]byte("x"))))
	if magic, err := dec.DecodeString(); magic != "espresso" {
		t.Fatal(magic, err)
	}
	for _, want := range []Type{Hello, Data, End} {
		if frame, err := dec.DecodeSlice(); err != nil || len(frame) != 4 || frame[0] != int8(want) {
			t.Fatalf("%v, %v", frame, err)
		}
	}
}

func TestEveryBitIsChecked(t *testing.T) {
	message := write([]byte("some data"))
	for bit := range 8 * len(message) {
		flipped := bytes.Clone(message)
		flipped[bit/8] ^= 1 << (bit % 8)
		// Were a damaged length believed, this would end as cut off.
		if _, err := read(bytes.NewReader(flipped)); !errors.Is(err, ErrDamaged) && !errors.Is(err, ErrForeign) {
			t.Fatalf("bit %d: %v", bit, err)
		}
	}
}

func TestFramesCannotChangePlaces(t *testing.T) {
	message := write(bytes.Repeat([]byte("abcdefg"), maxPayload/2))
	const frame = headSize + maxPayload + tailSize
	at := bytes.Index(message, []byte{0x94, byte(Data)}) + frame
	swapped := slices.Concat(message[:at], message[at+frame:at+2*frame], message[at:at+frame], message[at+2*frame:])
	if _, err := read(bytes.NewReader(swapped)); !errors.Is(err, ErrDamaged) {
		t.Error(err)
	}
}

func TestPingsPassUnseen(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var b bytes.Buffer
		w := NewWriter(&b)
		_ = WriteMap(w, Hello, header{})
		stop := w.KeepAlive(NewRequestReader(nil), func(err error) { t.Error(err) })
		w.Count(2)
		time.Sleep(3*PingEvery + 1)
		_, _ = w.Write([]byte("ok"))
		stop()
		_ = w.End()
		pings := bytes.Count(b.Bytes(), []byte{0x94, byte(Ping), 0xce})
		if got, err := read(&b); got != "ok" || err != nil || pings != 3 {
			t.Errorf("%q, %v, %d pings", got, err, pings)
		}
	})
}

func TestARequestHoldsOnlyFramesThatAdvanceIt(t *testing.T) {
	for _, c := range []struct {
		kind   Type
		length int
	}{{Ping, 0}, {Ping, 1000}, {Data, 0}} {
		var b bytes.Buffer
		w := NewWriter(&b)
		_ = w.control(c.kind, make([]byte, c.length))
		w.Count(1)
		_ = w.End()
		if _, err := NewRequestReader(&b).Count(); err == nil {
			t.Errorf("%v of %d bytes was passed over", c.kind, c.length)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(write([]byte("seed")))
	f.Add([]byte(Magic + "\x94\x01\xce\x00\x00\x00\x00\xc6\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, message []byte) {
		if text, err := read(bytes.NewReader(message)); err == nil && len(text) > len(message) {
			t.Fatalf("%d bytes came from %d", len(text), len(message))
		}
		if text, err := read(bytes.NewReader(write(message))); err != nil || text != string(message) {
			t.Fatalf("the data changed on its way: %v", err)
		}
	})
}
