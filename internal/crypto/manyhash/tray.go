package manyhash

import (
	"bytes"
	"crypto/sha512"
	"encoding"
	"encoding/binary"
	"hash"
)

// A tray holds padded messages, end to end, and the means to hash them.
type tray struct {
	padded [atOnce * longestPadded]byte
	// A kernel writes here, so that the caller's memory can stay on its stack.
	sums [atOnce * sha512.Size]byte
	*algorithm
	hash hash.Hash
	// saver is the hash again, or nil if its saved state is not laid out as expected.
	saver   encoding.BinaryAppender
	scratch []byte
}

func (a *algorithm) acquire() *tray {
	if t, ok := a.spare.Get().(*tray); ok {
		return t
	}
	t := &tray{algorithm: a, hash: a.start()}
	ofNothing := t.hash.Sum(nil)
	t.lay(nil, 0, a.blockSize)
	if t.saver, _ = t.hash.(encoding.BinaryAppender); t.saver != nil && !bytes.HasPrefix(t.stateAfter(t.padded[:a.blockSize]), ofNothing) {
		t.saver = nil
	}
	return t
}

// lay writes all of each message but its tail, which has so many bytes.
func (t *tray) lay(prefix []byte, tail, size int) {
	clear(t.padded[copy(t.padded[:], prefix):size])
	pad(t.padded[:size], len(prefix)+tail)
	for n := size; n < atOnce*size; n *= 2 {
		copy(t.padded[n:], t.padded[:n])
	}
}

// compress fills out with the hashes of the first messages, which are padded to the size.
func (t *tray) compress(out []byte, size int) {
	n, done := len(out)/t.size, 0
	if t.kernel != nil && n >= t.lanes {
		t.kernel(&t.sums[0], &t.padded[0], size/t.blockSize, n/t.lanes)
		done = n - n%t.lanes
		copy(out, t.sums[:done*t.size])
	}
	// The rest go to Go's own hash, which on ARM has the processor's instructions. Reading its
	// state spares it the padding, which is a third of the time of a short message.
	for i := done; i < n; i++ {
		if padded := t.padded[i*size:][:size]; t.saver != nil {
			copy(out[i*t.size:][:t.size], t.stateAfter(padded))
		} else {
			t.sumLong(out[i*t.size:], nil, padded[:binary.BigEndian.Uint16(padded[size-2:])/8])
		}
	}
}

// stateAfter returns the state that whole blocks lead to, and some bytes more.
func (t *tray) stateAfter(blocks []byte) []byte {
	const magic = 4
	t.hash.Reset()
	t.hash.Write(blocks)
	t.scratch, _ = t.saver.AppendBinary(t.scratch[:0]) // a failure would have shown in acquire
	return t.scratch[min(magic, len(t.scratch)):]
}

// sumLong hashes one message of any length.
func (t *tray) sumLong(out, prefix, tail []byte) {
	t.scratch = append(append(t.scratch[:0], prefix...), tail...)
	t.hash.Reset()
	t.hash.Write(t.scratch)
	t.scratch = t.hash.Sum(t.scratch[:0])
	copy(out, t.scratch)
}
