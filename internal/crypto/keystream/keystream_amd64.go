//go:build !purego

package keystream

import (
	"encoding/binary"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C _asm . -out ../keystream_amd64.s -pkg keystream

const atOnce = 6

//go:noescape
func sixBlocks(out *[atOnce * blockSize]byte, state *[blockSize]byte)

func (s *Stream) fill(out []byte, block uint32) {
	if !cpu.X86.HasAVX2 {
		s.fillGeneric(out, block)
		return
	}
	var state [blockSize]byte
	copy(state[:], "expand 32-byte k")
	copy(state[16:], s.Key[:])
	copy(state[52:], s.Nonce[:])
	var last [atOnce * blockSize]byte
	for ; len(out) > 0; block += atOnce {
		binary.LittleEndian.PutUint32(state[48:], block)
		if len(out) < len(last) {
			sixBlocks(&last, &state)
			copy(out, last[:])
			return
		}
		sixBlocks((*[len(last)]byte)(out), &state)
		out = out[len(last):]
	}
}
