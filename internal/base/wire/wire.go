// Package wire frames a message so that it is self-delimiting, bounded in every
// part, and checked. Requests, responses, what Alice keeps and Bob's prepared keys
// are all such messages. docs/reference/protocol.md describes the bytes.
package wire

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"sync"
)

// Magic starts every message: "espresso" as a msgpack str.
const Magic = "\xa8espresso"

// A Type says what a frame holds.
type Type byte

// The types of frame. Data frames join into one stream of bytes; Ping and End
// are empty; each of the others holds a msgpack map.
const (
	Hello Type = iota + 1
	Accept
	Refuse
	Data
	Ping
	End
	State
	Prepared
	Fetched
	Resume
	Batch
	History
)

// A frame is the msgpack array [type, ^length, payload, checksum], always in the
// same encodings. The inverted length exposes a damaged one before the reader
// waits for bytes that will never come.
const (
	headSize   = 12
	tailSize   = 5
	maxPayload = 1 << 18
)

func head(t Type, length int) (h [headSize]byte) {
	h[0], h[1], h[2], h[7] = 0x94, byte(t), 0xce, 0xc6
	binary.BigEndian.PutUint32(h[3:], ^uint32(length))
	binary.BigEndian.PutUint32(h[8:], uint32(length))
	return h
}

func tail(sum checksum) (t [tailSize]byte) {
	t[0] = 0xce
	binary.BigEndian.PutUint32(t[1:], uint32(sum))
	return t
}

// A checksum is the CRC-32C of the head and payload of every frame so far, so a
// lost or repeated frame is caught too. It guards against accidents only.
type checksum uint32

var castagnoli = sync.OnceValue(func() *crc32.Table { return crc32.MakeTable(crc32.Castagnoli) })

func (c *checksum) add(p []byte) { *c = checksum(crc32.Update(uint32(*c), castagnoli(), p)) }

// The ways in which a message can fail to arrive whole.
var (
	ErrEmpty   = errors.New("it ended before its first byte")
	ErrForeign = errors.New("it is not in the espresso protocol")
	ErrRecoded = errors.New("it was saved as UTF-16 text, as PowerShell's > does, which destroys binary data")
	ErrCutOff  = errors.New("it is cut off")
	ErrDamaged = errors.New("it is damaged: a frame fails its check")
)

// A Refusal is the content of a Refuse frame, which may end a response anywhere.
type Refusal struct {
	Code    string `msgpack:"code"`
	Message string `msgpack:"message"`
	Hint    string `msgpack:"hint,omitempty"`
}

func (r *Refusal) Error() string { return r.Message }
